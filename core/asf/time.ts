import { AsfError } from './error.js';

/** Milliseconds of `90`, `1:30.5`, `00:01:30,500`, `1500ms` or `1h2m3s`; undefined for anything else. */
export function tryParseTime(text: string): number | undefined {
  const time = text.trim().replace(',', '.');
  const units = /^(?:(\d+)\s*h\s*)?(?:(\d+)\s*m(?:in)?(?!s)\s*)?(?:(\d*\.?\d+)\s*s\s*)?(?:(\d*\.?\d+)\s*ms)?$/i.exec(
    time,
  );
  const clock = /^(?:(?:(\d+):)?(\d+):)?(\d+\.?\d*|\.\d+)$/.exec(time);
  const match = clock ?? units;
  if (!match || time === '') return undefined;
  const [hours = 0, minutes = 0, seconds = 0, milliseconds = 0] = match.slice(1).map((part) => Number(part ?? 0));
  if (clock && ((clock[2] !== undefined && seconds >= 60) || (clock[1] !== undefined && minutes >= 60)))
    return undefined;
  const total = Math.round(((hours * 60 + minutes) * 60 + seconds) * 1000 + milliseconds);
  return Number.isSafeInteger(total) ? total : undefined;
}

export function parseTime(text: string): number {
  const timeMs = tryParseTime(text);
  if (timeMs === undefined) {
    throw new AsfError('invalid-time', `"${text}" is not a time; write it like 90, 1:30.5, 00:01:30,500 or 1500ms`);
  }
  return timeMs;
}

/** `00:01:30.500`. */
export function formatClock(timeMs: number): string {
  const total = Math.max(0, Math.round(timeMs));
  const pad = (value: number, width = 2): string => String(Math.floor(value)).padStart(width, '0');
  return `${pad(total / 3_600_000)}:${pad((total / 60_000) % 60)}:${pad((total / 1000) % 60)}.${pad(total % 1000, 3)}`;
}

/** `1:30.500`, with hours only when there are some. */
export function formatTime(timeMs: number): string {
  return formatClock(timeMs).replace(/^(00:)?0?(?=\d)/, '');
}

/** `1:31`. */
export function formatDuration(timeMs: number): string {
  return formatTime(Math.round(timeMs / 1000) * 1000).slice(0, -4);
}
