import type { Sample } from '../../asf/sample.js';
import { matchStreams } from '../../tools/join-format.js';
import type { StreamHeader } from '../client/link.js';

/** Gives a sample its stream number and time in the whole. */
export type Continuation = (sample: Sample, offsetMs: number) => Sample;

/** How the samples of `next` go on under the header of `first`. Throws `unlike-files` when they cannot. */
export function continuationOf(first: StreamHeader, next: StreamHeader): Continuation {
  const pairs = [...matchStreams(first, next, ['the first file', 'this one'])];
  const numbers = new Map(pairs.map(([stream, number]) => [stream.number, number]));
  return (sample, offsetMs) => ({ ...sample, stream: numbers.get(sample.stream)!, timeMs: sample.timeMs + offsetMs });
}
