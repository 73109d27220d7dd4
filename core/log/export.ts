import { csvLine } from '../io/csv.js';
import { LOG_FIELDS } from './fields.js';
import { logValue } from './record.js';
import { CACHE_FIELDS, valueIn, type LogRow } from './row.js';

export type LogFormat = 'w3c' | 'json' | 'csv';

export interface LogFormatter {
  head: string;
  /** With its line ending. */
  line(row: LogRow): string;
}

/**
 * `w3c` is a log file in UTC, `json` has one object a line, and in `csv` no cell can start a formula.
 * @param extraFields the columns of the source that are not among the 52
 */
export function logFormatter(format: LogFormat, extraFields: readonly string[] = []): LogFormatter {
  if (format === 'json') return { head: '', line: (row) => `${JSON.stringify(row)}\n` };
  if (format === 'w3c') {
    const fields = [...LOG_FIELDS, ...extraFields];
    const directives = ['Software: ASF Workbench', 'Version: 1.0', 'TimeFormat: UTC', 'EncodingFormat: UTF-8'];
    return {
      head: [...directives, `Fields: ${fields.join(' ')}`].map((line) => `#${line}\n`).join(''),
      line: (row) => `${fields.map((field) => logValue(valueIn(row, field))).join(' ')}\n`,
    };
  }
  const fields = [...new Set([...LOG_FIELDS, ...CACHE_FIELDS, ...extraFields])];
  const cellsOf = (row: LogRow): string[] => fields.map((field) => valueIn(row, field).replace(/^-$/, ''));
  // Without the mark, Excel assumes a legacy code page.
  return { head: `\uFEFF${csvLine(fields)}`, line: (row) => csvLine(cellsOf(row)) };
}
