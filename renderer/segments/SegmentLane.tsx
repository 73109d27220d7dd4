import { useCallback, useState, type KeyboardEvent, type PointerEvent, type ReactNode } from 'react';
import { formatTime } from '../../core/asf/time.js';
import type { LaneProps } from '../app/contributions.js';
import { seek, useTimeline } from '../timeline/store.js';
import { clamp, timeAt, xOf } from '../timeline/viewport.js';
import { useAsync } from '../ui/useAsync.js';
import './segments.css';
import { moveEdge, type Edge, type Span } from './spans.js';
import { editSpans, removeSpan, segmentsApi, useSpans } from './store.js';

const EDGES = { fromMs: 'In point', toMs: 'Out point' } as const;
const NUDGE_MS = 100;
/** Far enough outside the lane to be out of sight, and near enough for a browser to lay out. */
const MARGIN_PX = 20;

export function SegmentLane({ document: { path }, viewport }: LaneProps): ReactNode {
  const stored = useSpans(path);
  const [dragged, setDragged] = useState<readonly Span[]>();
  const { value: plan } = useAsync(
    useCallback(
      async (signal) =>
        stored.length > 0 ? segmentsApi.call('planCut', { path, segments: stored }, signal) : undefined,
      [path, stored],
    ),
  );
  const x = (timeMs: number): number => clamp(xOf(viewport, timeMs), -MARGIN_PX, viewport.width + MARGIN_PX);

  function onPointer(pointer: PointerEvent<HTMLElement>, span: Span, edge: Edge): void {
    pointer.stopPropagation();
    const handle = pointer.currentTarget;
    if (pointer.type === 'pointerdown') {
      handle.setPointerCapture(pointer.pointerId);
      return seek(span[edge]);
    }
    if (!handle.hasPointerCapture(pointer.pointerId)) return;
    if (pointer.type === 'pointerup') return dragged && editSpans(path, () => dragged);
    const freeMs = timeAt(viewport, pointer.clientX - handle.closest('.lane')!.getBoundingClientRect().left);
    // Alt drags freely.
    const timeMs = pointer.altKey ? freeMs : (useTimeline.getState().snap?.(freeMs) ?? freeMs);
    setDragged(moveEdge(stored, span.id, edge, timeMs, viewport.totalMs));
    seek(timeMs);
  }

  function onKeyDown(key: KeyboardEvent, span: Span, edge: Edge): void {
    if (key.key === 'ArrowLeft' || key.key === 'ArrowRight') {
      const direction = key.key === 'ArrowLeft' ? -1 : 1;
      const stepped = key.shiftKey
        ? span[edge] + direction * 1000
        : useTimeline.getState().step?.(span[edge], direction);
      const timeMs = stepped ?? span[edge] + direction * NUDGE_MS;
      editSpans(path, (spans, endMs) => moveEdge(spans, span.id, edge, timeMs, endMs));
      seek(timeMs);
    } else if (key.key === 'Delete' || key.key === 'Backspace') removeSpan(path, span.id);
    else return;
    key.preventDefault();
  }

  if (stored.length === 0) return <span className="segment-hint">Press I and O to mark a part to keep</span>;
  return (dragged ?? stored).map((span, i) => {
    const realMs = (dragged ? undefined : plan?.segments[i]?.fromMs) ?? span.fromMs;
    const times = `${formatTime(span.fromMs)} – ${formatTime(span.toMs)}`;
    const realStart = `The cut starts at ${formatTime(realMs)}, the nearest point that needs no re-encoding`;
    return (
      <div key={span.id}>
        {realMs < span.fromMs && (
          <div
            className="segment-lead"
            role="img"
            aria-label={realStart}
            title={realStart}
            style={{ left: x(realMs), width: x(span.fromMs) - x(realMs) }}
          />
        )}
        <div className="segment" title={times} style={{ left: x(span.fromMs), width: x(span.toMs) - x(span.fromMs) }}>
          <span className="truncate">{span.name || times}</span>
          {(['fromMs', 'toMs'] as const).map((edge) => (
            <div
              key={edge}
              role="slider"
              tabIndex={0}
              data-edge={edge}
              aria-label={`${EDGES[edge]} of segment ${i + 1}`}
              aria-valuemin={0}
              aria-valuemax={viewport.totalMs}
              aria-valuenow={span[edge]}
              aria-valuetext={formatTime(span[edge])}
              onPointerDown={(pointer) => onPointer(pointer, span, edge)}
              onPointerMove={(pointer) => onPointer(pointer, span, edge)}
              onPointerUp={(pointer) => onPointer(pointer, span, edge)}
              onLostPointerCapture={() => setDragged(undefined)}
              onKeyDown={(key) => onKeyDown(key, span, edge)}
            />
          ))}
        </div>
      </div>
    );
  });
}
