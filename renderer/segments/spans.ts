// Pure edits of a file's segments, which stay in order and never overlap.

export interface Span {
  id: number;
  fromMs: number;
  toMs: number;
  name: string;
}

export type Edge = 'fromMs' | 'toMs';

const added = (spans: readonly Span[], fromMs: number, toMs: number): readonly Span[] => {
  const id = Math.max(0, ...spans.map((span) => span.id)) + 1;
  return toMs > fromMs ? [...spans, { id, fromMs, toMs, name: '' }].sort((a, b) => a.fromMs - b.fromMs) : spans;
};

/** An edge stops at its neighbours and at the other edge. */
export function moveEdge(
  spans: readonly Span[],
  id: number,
  edge: Edge,
  timeMs: number,
  endMs: number,
): readonly Span[] {
  return spans.map((span, i) => {
    if (span.id !== id) return span;
    const [low, high] =
      edge === 'fromMs' ? [spans[i - 1]?.toMs ?? 0, span.toMs - 1] : [span.fromMs + 1, spans[i + 1]?.fromMs ?? endMs];
    return { ...span, [edge]: Math.max(low, Math.min(high, Math.round(timeMs))) };
  });
}

/** Moves the start of the segment at this time, or starts one that runs to the next or to the end. */
export function setInPoint(spans: readonly Span[], timeMs: number, endMs: number): readonly Span[] {
  const next = spans.find((span) => span.toMs > timeMs);
  return next && next.fromMs <= timeMs
    ? moveEdge(spans, next.id, 'fromMs', timeMs, endMs)
    : added(spans, timeMs, next?.fromMs ?? endMs);
}

/** Ends the last segment that starts before this time, or makes one from the start of the file. */
export function setOutPoint(spans: readonly Span[], timeMs: number, endMs: number): readonly Span[] {
  const last = spans.findLast((span) => span.fromMs < timeMs);
  return last ? moveEdge(spans, last.id, 'toMs', timeMs, endMs) : added(spans, 0, timeMs);
}

/** What the segments leave out, for marking the parts to lose instead of those to keep. */
export function invert(spans: readonly Span[], endMs: number): readonly Span[] {
  const starts = [0, ...spans.map((span) => span.toMs)];
  return starts.reduce<readonly Span[]>((result, fromMs, i) => added(result, fromMs, spans[i]?.fromMs ?? endMs), []);
}
