import type { LogRow } from '../row.js';
import { Block, BLOCK_ROWS } from './block.js';

export const MAX_TABLE_ROWS = 1_000_000;
const MAX_TABLE_BYTES = 400e6;

/** The latest rows of a log, compactly. Each has a serial number that stays when older ones are dropped. */
export class LogTable {
  /** Oldest first. */
  blocks: Block[] = [];
  /** The columns that are not among the 52. */
  readonly extraFields = new Set<string>();
  /** How many rows were let go to stay within the limits. */
  dropped = 0;
  /** Rises with every change. */
  version = 0;
  /** The serial number that the next row gets. */
  next = 0;

  constructor(private readonly maxRows = MAX_TABLE_ROWS) {}

  get length(): number {
    return this.next - (this.blocks[0]?.first ?? this.next);
  }

  append(row: LogRow): number {
    let block = this.blocks.at(-1);
    if (!block || block.length === BLOCK_ROWS) {
      this.trim();
      this.blocks.push((block = new Block(this.next)));
    }
    block.set(block.length, row);
    this.version++;
    return this.next++;
  }

  /** Does nothing when that row has been dropped. */
  replace(serial: number, row: LogRow): void {
    const block = this.blockOf(serial);
    block?.set(serial - block.first, row);
    this.version++;
  }

  row(serial: number): LogRow | undefined {
    const block = this.blockOf(serial);
    return block?.row(serial - block.first);
  }

  clear(): void {
    [this.blocks, this.dropped] = [[], 0];
    this.version++;
  }

  private blockOf(serial: number): Block | undefined {
    return serial < this.next
      ? this.blocks[Math.floor((serial - (this.blocks[0]?.first ?? 0)) / BLOCK_ROWS)]
      : undefined;
  }

  private trim(): void {
    let bytes = this.blocks.reduce((sum, block) => sum + block.byteLength, 0);
    while (this.length - BLOCK_ROWS >= this.maxRows || bytes > MAX_TABLE_BYTES) {
      bytes -= this.blocks.shift()!.byteLength;
      this.dropped += BLOCK_ROWS;
    }
  }
}
