/** The values of one field in a block. Each different value is held once, and all of them in one string. */
export class Column {
  /** The different values, each followed by a line break. */
  readonly text: string;
  private readonly ends: Uint32Array;
  /** Undefined when every row has the same value. */
  private readonly codes?: Uint8Array | Uint16Array;

  constructor(count: number, valueAt: (row: number) => string) {
    const known = new Map<string, number>();
    const codes = new Uint16Array(count);
    let [previous, code]: [string | undefined, number] = [undefined, 0];
    for (let row = 0; row < count; row++) {
      const value = valueAt(row);
      if (value !== previous) code = known.get(value) ?? known.set(value, known.size).size - 1;
      previous = value;
      codes[row] = code;
    }
    // Joining copies the values, which may be slices that keep a whole chunk of a file alive.
    this.text = [...known.keys(), ''].join('\n');
    let end = 0;
    this.ends = Uint32Array.from(known.keys(), (value) => (end += value.length + 1));
    if (known.size > 1) this.codes = known.size > 256 ? codes : Uint8Array.from(codes);
  }

  get byteLength(): number {
    return this.text.length + this.ends.byteLength + (this.codes?.byteLength ?? 0);
  }

  codeAt(row: number): number {
    return this.codes ? this.codes[row]! : 0;
  }

  at(row: number): string {
    return this.valueOf(this.codeAt(row));
  }

  /** Something for each different value, by its code. */
  map<T>(convert: (value: string) => T): T[] {
    return Array.from(this.ends, (_, code) => convert(this.valueOf(code)));
  }

  private valueOf(code: number): string {
    return this.text.slice(code === 0 ? 0 : this.ends[code - 1], this.ends[code]! - 1);
  }
}
