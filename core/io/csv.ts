import Papa from 'papaparse';
import { AsfError } from '../asf/error.js';

/** What a spreadsheet would run as a formula, behind any apostrophes that already guard it. */
const FORMULA_START = /^'*(?:\s*[=+\-@＝＋－＠]|[\t\r\n])/;
const DELIMITERS = [',', ';', '\t', '|'];

export interface CsvRow {
  /** Where the row starts, counting from 1. */
  line: number;
  cells: string[];
}

/** One line with its ending. A cell that could start a formula gets an apostrophe, which `parseCsv` takes off. */
export function csvLine(cells: readonly string[]): string {
  const guarded = cells.map((cell) => (FORMULA_START.test(cell) ? `'${cell}` : cell));
  // Quoting the other delimiters keeps a spreadsheet that splits on them from finding a new cell start.
  return `${Papa.unparse([guarded], { quotes: (cell: string) => /[;\t|]/.test(cell) })}\r\n`;
}

/** With a byte-order mark, without which Excel assumes a legacy code page. */
export function csvFile(rows: readonly (readonly string[])[]): string {
  return `\uFEFF${rows.map(csvLine).join('')}`;
}

function unguard(cell: string): string {
  return cell.startsWith("'") && FORMULA_START.test(cell) ? cell.slice(1) : cell;
}

function split(text: string, delimiter: string): { rows: CsvRow[]; badLine?: number } {
  const rows: CsvRow[] = [];
  let [line, position] = [1, 0];
  let badLine: number | undefined;
  // Some exporters put a space between the delimiter and an opening quote.
  const cellPattern = new RegExp(`(^|[\\n${delimiter}]) *("[^"]*(?:""[^"]*)*")`, 'g');
  const tight = text.includes(`${delimiter} "`) ? text.replace(cellPattern, '$1$2') : text;
  Papa.parse<string[]>(tight, {
    delimiter,
    newline: '\n',
    step({ data, errors, meta }) {
      if (errors.length > 0) badLine ??= line;
      if (data.some((cell) => cell.trim() !== '')) rows.push({ line, cells: data.map(unguard) });
      line += tight.slice(position, meta.cursor).split('\n').length - 1;
      position = meta.cursor;
    },
  });
  return { rows, badLine };
}

/**
 * The non-empty rows of a table, split at whichever delimiter gives the most rows that `recognises` knows.
 * Undefined when no delimiter gives one.
 */
export function parseCsv(text: string, recognises: (cells: string[]) => boolean): CsvRow[] | undefined {
  const hint = /^"?sep=(.)"?[,;\t]*\n/i.exec(text);
  const body = hint ? `\n${text.slice(hint[0].length)}` : text;
  const [best] = (hint && DELIMITERS.includes(hint[1]!) ? [hint[1]!] : DELIMITERS)
    .filter((delimiter) => body.includes(delimiter))
    .map((delimiter) => split(body, delimiter))
    .map((table) => ({ ...table, score: table.rows.filter((row) => recognises(row.cells)).length }))
    .sort((a, b) => b.score - a.score);
  if (!best?.score) return undefined;
  if (best.badLine !== undefined) {
    throw new AsfError('invalid-import', `line ${best.badLine}: a quoted cell is not closed properly`);
  }
  return best.rows;
}
