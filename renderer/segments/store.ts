import { create } from 'zustand';
import type segments from '../../electron/api/codec/segments.js';
import { connect } from '../api.js';
import { useTimeline } from '../timeline/store.js';
import type { Span } from './spans.js';

export const segmentsApi = connect<typeof segments>('codec/segments');

const NONE: readonly Span[] = [];

/** By path. They last as long as the window. */
const useAllSpans = create<Record<string, readonly Span[]>>(() => ({}));

export const useSpans = (path: string): readonly Span[] => useAllSpans((all) => all[path] ?? NONE);
export const spansOf = (path: string): readonly Span[] => useAllSpans.getState()[path] ?? NONE;

export function editSpans(path: string, edit: (spans: readonly Span[], endMs: number) => readonly Span[]): void {
  useAllSpans.setState({ [path]: edit(spansOf(path), useTimeline.getState().viewport.totalMs) });
}

export function removeSpan(path: string, id: number): void {
  editSpans(path, (spans) => spans.filter((span) => span.id !== id));
}
