// Finding one's way in a rising list of times, such as those of frames or markers.
import { countWhile } from '../../core/asf/search.js';

/** Of the last time at or before `timeMs`; -1 when there is none. */
export function indexAt(times: readonly number[], timeMs: number): number {
  return countWhile(times.length, (i) => times[i]! <= timeMs) - 1;
}

/** The closest time strictly before or after. */
export function neighbour(times: readonly number[], timeMs: number, direction: 1 | -1): number | undefined {
  return times[direction > 0 ? indexAt(times, timeMs) + 1 : countWhile(times.length, (i) => times[i]! < timeMs) - 1];
}

export function nearest(times: readonly number[], timeMs: number): number | undefined {
  const index = indexAt(times, timeMs);
  const [before, after] = [times[index], times[index + 1]];
  return before === undefined || (after !== undefined && after - timeMs < timeMs - before) ? after : before;
}

/** Adds times that are nearly in order, and keeps the list sorted. */
export function addTimes(times: number[], added: readonly number[]): void {
  for (const timeMs of added) {
    if (timeMs >= (times.at(-1) ?? -Infinity)) times.push(timeMs);
    else times.splice(indexAt(times, timeMs) + 1, 0, timeMs);
  }
}
