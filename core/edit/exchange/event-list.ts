// What every reader of marker and script lists returns, and how a list is merged into a file's own.
import { AsfError, messageOf } from '../../asf/error.js';
import { tryParseTime } from '../../asf/time.js';
import { byTime, checkMarker, checkScript, markerKey, scriptKey, type Marker, type ScriptCommand } from '../events.js';
import { missingFrom } from '../lists.js';

export interface EventList<T> {
  /** `line` says where each stood, for error messages. */
  entries: { event: T; line: number; optional?: boolean }[];
  /** Which of the file's own events the list asks to remove. */
  removes?: (event: T) => boolean;
  /** What was passed over, for the user to see. */
  notes: string[];
}

export function importError(line: number, problem: string): AsfError {
  return new AsfError('invalid-import', `line ${line}: ${problem}`);
}

export function timeOnLine(text: string, line: number): number {
  const timeMs = tryParseTime(text);
  if (timeMs === undefined) throw importError(line, `"${text}" is not a time like 90, 1:30.5 or 00:01:30,500`);
  return timeMs;
}

export interface MergeOptions {
  /** Drop the file's own events first. */
  replace?: boolean;
  endMs?: number;
}

/** All or nothing: one bad entry refuses the whole list. An event that the file already has is kept once. */
function merger<T extends { timeMs: number }>(
  keyOf: (event: T) => string,
  check: (event: T, endMs: number | undefined) => void,
) {
  return (existing: readonly T[], list: EventList<T>, { replace, endMs }: MergeOptions = {}): T[] => {
    const wanted = list.entries.filter(({ event, optional }) => !optional || event.timeMs < (endMs ?? Infinity));
    const present = new Set(existing.map(keyOf));
    for (const { event, line } of wanted) {
      try {
        if (!present.has(keyOf(event))) check(event, endMs);
      } catch (error) {
        throw importError(line, messageOf(error));
      }
    }
    const kept = replace ? [] : existing.filter((event) => !list.removes?.(event));
    const events = wanted.map((entry) => entry.event);
    return byTime([...kept, ...missingFrom(kept, events, keyOf)]);
  };
}

export const mergeMarkers = merger<Marker>(markerKey, checkMarker);
export const mergeScripts = merger<ScriptCommand>(scriptKey, checkScript);
