// Markers and header script commands as users see them, and pure edits of their lists.
import { AsfError } from '../asf/error.js';
import { formatTime } from '../asf/time.js';

export interface Marker {
  /** Without preroll, like every time outside asf/. */
  timeMs: number;
  name: string;
}

export interface ScriptCommand {
  timeMs: number;
  /** Such as URL or CAPTION. Compare without case. */
  type: string;
  argument: string;
}

export const SCRIPT_TYPES = ['CAPTION', 'TEXT', 'URL', 'FILENAME', 'EVENT', 'OPENEVENT'] as const;

/** What the 16-bit length fields leave room for. */
const MAX_MARKER_NAME = 32_760;
const MAX_SCRIPT_TEXT = 65_535;
export const MAX_SCRIPT_COMMANDS = 65_535;
/** Leaves room for the preroll in a 32-bit count of milliseconds. */
const LATEST_TIME_MS = 2 ** 32 - 2 ** 20;

export const markerKey = ({ timeMs, name }: Marker): string => `${timeMs}/${name}`;
export const scriptKey = ({ timeMs, type, argument }: ScriptCommand): string => `${timeMs}/${type}\0${argument}`;

/** Events at one time keep their order. */
export function byTime<T extends { timeMs: number }>(events: readonly T[]): T[] {
  return events.toSorted((a, b) => a.timeMs - b.timeMs);
}

/** @param endMs the duration of the file, or undefined when nothing tells it */
export function checkTime(timeMs: number, endMs: number | undefined): void {
  if (!Number.isInteger(timeMs) || timeMs < 0) {
    throw new AsfError('invalid-time', `a time must be a whole number of milliseconds from 0 up, not ${timeMs}`);
  }
  const limit = Math.min(endMs ?? Infinity, LATEST_TIME_MS);
  if (timeMs > limit) {
    throw new AsfError(
      'past-end',
      `${formatTime(timeMs)} is past the end of the file; use a time up to ${formatTime(limit)}`,
    );
  }
}

function checkText(text: string, what: string, limit: number): void {
  if (text.length > limit) throw new AsfError('too-large', `${what} may have ${limit} characters, not ${text.length}`);
  if (text.includes('\0')) throw new AsfError('invalid-value', `${what} cannot contain a NUL character`);
}

export function checkMarker(marker: Marker, endMs: number | undefined): void {
  checkTime(marker.timeMs, endMs);
  checkText(marker.name, "a marker's name", MAX_MARKER_NAME);
}

export function checkScript(command: ScriptCommand, endMs: number | undefined): void {
  checkTime(command.timeMs, endMs);
  if (command.type.trim() === '') throw new AsfError('invalid-value', 'a script command needs a type, such as CAPTION');
  checkText(command.type, "a script command's type", MAX_SCRIPT_TEXT);
  checkText(command.argument, "a script command's argument", MAX_SCRIPT_TEXT);
}

/** @param index counted from 0 in time order */
export function removeEvent<T>(events: readonly T[], index: number, noun: string): T[] {
  if (events[index] === undefined) {
    const range = events.length > 0 ? `use an index from 0 to ${events.length - 1}` : 'the file has none';
    throw new AsfError('no-such-index', `there is no ${noun} ${index}; ${range}`);
  }
  return events.toSpliced(index, 1);
}
