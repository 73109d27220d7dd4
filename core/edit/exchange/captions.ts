// SRT and WebVTT. A CAPTION command shows its text until the next one, so an empty one ends a cue.
import { formatClock } from '../../asf/time.js';
import { byTime, type ScriptCommand } from '../events.js';
import { importError, timeOnLine, type EventList } from './event-list.js';

export interface Cue {
  startMs: number;
  endMs: number;
  text: string;
}

const TIMING = /^\s*([\d:.,]+)\s*-{1,2}>\s*([\d:.,]+)(?:\s.*)?$/;
const ENTITIES: Record<string, string> = {
  amp: '&',
  lt: '<',
  gt: '>',
  quot: '"',
  apos: "'",
  nbsp: '\u00a0',
  lrm: '\u200e',
  rlm: '\u200f',
};
/** How long a last caption stays when nothing tells the duration. */
const LAST_CUE_MS = 4000;

export function looksLikeCaptions(text: string): boolean {
  return /^\s*WEBVTT/i.test(text) || /^ *\d[\d:.,]* *--> *\d/m.test(text);
}

function plainFromVtt(text: string): string {
  return text
    .replace(/<(?!\/?[biu]>)[^<>\n]*>/g, '')
    .replace(/&(#x[\da-f]{1,5}|#\d{1,6}|\w+);/gi, (entity, name: string) => {
      if (name.startsWith('#')) return String.fromCodePoint(Number(`0${name.slice(1)}`));
      return Object.hasOwn(ENTITIES, name) ? ENTITIES[name]! : entity;
    });
}

/** Cues are found by their timing lines, so missing or surplus blank lines do no harm. */
export function parseCues(text: string): (Cue & { line: number })[] {
  const lines = text.split('\n').map((line) => line.trim());
  const isVtt = /^\s*WEBVTT/i.test(text);
  const starts = lines.flatMap((line, i) => {
    if (TIMING.test(line)) return i;
    if (/^-?\d+:\d\S*\s*(-|–|—|→)+>|^\d+:\d\d:\d\d[,.]\d+\s+\D{0,4}\d+:\d\d:\d\d/.test(line)) {
      throw importError(i + 1, `"${line.slice(0, 60)}" is not a timing like 00:00:01,000 --> 00:00:02,500`);
    }
    return [];
  });
  return starts.map((start, n) => {
    const line = start + 1;
    const [startMs, endMs] = TIMING.exec(lines[start]!)!
      .slice(1)
      .map((time) => timeOnLine(time, line));
    if (endMs! < startMs!) throw importError(line, 'the caption ends before it starts');
    const body = lines.slice(start + 1, starts[n + 1]);
    // What stands right above the next timing is that cue's number or, behind a blank line in WebVTT, its name.
    const label = body.findLastIndex((each) => each !== '');
    if (
      n + 1 < starts.length &&
      /^\d+$/.test(body[label] ?? '') &&
      (label === body.length - 1 || (!isVtt && label > 0 && body[label - 1] === '' && Number(body[label]) === n + 2))
    ) {
      body.length = label;
    } else if (isVtt && n + 1 < starts.length && body.at(-2) === '') body.pop();
    const blocks = body
      .join('\n')
      .trim()
      .split(/\n{2,}/);
    const content = blocks
      .filter((block, i) => !isVtt || (i === 0 && body[0] !== '') || !/^(NOTE|STYLE|REGION)\b/.test(block))
      .join('\n');
    return { startMs: startMs!, endMs: endMs!, text: isVtt ? plainFromVtt(content) : content, line };
  });
}

export function parseCaptions(text: string): EventList<ScriptCommand> {
  const cues = parseCues(text).sort((a, b) => a.startMs - b.startMs);
  const caption = (timeMs: number, argument: string): ScriptCommand => ({ timeMs, type: 'CAPTION', argument });
  const entries = cues.flatMap(({ startMs, endMs, text: argument, line }, i) => [
    { event: caption(startMs, argument), line },
    ...(endMs < (cues[i + 1]?.startMs ?? Infinity) ? [{ event: caption(endMs, ''), line, optional: true }] : []),
  ]);
  return { entries, notes: [] };
}

export function isCaption(command: ScriptCommand): boolean {
  return /^(caption|text)$/i.test(command.type);
}

/** Each caption lasts until a later one of its type, or to the end of the file. */
export function cuesOf(scripts: readonly ScriptCommand[], endMs: number | undefined): Cue[] {
  const nextTimes = new Map<string, { at: number; after?: number }>();
  return byTime(scripts.filter(isCaption))
    .reverse()
    .flatMap(({ timeMs, type, argument }) => {
      const next = nextTimes.get(type.toLowerCase());
      const until = next?.at === timeMs ? next.after : next?.at;
      nextTimes.set(type.toLowerCase(), { at: timeMs, after: until });
      const text = argument.trim().replace(/\s*[\r\n]\s*/g, '\n');
      const fileEnd = endMs !== undefined && endMs > timeMs ? endMs : timeMs + LAST_CUE_MS;
      return text === '' ? [] : { startMs: timeMs, endMs: until ?? fileEnd, text };
    })
    .reverse();
}

export function formatSrt(cues: readonly Cue[]): string {
  const clock = (timeMs: number): string => formatClock(timeMs).replace('.', ',');
  // SRT has no escapes, and an arrow in the text could pass for a timing line.
  return cues
    .map(
      (cue, i) =>
        `${i + 1}\n${clock(cue.startMs)} --> ${clock(cue.endMs)}\n${cue.text.replaceAll('-->', '--\u200b>')}\n\n`,
    )
    .join('');
}

export function formatVtt(cues: readonly Cue[]): string {
  const escapes: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };
  const escape = (text: string): string => text.replace(/<\/?[biu]>|[&<>]/g, (match) => escapes[match] ?? match);
  return `WEBVTT\n\n${cues.map((cue) => `${formatClock(cue.startMs)} --> ${formatClock(cue.endMs)}\n${escape(cue.text)}\n\n`).join('')}`;
}
