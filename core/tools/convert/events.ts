// Markers as chapters, and captions as subtitles.
import { Parser } from 'htmlparser2';
import { countOf } from '../../asf/units.js';
import { FLAC_CHAPTERS } from '../../codec/export/labels/flac.js';
import type { Chapter, SubtitleTrack } from '../../codec/export/types.js';
import type { Marker, ScriptCommand } from '../../edit/events.js';
import { cuesOf, isCaption } from '../../edit/exchange/captions.js';
import { groupBy } from '../../edit/lists.js';
import type { ConvertFormat, Omission } from './types.js';

/** Markers at one time share a chapter, because a chapter needs a length. */
export function chaptersOf(
  markers: readonly Marker[],
  endMs: number,
  format: ConvertFormat,
  omitted: Omission[],
): Chapter[] {
  const atTimes = [
    ...groupBy(
      markers.filter(({ timeMs }) => timeMs <= endMs),
      (marker) => marker.timeMs,
    ),
  ];
  const kept = atTimes.slice(0, format === 'flac' ? FLAC_CHAPTERS : undefined);
  const lost = markers.length - kept.reduce((sum, [, group]) => sum + group.length, 0);
  const reason =
    kept.length < atTimes.length ? `beyond the ${FLAC_CHAPTERS} that FLAC holds` : 'past the end of the media';
  if (lost > 0) omitted.push({ kind: 'marker', message: `${countOf(lost, 'marker')} ${reason}` });
  return kept.map(([startMs, group], i) => ({
    startMs,
    endMs: kept[i + 1]?.[0] ?? Math.max(endMs, startMs + 1),
    title: [...new Set(group.map(({ name }) => name))].join(' / '),
  }));
}

/** Windows Media Player draws a CAPTION as HTML. Text that only looks like a tag stays. */
function plainText(argument: string): string {
  if (!/<\/?(b|i|u|p|br|div|span|font|center|strong|em|a|h\d)\b[^<>]*>|&(#\d+|[a-z]+);/i.test(argument))
    return argument;
  let text = '';
  new Parser({
    ontext: (part) => (text += part),
    onopentagname: (name) => (text += /^(br|p|div)$/.test(name) ? '\n' : ''),
  }).end(argument);
  return text;
}

/** One track for CAPTION commands and one for TEXT, which a player shows side by side. */
export function subtitlesOf(
  scripts: readonly ScriptCommand[],
  endMs: number,
  format: ConvertFormat,
  omitted: Omission[],
): SubtitleTrack[] {
  const holdsThem = format === 'mp4' || format === 'mkv';
  const carried = (command: ScriptCommand): boolean => holdsThem && isCaption(command);
  for (const [type, commands] of groupBy(
    scripts.filter((each) => !carried(each)),
    ({ type }) => type.toUpperCase(),
  )) {
    omitted.push({ kind: 'script', message: countOf(commands.length, `${type} command`) });
  }
  return [...groupBy(scripts.filter(carried), ({ type }) => type.toUpperCase())].flatMap(([type, commands]) => {
    const plain = commands.map((each) => (type === 'CAPTION' ? { ...each, argument: plainText(each.argument) } : each));
    const cues = [...groupBy(cuesOf(plain, endMs), (cue) => cue.startMs).values()].map((group) => ({
      ...group[0]!,
      text: [...new Set(group.map((cue) => cue.text))].join('\n'),
    }));
    return cues.length > 0 ? { title: type === 'TEXT' ? 'Text' : 'Captions', cues } : [];
  });
}
