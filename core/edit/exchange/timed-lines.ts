// Plain lists of `1:23 Name` lines, and the tables of the old indexer tools.
import { formatTime } from '../../asf/time.js';
import { importError, timeOnLine, type EventList } from './event-list.js';

export interface TimedLine {
  timeMs: number;
  text: string;
}

const CLOCK = String.raw`\d+(?::\d+){1,2}(?:[.,]\d+)?`;
const TIME = String.raw`(?:${CLOCK}|\d+(?:[.,]\d+)?(?:ms|s)?)`;
const BULLET = String.raw`(?:(?:\d+[.)]|[-*•])\s+(?=[[(]?\d+:))?`;
const END_TIME = String.raw`(?:\s*[-–]\s*${CLOCK}(?=\s+\S)|\t${TIME}(?=\t))?`;
const SEPARATOR = String.raw`(?:(?<=[\])])\s*|:?\s+|$)(?:[-–—|]\s+)?`;
const TIME_FIRST = new RegExp(String.raw`^${BULLET}[[(]?(${TIME})${END_TIME}[\])]?${SEPARATOR}(.*)$`, 's');
const TIME_LAST = new RegExp(String.raw`^(.{1,300}?)\s+(?:[-–—|]\s+)?[[(]?(${CLOCK})[\])]?$`);

function splitLine(line: string, needsClock: boolean): [time: string, text: string] | undefined {
  const [, time, text] = TIME_FIRST.exec(line) ?? [];
  const [, name, lastTime] = TIME_LAST.exec(line) ?? [];
  if (time !== undefined && (time.includes(':') || (!needsClock && !lastTime))) return [time, text!];
  // Among clock times, a bare number may be part of a title; one with a unit or fraction is a time.
  if (lastTime !== undefined) return [lastTime, name!];
  return time !== undefined && /\D|^\d{1,3}$/.test(time) ? [time, text!] : undefined;
}

export function hasTimedLines(text: string): boolean {
  return text.split('\n').some((line) => TIME_FIRST.test(line.trim()));
}

/** @param table the section to read where the text has `start_marker_table` and its like */
export function parseTimedLines(text: string, table: 'marker' | 'script'): EventList<TimedLine> {
  const lines = text.split('\n').map((line) => line.trim());
  const needsClock = lines.some((line) => TIME_FIRST.exec(line)?.[1]?.includes(':'));
  const list: EventList<TimedLine> = { entries: [], notes: [] };
  const sectionMark = /^(start|end)_(marker|script)_table$/i;
  let inside = !lines.some((line) => sectionMark.test(line));
  lines.forEach((content, index) => {
    const line = index + 1;
    if (sectionMark.test(content)) inside = content.toLowerCase() === `start_${table}_table`;
    else if (inside && content !== '' && !/^(;|#|\/\/)/.test(content)) {
      const parts = splitLine(content, needsClock);
      if (parts) list.entries.push({ event: { timeMs: timeOnLine(parts[0], line), text: parts[1] }, line });
      else if (list.entries.length > 0 || /^[-+]?\d+:\d/.test(content)) {
        throw importError(line, `"${content.slice(0, 60)}" does not start with a time; write it like 1:23 Name`);
      } else list.notes.push(`line ${line} has no time and was taken as a heading: ${content.slice(0, 60)}`);
    }
  });
  return list;
}

/** Line breaks in a text become spaces. */
export function formatTimedLines(lines: readonly TimedLine[]): string {
  return lines
    .map(({ timeMs, text }) => {
      const flat = text.replace(/\s*[\r\n]\s*/g, ' ');
      // A text that begins like a separator keeps its own by following another.
      const separator = /^[-–—|]/.test(flat) ? ' | ' : ' ';
      return `${formatTime(timeMs).replace(/\.000$/, '')}${separator}${flat}\n`;
    })
    .join('');
}
