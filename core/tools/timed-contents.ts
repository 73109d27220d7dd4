// Everything in a header that has a time, and how it moves onto another clock.
import type { Header } from '../asf/header.js';
import { readAttributes, writeAttributes } from '../edit/attribute-store.js';
import type { Attribute } from '../edit/attributes.js';
import { readMarkers, readScripts, writeMarkers, writeScripts } from '../edit/event-store.js';
import type { Marker, ScriptCommand } from '../edit/events.js';
import { decodeLyrics, encodeLyrics, LYRICS_ATTRIBUTE, type SynchronisedLyrics } from '../edit/lyrics.js';

/** Something timed that a new file does not have. Its time is that in the source. */
export interface DroppedEvent {
  kind: 'marker' | 'script' | 'lyric' | 'picture';
  timeMs: number;
  text: string;
}

export interface TimedContents {
  markers: Marker[];
  scripts: ScriptCommand[];
  /** The lines of each synchronised lyrics attribute, in stored order. */
  lyrics: { timeMs: number; text: string }[][];
}

const MILLISECONDS = 2;

function timedLyrics(attribute: Attribute): SynchronisedLyrics | undefined {
  const lyrics = attribute.name === LYRICS_ATTRIBUTE && attribute.type === 'binary' && decodeLyrics(attribute.value);
  return lyrics && lyrics.timeFormat === MILLISECONDS ? lyrics : undefined;
}

export function readTimedContents(header: Header): TimedContents {
  const lyrics = readAttributes(header).flatMap((attribute) => timedLyrics(attribute) ?? []);
  return {
    markers: readMarkers(header),
    scripts: readScripts(header),
    lyrics: lyrics.map(({ lines }) => lines.map(({ time, text }) => ({ timeMs: time, text }))),
  };
}

export function writeTimedContents(header: Header, { markers, scripts, lyrics }: TimedContents): Header {
  const remaining = [...lyrics];
  const attributes = readAttributes(header).map((attribute): Attribute => {
    const old = timedLyrics(attribute);
    if (!old) return attribute;
    const lines = (remaining.shift() ?? []).map(({ timeMs, text }) => ({ time: timeMs, text }));
    return { ...attribute, type: 'binary', value: encodeLyrics({ ...old, lines }) };
  });
  return writeScripts(writeMarkers(writeAttributes(header, attributes), markers), scripts);
}

export const droppedScript = ({ timeMs, type, argument }: ScriptCommand): DroppedEvent => ({
  kind: 'script',
  timeMs,
  text: `${type} ${argument}`,
});

/** Keeps what lies from `fromMs` up to but not at `toMs`, and moves it by `byMs`. */
export function moveContents(
  contents: TimedContents,
  { fromMs, toMs, byMs }: { fromMs: number; toMs: number; byMs: number },
): { kept: TimedContents; dropped: DroppedEvent[] } {
  const dropped: DroppedEvent[] = [];
  const move = <Event extends { timeMs: number }>(events: Event[], describe: (event: Event) => DroppedEvent): Event[] =>
    events.flatMap((event) => {
      if (event.timeMs >= fromMs && event.timeMs < toMs) return { ...event, timeMs: Math.max(0, event.timeMs + byMs) };
      dropped.push(describe(event));
      return [];
    });
  const kept = {
    markers: move(contents.markers, ({ timeMs, name }) => ({ kind: 'marker', timeMs, text: name })),
    scripts: move(contents.scripts, droppedScript),
    lyrics: contents.lyrics.map((lines) => move(lines, (line) => ({ kind: 'lyric', ...line }))),
  };
  return { kept, dropped };
}

/** Of parts that are on one clock already. The first says how many lyrics there are. */
export function joinContents(parts: readonly TimedContents[]): TimedContents {
  return {
    markers: parts.flatMap((part) => part.markers),
    scripts: parts.flatMap((part) => part.scripts),
    lyrics: (parts[0]?.lyrics ?? []).map((_, i) => parts.flatMap((part) => part.lyrics[i] ?? [])),
  };
}
