// Tags of many files as one CSV table: a row a file, a column an attribute.
import { AsfError } from '../../asf/error.js';
import { csvFile, parseCsv } from '../../io/csv.js';
import { sameName, type Attribute } from '../attributes.js';
import { isComputed } from '../computed.js';
import { FIELDS } from '../fields.js';
import { KNOWN_ATTRIBUTES, knownAttribute } from '../known-attributes.js';
import { importError } from './event-list.js';
import { cellOf, type TagRow } from './tag-cells.js';

export interface TaggedFile {
  path: string;
  durationMs?: number;
  attributes: readonly Attribute[];
  error?: string;
}

const PATH_HEADING = /^(path|file|file ?name|file ?path)$/i;
/** Written for information, and passed over on import. */
const INFORMATION_HEADING = /^(durationMs|error)$/i;

/** Only text, numbers and flags of the whole file in its default language fit a cell. */
export function fitsCell({ name, type, stream, language }: Attribute): boolean {
  const clashes = PATH_HEADING.test(name) || INFORMATION_HEADING.test(name) || isComputed(name);
  return type !== 'binary' && stream === 0 && language === 0 && !clashes;
}

export function formatTagTable(files: readonly TaggedFile[]): string {
  const columns = new Map<string, string>();
  const names = files.flatMap((file) => file.attributes.filter(fitsCell).map((attribute) => attribute.name));
  for (const name of [...Object.values(FIELDS).map((field) => field.attribute), ...names]) {
    if (!columns.has(name.toLowerCase())) columns.set(name.toLowerCase(), knownAttribute(name)?.name ?? name);
  }
  const headings = [...columns.values()];
  const rows = files.map(({ path, durationMs, attributes, error }) => [
    path,
    String(durationMs ?? ''),
    ...headings.map((name) => cellOf(attributes, name)),
    error ?? '',
  ]);
  return csvFile([['path', 'durationMs', ...headings, 'error'], ...rows]);
}

const fold = (heading: string): string => heading.toLowerCase().replace(/[\s_-]/g, '');

/** `Artist` means Author and `Wm/Track Number` WM/TrackNumber, unless the table has that column too. */
function attributeOfHeading(heading: string, headings: string[]): string {
  const meant =
    Object.values(FIELDS).find(({ label }) => fold(label) === fold(heading))?.attribute ??
    KNOWN_ATTRIBUTES.find(({ name }) => [fold(heading), `wm/${fold(heading)}`].includes(fold(name)))?.name;
  const aliased = meant !== undefined && !headings.some((other) => sameName(other, meant));
  return knownAttribute(heading)?.name ?? (aliased ? meant : heading);
}

export function parseTagTable(text: string): TagRow[] {
  const isHeading = (cells: string[]): boolean =>
    cells.length > 1 && cells.some((cell) => PATH_HEADING.test(cell.trim()));
  const rows = parseCsv(text, isHeading);
  if (!rows)
    throw new AsfError(
      'invalid-import',
      'no row names the columns; the table needs a "path" column and one for each tag',
    );
  const [headingRow, ...body] = rows.slice(rows.findIndex((row) => isHeading(row.cells)));
  const headings = headingRow!.cells.map((cell) => cell.trim());
  const pathColumn = headings.findIndex((heading) => PATH_HEADING.test(heading));
  const errorColumn = headings.findIndex((heading) => sameName(heading, 'error'));
  const columns = headings.flatMap((heading, index) =>
    heading === '' || PATH_HEADING.test(heading) || INFORMATION_HEADING.test(heading)
      ? []
      : { name: attributeOfHeading(heading, headings), index },
  );
  const repeated = columns.find(({ name }, i) => columns.findIndex((other) => sameName(other.name, name)) < i);
  if (repeated) throw importError(headingRow!.line, `two columns are both ${repeated.name}`);

  return body.flatMap(({ line, cells }) => {
    if (cells.slice(headings.length).some((cell) => cell.trim() !== '')) {
      throw importError(
        line,
        `there are more cells than the ${headings.length} columns; put quotes round a cell that holds the delimiter`,
      );
    }
    const path = cells[pathColumn]?.trim() ?? '';
    if (path === '') throw importError(line, 'the path is empty');
    // The empty cells of a file that could not be read must not erase its tags; nor may a row that stops short.
    if (cells[errorColumn]?.trim() || path === headings[pathColumn]) return [];
    const present = columns.filter(({ index }) => index < cells.length);
    return { line, path, cells: present.map(({ name, index }): [string, string] => [name, cells[index]!]) };
  });
}
