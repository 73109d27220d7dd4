import type { LongWorkOptions } from '../read/scan.js';

/** The options for one stretch of a longer piece of work, which takes it from one fraction to another. */
export function phase({ signal, onProgress }: LongWorkOptions, from: number, to: number): LongWorkOptions {
  return { signal, onProgress: onProgress && ((fraction) => onProgress(from + fraction * (to - from))) };
}

/** For the one at `index` of `count` equal stretches. */
export const share = (work: LongWorkOptions, index: number, count: number): LongWorkOptions =>
  phase(work, index / count, (index + 1) / count);
