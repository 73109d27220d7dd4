import type { LongWorkOptions } from '../read/scan.js';

/** The options for one stretch of a longer piece of work, which takes it from one fraction to another. */
export function phase({ signal, onProgress }: LongWorkOptions, from: number, to: number): LongWorkOptions {
  return { signal, onProgress: onProgress && ((fraction) => onProgress(from + fraction * (to - from))) };
}
