// Markers and script commands as spreadsheet rows.
import { tryParseTime } from '../../asf/time.js';
import { countOf } from '../../asf/units.js';
import { parseCsv, type CsvRow } from '../../io/csv.js';
import { importError, timeOnLine, type EventList } from './event-list.js';

/** A time and the texts of the other columns. */
export interface TableEntry {
  timeMs: number;
  texts: string[];
}

const TIME_HEADING =
  /^(marker|chapter)?(time|start|starttime|timestamp|position|seconds|in)(in)?(s|sec|seconds|hhmmss|mmss)?$/;
const MILLISECONDS_HEADING = /^(time|start|position)?(in)?(ms|milliseconds)$/;

export const MARKER_COLUMNS = [/^(marker|chapter)?(name|title|label)$|^(marker|chapter|text|description)$/];
export const SCRIPT_COLUMNS = [/^(script|command)?type$/, /^(argument|command|parameter|param|text|value)$/];

const fold = (heading: string): string => heading.toLowerCase().replace(/[^a-z]/g, '');

/** The positions of the time column and then the others, if this row is their headings. */
function headingPositions(cells: string[], columns: RegExp[]): number[] | undefined {
  const headings = cells.map(fold);
  const time = headings.findIndex((heading) => TIME_HEADING.test(heading) || MILLISECONDS_HEADING.test(heading));
  // `Chapter` may head a column of numbers beside the real `Title`.
  const positionOf = (column: RegExp): number => {
    const exact = headings.findIndex((heading) => /(name|title|argument)$/.test(heading) && column.test(heading));
    return exact >= 0 ? exact : headings.findIndex((heading) => column.test(heading));
  };
  const positions = [time, ...columns.map(positionOf)];
  return positions.includes(-1) ? undefined : positions;
}

const filledWidth = (cells: string[]): number => cells.findLastIndex((cell) => cell.trim() !== '') + 1;

function readRow({ cells, line }: CsvRow, positions: number[], width: number, inMilliseconds: boolean): TableEntry {
  if (filledWidth(cells) > width) {
    throw importError(
      line,
      `there are ${filledWidth(cells)} cells where ${width} belong; put quotes round a cell that holds the delimiter`,
    );
  }
  const [time = '', ...texts] = positions.map((position) => (cells[position] ?? '').trim());
  if (inMilliseconds && !/^\d+([.,]00?)?$/.test(time))
    throw importError(line, `"${time}" is not a whole number of milliseconds`);
  return { timeMs: inMilliseconds ? parseInt(time) : timeOnLine(time, line), texts };
}

const headingNotes = (rows: CsvRow[]): string[] =>
  rows.map(({ line, cells }) => `line ${line} was taken as a heading: ${cells.join(' ').trim().slice(0, 60)}`);

/** Undefined when no row names the columns. */
export function parseHeadedTable(text: string, columns: RegExp[]): EventList<TableEntry> | undefined {
  const rows = parseCsv(text, (cells) => headingPositions(cells, columns) !== undefined);
  if (!rows) return undefined;
  const start = rows.findIndex((row) => headingPositions(row.cells, columns));
  const heading = rows[start]!.cells;
  const positions = headingPositions(heading, columns)!;
  const inMilliseconds = MILLISECONDS_HEADING.test(fold(heading[positions[0]!]!));
  const isComment = ({ cells }: CsvRow): boolean => filledWidth(cells) === 1 && cells[0]!.startsWith('#');
  const entries = rows
    .slice(start + 1)
    .filter((row) => !isComment(row) && !headingPositions(row.cells, columns))
    .map((row) => ({ event: readRow(row, positions, filledWidth(heading), inMilliseconds), line: row.line }));
  return { entries, notes: headingNotes(rows.slice(0, start)) };
}

/** Rows of a time and the texts, or of a start, an end and the texts. Undefined when no row starts with a time. */
export function parseBareTable(text: string, columns: RegExp[]): EventList<TableEntry> | undefined {
  const isEntry = (cells: string[]): boolean => cells.length > 1 && tryParseTime(cells[0]!) !== undefined;
  const rows = parseCsv(text, isEntry);
  if (!rows) return undefined;
  const start = rows.findIndex((row) => isEntry(row.cells) || /^\s*-?\d+:\d/.test(row.cells[0]!));
  const body = rows.slice(start);
  const heading = rows[start - 1];
  if (heading && headingPositions(heading.cells, []) && filledWidth(heading.cells) <= columns.length) {
    throw importError(
      heading.line,
      `a column is missing; the table needs a time and ${countOf(columns.length, 'more column')}`,
    );
  }
  const hasEnd = body.every(({ cells: [from = '', to = '', ...rest] }) => {
    // `00:01:30,500,Name` and `90,500,Name` are a time split at its comma, not a start and an end.
    const isEnd = from.includes(':') ? to.includes(':') : !/^\d{3}$/.test(to) || from.includes('.');
    return rest.length >= columns.length && (to === '' || (isEnd && (tryParseTime(to) ?? -1) >= tryParseTime(from)!));
  });
  const positions = [0, ...columns.map((_, i) => i + (hasEnd ? 2 : 1))];
  const entries = body.map((row) => ({ event: readRow(row, positions, positions.at(-1)! + 1, false), line: row.line }));
  return { entries, notes: headingNotes(rows.slice(0, start)) };
}
