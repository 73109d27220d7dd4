// Plans and results in a person's words. Pure, so that the window can use it too.
import { formatTime } from '../asf/time.js';
import { countOf } from '../asf/units.js';
import type { ConvertedStream, ConvertPlan, ConvertResult } from './convert/types.js';
import type { JoinPlan } from './join.js';
import type { WrittenFile } from './output.js';
import type { DroppedEvent } from './timed-contents.js';

const NOUNS = { marker: 'marker', script: 'script command', lyric: 'line of lyrics', picture: 'picture' };
const LONGEST_QUOTE = 80;

export function showDropped({ kind, timeMs, text }: DroppedEvent): string {
  const line = text.replace(/\s+/g, ' ').trim();
  const quote = line.length > LONGEST_QUOTE ? `${line.slice(0, LONGEST_QUOTE)}…` : line;
  return `${NOUNS[kind]} at ${formatTime(timeMs)}${line && ': '}${quote}`;
}

export function showEvents({ markers, scripts }: { markers: number; scripts: number }): string {
  return `${countOf(markers, 'marker')} and ${countOf(scripts, 'script command')}`;
}

export function showWritten({ durationMs, streams }: WrittenFile): string {
  return `${formatTime(durationMs)}, ${countOf(
    streams.reduce((sum, stream) => sum + stream.samples, 0),
    'sample',
  )}`;
}

export function leftOutOfJoin({ parts, droppedTags }: JoinPlan): string[] {
  return [
    ...parts.flatMap(({ dropped }, i) => dropped.map((event) => `from file ${i + 1}, the ${showDropped(event)}`)),
    ...(droppedTags.length > 0 ? [`the later files' values of ${droppedTags.join(', ')}`] : []),
  ];
}

export function showStream({ number, language, from, to, copied }: ConvertedStream): string {
  return `Stream ${number}${language ? ` (${language})` : ''}: ${from}, ${copied ? 'copied' : `to ${to}`}`;
}

/** Such as `3 chapters, 5 tags`; empty when there is nothing but media. */
export function showCarried({ format, chapters, subtitles, tags, pictures }: ConvertPlan): string {
  const counts = {
    [format === 'wma' || format === 'wav' ? 'marker' : 'chapter']: chapters,
    subtitle: subtitles,
    tag: tags,
    picture: pictures,
  };
  return Object.entries(counts)
    .flatMap(([noun, count]) => (count > 0 ? countOf(count, noun) : []))
    .join(', ');
}

export function showDamage(places: number): string {
  return `the source is damaged in ${countOf(places, 'place')}, so sound or picture may be missing there`;
}

export function showResult(result: ConvertResult): string {
  const { streams, verifiedSha256, damagedPlaces } = result;
  const media = [...new Set(streams.map(({ to, copied }) => (copied ? `${to} (copied)` : to)))].join(', ');
  const parts = [
    media,
    showCarried(result),
    verifiedSha256 && 'verified bit for bit',
    damagedPlaces > 0 && showDamage(damagedPlaces),
  ];
  return parts.filter(Boolean).join('; ');
}
