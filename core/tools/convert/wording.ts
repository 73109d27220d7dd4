// A plan or a result in a person's words. Pure.
import { countOf } from '../../asf/units.js';
import type { ConvertedStream, ConvertPlan, ConvertResult } from './types.js';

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
