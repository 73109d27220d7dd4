// How tags look in the cells of a table, and what an edited cell changes. Pure, so the window can preview it.
import { messageOf } from '../../asf/error.js';
import { findAttributes, sameName, setAttribute, textsOf, type Attribute } from '../attributes.js';
import { FIELD_IDS, FIELDS, readField, writeField } from '../fields.js';
import { isMultiValued, knownAttribute } from '../known-attributes.js';
import { importError } from './event-list.js';

/** Between several values in one cell. Semicolons and slashes occur in real names; this does not. */
const VALUE_SEPARATOR = '\\\\';

export interface TagRow {
  line: number;
  path: string;
  /** Attribute names with their cells. An empty cell removes the tag. */
  cells: [name: string, text: string][];
}

export function cellOf(attributes: readonly Attribute[], name: string): string {
  const values = name === FIELDS.track.attribute ? readField(attributes, 'track') : textsOf(attributes, name);
  return values.join(VALUE_SEPARATOR);
}

/** Spreadsheets trim cells, change line endings and write TRUE for true; none of that is an edit. */
function isSameCell(cell: string, attributes: readonly Attribute[], name: string): boolean {
  const tidy = (text: string): string => text.replace(/\r\n?/g, '\n').trim().normalize();
  const [was, is] = [tidy(cellOf(attributes, name)), tidy(cell)];
  return was === is || (findAttributes(attributes, name)[0]?.type === 'bool' && sameName(was, is));
}

/** The columns that would give a file a tag which neither it nor Windows knows; they may be notes or misspelt. */
export function unknownColumns(attributes: readonly Attribute[], { cells }: TagRow): string[] {
  return cells.flatMap(([name, cell]) =>
    cell.trim() !== '' && !knownAttribute(name) && findAttributes(attributes, name).length === 0 ? name : [],
  );
}

export const unknownColumnNote = (name: string): string =>
  `the column "${name}" is no standard tag, and becomes a new one`;

/** Data tools write a column of whole numbers as 3.0 when it has gaps. */
function withoutPoint(name: string, cell: string): string {
  const counts = [FIELDS.track, FIELDS.disc, FIELDS.year].some(({ attribute }) => attribute === name);
  return counts ? cell.replace(/^\s*(\d+)[.,]0+\s*$/, '$1') : cell;
}

export function applyTagRow(attributes: readonly Attribute[], { line, cells }: TagRow): readonly Attribute[] {
  try {
    return cells.reduce((result, [name, written]) => {
      const cell = withoutPoint(name, written);
      if (isSameCell(cell, attributes, name)) return result;
      const several = isMultiValued(name) || textsOf(attributes, name).length > 1;
      const values = (several ? cell.split(VALUE_SEPARATOR) : [cell]).map((text) => text.trim()).filter(Boolean);
      const field = FIELD_IDS.find((id) => FIELDS[id].attribute === name);
      return field ? writeField(result, field, values) : setAttribute(result, name, values);
    }, attributes);
  } catch (error) {
    throw importError(line, messageOf(error));
  }
}

/** Finds the open file that a row means: by its whole path, or else by the longest ending that only one file has. */
export function pathMatcher(paths: readonly string[]): (written: string) => string | undefined {
  const partsOf = (path: string): string[] =>
    path
      .normalize()
      .split(/[\\/]+/)
      .filter((part) => part !== '.');
  const byEnding = new Map<string, string[]>();
  for (const path of paths) {
    const parts = partsOf(path.toLowerCase());
    for (let i = 0; i < parts.length; i++) {
      const ending = parts.slice(i).join('/');
      const group = byEnding.get(ending);
      if (group) group.push(path);
      else byEnding.set(ending, [path]);
    }
  }
  return (written) => {
    const parts = partsOf(written.toLowerCase());
    // A moved folder keeps the file's name and its own; the name alone counts only when it is all that is written.
    for (let i = 0; i < Math.max(1, parts.length - 1); i++) {
      const found = byEnding.get(parts.slice(i).join('/'));
      if (found) return found.length === 1 ? found[0] : found.find((path) => path === written);
    }
    return undefined;
  };
}
