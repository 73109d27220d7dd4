// Where markers might go. Pure, so the window can try other settings at once.
import { countWhile } from '../../asf/search.js';
import { levelOf, SLICE_MS } from './levels.js';
import type { SceneChange } from './types.js';

export interface Proposal {
  timeMs: number;
  kind: 'silence' | 'scene';
  /** The length of the silence in milliseconds, or the score of the change. */
  strength: number;
}

/** A marker stands this far ahead of the sound, so that starting there clips nothing. */
const LEAD_MS = 100;

/** The ends of the silences that have sound on both sides. */
export function proposeSilences(peaks: Uint8Array, belowDb: number, leastMs: number): Proposal[] {
  const threshold = levelOf(10 ** (belowDb / 20));
  const proposals: Proposal[] = [];
  for (let slice = 0, lastLoud = Infinity; slice < peaks.length; slice++) {
    if (peaks[slice]! <= threshold) continue;
    const lengthMs = (slice - lastLoud - 1) * SLICE_MS;
    const timeMs = Math.round(slice * SLICE_MS - Math.min(LEAD_MS, lengthMs / 2));
    if (lengthMs >= Math.max(SLICE_MS, leastMs)) proposals.push({ timeMs, kind: 'silence', strength: lengthMs });
    lastLoud = slice;
  }
  return proposals;
}

export function proposeScenes(changes: readonly SceneChange[], leastScore: number): Proposal[] {
  return changes.flatMap(({ timeMs, score }) => (score < leastScore ? [] : { timeMs, kind: 'scene', strength: score }));
}

/**
 * Keeps proposals `gapMs` apart from one another and from the markers that are there, in time order.
 * Of two that are too close, a scene change wins over a silence, because it is exact, and then the stronger one.
 */
export function spaceOut(proposals: readonly Proposal[], markerTimes: readonly number[], gapMs: number): Proposal[] {
  const taken = markerTimes.toSorted((a, b) => a - b);
  const ranked = proposals.toSorted((a, b) => a.kind.localeCompare(b.kind) || b.strength - a.strength);
  const kept = ranked.filter(({ timeMs }) => {
    const place = countWhile(taken.length, (i) => taken[i]! <= timeMs);
    const room = Math.min(timeMs - (taken[place - 1] ?? -Infinity), (taken[place] ?? Infinity) - timeMs);
    if (room < Math.max(1, gapMs)) return false;
    taken.splice(place, 0, timeMs);
    return true;
  });
  return kept.sort((a, b) => a.timeMs - b.timeMs);
}
