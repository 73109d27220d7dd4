import { create } from 'zustand';
import { codeOf, messageOf } from '../../core/asf/error.js';
import type { Tone } from './Notice.js';

interface Toast {
  text: string;
  tone: Tone;
}

const SHOWN_MS = { info: 4000, success: 3000, warning: 10_000, error: 12_000 };

export const useToasts = create<Toast[]>(() => []);

export function dismissToast(shown: Toast): void {
  useToasts.setState((all) => all.filter((each) => each !== shown), true);
}

export function toast(text: string, tone: Tone = 'info'): void {
  const shown = { text, tone };
  useToasts.setState(
    (all) => [...all.filter((each) => each.text !== text && each.tone !== 'info').slice(-2), shown],
    true,
  );
  setTimeout(() => dismissToast(shown), SHOWN_MS[tone]);
}

/** The core's messages are written to follow a file name; this makes one stand alone. */
export function sentenceOf(error: unknown): string {
  const text = messageOf(error);
  return text.charAt(0).toUpperCase() + text.slice(1) + (/[.?!]$/.test(text) ? '' : '.');
}

export function isCancellation(error: unknown): boolean {
  return codeOf(error) === 'cancelled' || (error instanceof Error && error.name === 'AbortError');
}

export function showError(error: unknown, subject?: string): void {
  if (!isCancellation(error)) toast(subject ? `${subject}: ${messageOf(error)}` : sentenceOf(error), 'error');
}

/** Starts work from an event handler, and shows its failure. */
export function attempt(work: () => unknown, subject?: string): void {
  (async () => work())().catch((error: unknown) => showError(error, subject));
}
