import { AsfError } from './error.js';

/** A SMPTE timecode. It rises within a range and may jump back between ranges. */
export interface Timecode {
  range: number;
  /** Binary-coded decimal, 0xHHMMSSFF, so later is larger. */
  value: number;
}

/** Accepts `01:13:35:12`, or `;` ahead of the frames as drop-frame timecode is written. `2/` in front names a range. */
export function tryParseTimecode(text: string): { range?: number; value: number } | undefined {
  const match = /^(?:(\d{1,4})\/)?(\d\d?):([0-5]?\d):([0-5]?\d)[:;](\d\d?)$/.exec(text.trim());
  if (!match) return undefined;
  const digits = match.slice(2).map((part) => part.padStart(2, '0'));
  return { range: match[1] === undefined ? undefined : Number(match[1]), value: parseInt(digits.join(''), 16) };
}

export function parseTimecode(text: string): { range?: number; value: number } {
  const timecode = tryParseTimecode(text);
  if (!timecode) throw new AsfError('invalid-timecode', `"${text}" is not a timecode; write it like 01:13:35:12`);
  return timecode;
}

export function formatTimecode({ range = 0, value }: { range?: number; value: number }): string {
  const digits = value.toString(16).padStart(8, '0');
  return `${range === 0 ? '' : `${range}/`}${digits.replace(/(..)(?=.)/g, '$1:')}`;
}

/** Negative when `a` comes first. */
export function compareTimecodes(a: Timecode, b: Timecode): number {
  return a.range - b.range || a.value - b.value;
}
