// The arithmetic of the timeline: what part of the file is in view, and where a time is drawn.
import { formatTime } from '../../core/asf/time.js';

export interface Viewport {
  startMs: number;
  /** How much time is in view. */
  spanMs: number;
  /** The length of the whole timeline. */
  totalMs: number;
  /** Of a lane, in pixels. */
  width: number;
}

const SHORTEST_SPAN_MS = 200;
const TICK_STEPS_MS = [
  10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 15_000, 30_000, 60_000, 120_000, 300_000, 600_000, 900_000,
  1_800_000,
];
const LABEL_SPACING_PX = 80;

export const clamp = (value: number, low: number, high: number): number => Math.max(low, Math.min(high, value));

export function xOf({ startMs, spanMs, width }: Viewport, timeMs: number): number {
  return ((timeMs - startMs) / spanMs) * width;
}

export function timeAt({ startMs, spanMs, width }: Viewport, x: number): number {
  return startMs + (x / width) * spanMs;
}

export function panTo(viewport: Viewport, startMs: number): Viewport {
  return { ...viewport, startMs: clamp(startMs, 0, viewport.totalMs - viewport.spanMs) };
}

/** Keeps `anchorMs` where it is on screen. A factor above 1 zooms in. */
export function zoom(viewport: Viewport, factor: number, anchorMs: number): Viewport {
  const spanMs = Math.min(viewport.totalMs, Math.max(SHORTEST_SPAN_MS, viewport.spanMs / factor));
  const share = clamp((anchorMs - viewport.startMs) / viewport.spanMs, 0, 1);
  return panTo({ ...viewport, spanMs }, anchorMs - share * spanMs);
}

/** The same viewport when the time is already in view. */
export function reveal(viewport: Viewport, timeMs: number): Viewport {
  const { startMs, spanMs } = viewport;
  return timeMs >= startMs && timeMs <= startMs + spanMs ? viewport : panTo(viewport, timeMs - spanMs / 10);
}

export function rulerTicks({ startMs, spanMs, width }: Viewport): { timeMs: number; label: string }[] {
  const least = (spanMs / Math.max(width, 1)) * LABEL_SPACING_PX;
  const step = TICK_STEPS_MS.find((each) => each >= least) ?? Math.ceil(least / 3_600_000) * 3_600_000;
  const dropped = step >= 1000 ? 4 : step >= 100 ? 2 : 1;
  const first = Math.floor(startMs / step);
  return Array.from({ length: Math.floor((startMs + spanMs) / step) - first + 1 }, (_, i) => {
    const timeMs = (first + i) * step;
    return { timeMs, label: formatTime(timeMs).slice(0, -dropped) };
  });
}
