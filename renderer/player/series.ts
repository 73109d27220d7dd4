const BLOCK = 64;

/** A long row of small numbers that grows as it is measured, and gives the highest of any stretch quickly. */
export class Series<Values extends Uint8Array | Float32Array> {
  length = 0;
  private values: Values;
  /** The highest of each block. */
  private blocks: Values;

  constructor(private readonly Storage: new (length: number) => Values) {
    this.values = new Storage(BLOCK);
    this.blocks = new Storage(1);
  }

  at(index: number): number {
    return this.values[index] ?? 0;
  }

  /** Valid until the next change. */
  all(): Values {
    return this.values.subarray(0, this.length) as Values;
  }

  /** A value never falls. */
  raise(index: number, value: number): void {
    if (index >= this.values.length) this.grow(index + 1);
    this.length = Math.max(this.length, index + 1);
    const block = Math.floor(index / BLOCK);
    if (value > this.values[index]!) this.values[index] = value;
    if (value > this.blocks[block]!) this.blocks[block] = value;
  }

  highest(from: number, to: number): number {
    const end = Math.min(to, this.length);
    let highest = 0;
    for (let at = Math.max(0, from); at < end;) {
      const whole = at % BLOCK === 0 && at + BLOCK <= end;
      highest = Math.max(highest, whole ? this.blocks[at / BLOCK]! : this.values[at]!);
      at += whole ? BLOCK : 1;
    }
    return highest;
  }

  private grow(least: number): void {
    const { values, blocks } = this;
    this.blocks = new this.Storage(Math.max(2 * blocks.length, Math.ceil(least / BLOCK)));
    this.values = new this.Storage(this.blocks.length * BLOCK);
    this.values.set(values);
    this.blocks.set(blocks);
  }
}
