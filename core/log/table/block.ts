import { LOG_FIELDS } from '../fields.js';
import { foldText, type LogQuery, type QueryTerm } from '../query.js';
import { valueIn, type LogRow } from '../row.js';
import { Column } from './column.js';

export const BLOCK_ROWS = 2048;
/** A block is packed again once this many of its rows have changed. */
const MAX_LOOSE_ROWS = 128;

/** Consecutive rows of a table. A full block is packed into columns, and rows that change later lie loose on top. */
export class Block {
  length = 0;
  /** Rises with every change. */
  version = 0;
  byteLength = 0;
  private columns = new Map<string, Column>();
  private readonly loose = new Map<number, LogRow>();

  /** @param first the serial number of its first row in the table */
  constructor(readonly first: number) {}

  /** @param index of a row that it has, or its length to add one */
  set(index: number, row: LogRow): void {
    this.loose.set(index, row);
    this.length = Math.max(this.length, index + 1);
    this.version++;
    if (this.length === BLOCK_ROWS && this.loose.size > MAX_LOOSE_ROWS) this.pack();
  }

  value(index: number, field: string): string {
    const row = this.loose.get(index);
    return row ? valueIn(row, field) : (this.columns.get(field)?.at(index) ?? '-');
  }

  row(index: number): LogRow {
    const loose = this.loose.get(index);
    if (loose) return loose;
    const row: Record<string, string> = {};
    for (const [field, column] of this.columns) row[field] = column.at(index);
    return row as LogRow;
  }

  /** The indexes of the rows that match. A packed value is tested once, however many rows have it. */
  select(query: LogQuery): Uint16Array {
    const keep = new Uint8Array(this.length).fill(1);
    for (const term of this.columns.size > 0 ? query.terms : []) {
      const found = this.find(term);
      for (let i = 0; i < keep.length; i++) if (found[i] === Number(term.negated)) keep[i] = 0;
    }
    for (const [index, row] of this.loose) keep[index] = Number(query.matches(row));
    const indexes = new Uint16Array(keep.length);
    let count = 0;
    for (let i = 0; i < keep.length; i++) if (keep[i]) indexes[count++] = i;
    return indexes.slice(0, count);
  }

  private find({ field, needle, test }: QueryTerm): Uint8Array {
    const found = new Uint8Array(this.length);
    for (const column of field === undefined ? this.columns.values() : [this.columns.get(field)]) {
      if (!column) return found.fill(Number(test('-')));
      if (needle !== undefined && !foldText(column.text).includes(needle)) continue;
      const verdicts = column.map(test);
      for (let i = 0; i < found.length; i++) if (verdicts[column.codeAt(i)]) found[i] = 1;
    }
    return found;
  }

  private pack(): void {
    const rows = Array.from({ length: this.length }, (_, index) => this.loose.get(index));
    const fields = new Set<string>([...LOG_FIELDS, ...this.columns.keys()]);
    for (const row of this.loose.values()) {
      const names = Object.keys(row);
      for (let i = LOG_FIELDS.length; i < names.length; i++) fields.add(names[i]!);
    }
    const columnOf = (field: string): Column => {
      const old = this.columns.get(field);
      return new Column(rows.length, (i) => (rows[i] ? valueIn(rows[i], field) : (old?.at(i) ?? '-')));
    };
    this.columns = new Map([...fields].map((field) => [field, columnOf(field)]));
    this.byteLength = [...this.columns.values()].reduce((sum, column) => sum + column.byteLength, 0);
    this.loose.clear();
  }
}
