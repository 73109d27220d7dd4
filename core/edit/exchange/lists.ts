// Import and export of marker and script lists. Content decides the format of an import, never the suffix alone.
import { AsfError } from '../../asf/error.js';
import { formatClock } from '../../asf/time.js';
import { countOf } from '../../asf/units.js';
import { csvFile } from '../../io/csv.js';
import { readTextFile } from '../../io/text.js';
import type { Contents } from '../contents.js';
import type { Marker, ScriptCommand } from '../events.js';
import { cuesOf, formatSrt, formatVtt, isCaption, looksLikeCaptions, parseCaptions, parseCues } from './captions.js';
import { formatEditorXml, parseXmlMarkers, parseXmlScripts } from './editor-xml.js';
import { mergeMarkers, mergeScripts, type EventList, type MergeOptions } from './event-list.js';
import { MARKER_COLUMNS, parseBareTable, parseHeadedTable, SCRIPT_COLUMNS, type TableEntry } from './event-table.js';
import { formatTimedLines, hasTimedLines, parseTimedLines } from './timed-lines.js';

export type MarkerFormat = 'csv' | 'txt' | 'xml';
export type ScriptFormat = MarkerFormat | 'srt' | 'vtt';
export type ListKind = 'markers' | 'scripts';

export const LIST_FORMATS: Record<ListKind, readonly ScriptFormat[]> = {
  markers: ['csv', 'txt', 'xml'],
  scripts: ['csv', 'txt', 'xml', 'srt', 'vtt'],
};

function mapEvents<A, B>({ entries, notes }: EventList<A>, convert: (event: A) => B): EventList<B> {
  return { entries: entries.map(({ event, line }) => ({ event: convert(event), line })), notes };
}

function parseRowsOrLines(text: string, fileName: string, kind: 'marker' | 'script'): EventList<TableEntry> {
  const columns = kind === 'marker' ? MARKER_COLUMNS : SCRIPT_COLUMNS;
  // `1:30,500 Name` could be a row or a line; only then does the suffix have a say.
  const mayBeTable = /\.[ct]sv$/i.test(fileName) || !hasTimedLines(text);
  const table = parseHeadedTable(text, columns) ?? (mayBeTable ? parseBareTable(text, columns) : undefined);
  return (
    table ??
    mapEvents(parseTimedLines(text, kind), ({ timeMs, text: rest }) => ({
      timeMs,
      texts: kind === 'marker' ? [rest] : /^(\S*)\s*(.*)$/s.exec(rest)!.slice(1),
    }))
  );
}

function nonEmpty<T>(list: EventList<T>, nouns: string): EventList<T> {
  if (list.entries.length > 0 || list.removes) return list;
  throw new AsfError(
    'invalid-import',
    `no ${nouns} were found; expected CSV, lines that start with a time, or File Editor XML`,
  );
}

export function parseMarkerList(text: string, fileName = ''): EventList<Marker> {
  if (text.trimStart().startsWith('<')) return nonEmpty(parseXmlMarkers(text), 'markers');
  const list = looksLikeCaptions(text)
    ? {
        entries: parseCues(text).map(({ startMs, text: name, line }) => ({ event: { timeMs: startMs, name }, line })),
        notes: [],
      }
    : mapEvents(parseRowsOrLines(text, fileName, 'marker'), ({ timeMs, texts }) => ({ timeMs, name: texts[0]! }));
  return nonEmpty(list, 'markers');
}

export function parseScriptList(text: string, fileName = ''): EventList<ScriptCommand> {
  if (text.trimStart().startsWith('<')) return nonEmpty(parseXmlScripts(text), 'script commands');
  const list =
    looksLikeCaptions(text) && !parseHeadedTable(text.slice(0, text.indexOf('\n') + 1), SCRIPT_COLUMNS)
      ? parseCaptions(text)
      : mapEvents(parseRowsOrLines(text, fileName, 'script'), ({ timeMs, texts }) => ({
          timeMs,
          type: texts[0]!,
          argument: texts[1]!,
        }));
  return nonEmpty(list, 'script commands');
}

export function formatMarkerList(markers: readonly Marker[], format: MarkerFormat): string {
  switch (format) {
    case 'csv':
      return csvFile([['time', 'name'], ...markers.map(({ timeMs, name }) => [formatClock(timeMs), name])]);
    case 'txt':
      return formatTimedLines(markers.map(({ timeMs, name }) => ({ timeMs, text: name })));
    case 'xml':
      return formatEditorXml(
        'Marker',
        markers.map(({ timeMs, name }) => ({ timeMs, fields: { Name: name } })),
      );
  }
}

/** SRT and WebVTT hold only the CAPTION and TEXT commands; `endMs` ends the last of them. */
export function formatScriptList(scripts: readonly ScriptCommand[], format: ScriptFormat, endMs?: number): string {
  switch (format) {
    case 'csv':
      return csvFile([
        ['time', 'type', 'argument'],
        ...scripts.map((each) => [formatClock(each.timeMs), each.type, each.argument]),
      ]);
    case 'txt': {
      const spaced = scripts.find(({ type }) => /\s/.test(type));
      if (spaced)
        throw new AsfError('invalid-value', `plain lines cannot hold the type "${spaced.type}"; export as CSV or XML`);
      return formatTimedLines(scripts.map(({ timeMs, type, argument }) => ({ timeMs, text: `${type} ${argument}` })));
    }
    case 'xml':
      return formatEditorXml(
        'Script',
        scripts.map(({ timeMs, type, argument }) => ({ timeMs, fields: { Type: type, Command: argument } })),
      );
    case 'srt':
      return formatSrt(cuesOf(scripts, endMs));
    case 'vtt':
      return formatVtt(cuesOf(scripts, endMs));
  }
}

/** Reads a list file and merges it into a file's own markers or commands. */
export function importList(
  kind: ListKind,
  path: string,
  own: Pick<Contents, ListKind>,
  options: MergeOptions & { encoding?: string },
): { changes: Partial<Contents>; notes: string[] } {
  const { text, warning } = readTextFile(path, options.encoding);
  const doubts = warning ? [warning] : [];
  if (kind === 'markers') {
    const list = parseMarkerList(text, path);
    return { changes: { markers: mergeMarkers(own.markers, list, options) }, notes: [...doubts, ...list.notes] };
  }
  const list = parseScriptList(text, path);
  return { changes: { scripts: mergeScripts(own.scripts, list, options) }, notes: [...doubts, ...list.notes] };
}

export function exportList(
  kind: ListKind,
  { markers, scripts }: Pick<Contents, ListKind>,
  format: ScriptFormat,
  endMs: number | undefined,
): { text: string; notes: string[] } {
  const captionsOnly = format === 'srt' || format === 'vtt';
  if (kind === 'markers') {
    if (captionsOnly) throw new AsfError('usage', 'markers are exported as csv, txt or xml');
    return { text: formatMarkerList(markers, format), notes: [] };
  }
  const leftOut = captionsOnly ? scripts.filter((command) => !isCaption(command)).length : 0;
  const notes = leftOut > 0 ? [`left out ${countOf(leftOut, 'command')} of other types than CAPTION and TEXT`] : [];
  return { text: formatScriptList(scripts, format, endMs), notes };
}
