// A table filtered and sorted. Each block is selected and sorted by itself and only when it changes; a page is then cut
// across the blocks by bisection, so a million rows are never sorted as one list.
import { countWhile } from '../../asf/search.js';
import { Pace } from '../../read/scan.js';
import type { LogQuery } from '../query.js';
import type { LogRow } from '../row.js';
import { LogSummary, type LogStats } from '../summary.js';
import type { Block } from './block.js';
import type { LogTable } from './table.js';

export interface TableSort {
  field: string;
  descending: boolean;
}

export interface NumberedRow {
  serial: number;
  row: LogRow;
}

/** Empty values come first, then numbers, then text. */
type Key = number | string;

interface Part {
  block: Block;
  version: number;
  /** Of the rows that match, in ascending order of key and then of serial number. */
  indexes: Uint16Array;
  keys?: Key[];
  summary?: LogSummary;
}

type Place = [part: Part, position: number];

function keyOf(value: string): Key {
  if (value === '-') return -Infinity;
  if (/^-?\d+(\.\d+)?$/.test(value)) return Number(value);
  return /^\d+(\.\d+){3}$/.test(value) ? value.replace(/\d+/g, (part) => part.padStart(3, '0')) : value.toLowerCase();
}

function compareKeys(a: Key, b: Key): number {
  if (typeof a !== typeof b) return typeof a === 'number' ? -1 : 1;
  return a < b ? -1 : Number(a > b);
}

const serialAt = ([{ block, indexes }, position]: Place): number => block.first + indexes[position]!;

function comparePlaces(a: Place, b: Place): number {
  return (a[0].keys ? compareKeys(a[0].keys[a[1]]!, b[0].keys![b[1]]!) : 0) || serialAt(a) - serialAt(b);
}

export class TableView {
  count = 0;
  private parts: Part[] = [];

  constructor(
    private readonly table: LogTable,
    private readonly query: LogQuery,
    private readonly sort?: TableSort,
  ) {}

  /** Catches up with the table, sharing the thread as it goes. Between two calls, the order stands still. */
  async refresh(signal?: AbortSignal): Promise<void> {
    const pace = new Pace({ signal });
    const known = new Map(this.parts.map((part) => [part.block, part]));
    const parts: Part[] = [];
    for (const block of [...this.table.blocks]) {
      const part = known.get(block);
      parts.push(part?.version === block.version ? part : this.select(block));
      if (pace.due) await pace.breathe(0);
    }
    this.parts = parts;
    this.count = parts.reduce((sum, { indexes }) => sum + indexes.length, 0);
  }

  /** A view that keeps the present order, whatever becomes of this one. */
  frozen(): TableView {
    return Object.assign(new TableView(this.table, this.query, this.sort), { parts: this.parts, count: this.count });
  }

  /** The rows from one position up to another. */
  page(from: number, to: number): NumberedRow[] {
    const clamp = (position: number): number => Math.max(0, Math.min(position, this.count));
    const reversed = this.sort?.descending ?? false;
    const [low, high] = reversed ? [this.count - clamp(to), this.count - clamp(from)] : [clamp(from), clamp(to)];
    const [starts, ends] = [this.cutAt(low), this.cutAt(high)];
    const places = this.parts.flatMap((part, i) =>
      Array.from({ length: ends[i]! - starts[i]! }, (_, n): Place => [part, starts[i]! + n]),
    );
    places.sort(comparePlaces);
    if (reversed) places.reverse();
    return places.map((place) => ({ serial: serialAt(place), row: place[0].block.row(place[0].indexes[place[1]]!) }));
  }

  /** Where a row stands; undefined when it does not match. */
  positionOf(serial: number): number | undefined {
    const part = this.parts.findLast(({ block }) => block.first <= serial);
    const position = part?.indexes.indexOf(serial - part.block.first) ?? -1;
    if (!part || position < 0) return undefined;
    const rank = this.cutBefore([part, position]).reduce((sum, count) => sum + count, 0);
    return this.sort?.descending ? this.count - 1 - rank : rank;
  }

  async stats(signal?: AbortSignal): Promise<LogStats> {
    const [pace, total] = [new Pace({ signal }), new LogSummary()];
    for (const part of this.parts) {
      if (!part.summary) {
        part.summary = new LogSummary();
        for (const index of part.indexes) part.summary.add((field) => part.block.value(index, field));
      }
      total.merge(part.summary);
      if (pace.due) await pace.breathe(0);
    }
    return total.result();
  }

  private select(block: Block): Part {
    const part = { block, version: block.version, indexes: block.select(this.query) };
    const field = this.sort?.field;
    if (field === undefined) return part;
    const known = new Map<string, Key>();
    const keyAt = (index: number): Key => {
      const timed = field === 'date' || field === 'time';
      const value = timed ? `${block.value(index, 'date')} ${block.value(index, 'time')}` : block.value(index, field);
      return known.get(value) ?? known.set(value, keyOf(value)).get(value)!;
    };
    const keyed = Array.from(part.indexes, (index) => ({ index, key: keyAt(index) }));
    keyed.sort((a, b) => compareKeys(a.key, b.key));
    return { ...part, indexes: Uint16Array.from(keyed, ({ index }) => index), keys: keyed.map(({ key }) => key) };
  }

  /** For each part, how many of its rows come before this one. */
  private cutBefore(pivot: Place, low?: number[], high?: number[]): number[] {
    return this.parts.map((part, i) => {
      const [start, end] = [low?.[i] ?? 0, high?.[i] ?? part.indexes.length];
      return start + countWhile(end - start, (n) => comparePlaces([part, start + n], pivot) < 0);
    });
  }

  /** For each part, how many of its rows are among the first `rank` of all. */
  private cutAt(rank: number): number[] {
    let [low, high] = [this.parts.map(() => 0), this.parts.map(({ indexes }) => indexes.length)];
    for (;;) {
      const middles = this.parts.flatMap((part, i): Place[] =>
        high[i]! > low[i]! ? [[part, (low[i]! + high[i]!) >> 1]] : [],
      );
      if (middles.length === 0) return low;
      const pivot = middles.sort(comparePlaces)[middles.length >> 1]!;
      const cut = this.cutBefore(pivot, low, high);
      const before = cut.reduce((sum, count) => sum + count, 0);
      if (before === rank) return cut;
      if (before > rank) high = cut;
      else low = cut.map((count, i) => (this.parts[i] === pivot[0] ? count + 1 : count));
    }
  }
}
