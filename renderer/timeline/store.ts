// The timeline's view and playhead, for the file in the preview.
import { create } from 'zustand';
import { clamp, reveal, zoom, type Viewport } from './viewport.js';

interface TimelineState {
  path?: string;
  viewport: Viewport;
  playheadMs: number;
  /** A new object each time the user asks for a position. The player follows it. */
  seekRequest?: { timeMs: number };
  /** Moves a dragged time to a frame or key frame. The player supplies it. */
  snap?(timeMs: number): number;
  /** The time one step before or after another, for nudging by frames. The player supplies it. */
  step?(timeMs: number, direction: 1 | -1): number;
}

/** For a file whose length nothing tells. */
const UNKNOWN_LENGTH_MS = 60_000;

export const useTimeline = create<TimelineState>(() => ({
  viewport: { startMs: 0, spanMs: UNKNOWN_LENGTH_MS, totalMs: UNKNOWN_LENGTH_MS, width: 0 },
  playheadMs: 0,
}));

export function setViewport(change: (viewport: Viewport) => Viewport): void {
  useTimeline.setState(({ viewport }) => ({ viewport: change(viewport) }));
}

/** Starts over for another file. For the same one, it only follows a change of length. */
export function showFile(path: string, totalMs = UNKNOWN_LENGTH_MS): void {
  const state = useTimeline.getState();
  if (state.path === path && state.viewport.totalMs === totalMs) return;
  const viewport = { ...state.viewport, startMs: 0, spanMs: totalMs, totalMs };
  useTimeline.setState(state.path === path ? { viewport } : { path, viewport, playheadMs: 0, seekRequest: undefined });
}

/** Moves the playhead without asking for a seek, as the player does while it plays. */
export function movePlayhead(timeMs: number): void {
  useTimeline.setState(({ viewport }) => ({ playheadMs: timeMs, viewport: reveal(viewport, timeMs) }));
}

export function seek(wantedMs: number): void {
  const timeMs = Math.round(clamp(wantedMs, 0, useTimeline.getState().viewport.totalMs));
  movePlayhead(timeMs);
  useTimeline.setState({ seekRequest: { timeMs } });
}

export function zoomAtPlayhead(factor: number): void {
  const { playheadMs } = useTimeline.getState();
  setViewport((viewport) => zoom(reveal(viewport, playheadMs), factor, playheadMs));
}
