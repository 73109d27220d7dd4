import fs from 'node:fs';
import { NO_BYTES } from '../../asf/bytes.js';
import { AsfError } from '../../asf/error.js';
import type { ByteSource } from '../../asf/extent.js';
import { FileSource } from '../../io/source.js';

/** A walk over a file pauses after about this many bytes. */
export const STEP_BYTES = 1024 * 1024;

/** A stretch of a file in memory, which slides to wherever it is needed. */
export class Window implements AsyncDisposable {
  bytes = NO_BYTES;
  private offset = 0;
  private buffer: Uint8Array;
  private spare: Uint8Array | undefined;
  /** The next stretch, on its way into `spare`. Its length is 0 when the read failed. */
  private ahead: Promise<{ offset: number; length: number }> | undefined;

  /** @param reach the most that one `load` asks for */
  constructor(
    private readonly source: ByteSource,
    private readonly reach: number,
  ) {
    this.buffer = this.allocate();
  }

  /** Whether `load` would find these bytes without reading. */
  holds(offset: number, length: number): boolean {
    return offset >= this.offset && Math.min(offset + length, this.source.size) <= this.offset + this.bytes.length;
  }

  /** Where `offset` stands in `bytes`, which then hold `length` more, or all up to the end of the file. */
  load(offset: number, length: number): number {
    if (this.holds(offset, length)) return offset - this.offset;
    const { source } = this;
    const target = this.buffer.subarray(0, Math.max(0, source.size - offset));
    this.offset = offset;
    this.bytes = source instanceof FileSource ? target : source.read(offset, target.length);
    if (source instanceof FileSource && source.readInto(target, offset) < target.length) {
      throw new AsfError('changed', 'the file became shorter while it was being read');
    }
    return 0;
  }

  /** Moves on to the stretch that was read ahead, and has another thread read the one behind it meanwhile. */
  async advance(offset: number): Promise<void> {
    const { source, reach } = this;
    if (!(source instanceof FileSource) || this.holds(offset, reach)) return;
    const next = await this.ahead;
    this.ahead = undefined;
    if (next && next.offset <= offset && offset < next.offset + next.length) {
      [this.buffer, this.spare] = [this.spare!, this.buffer];
      [this.offset, this.bytes] = [next.offset, this.buffer.subarray(0, next.length)];
    }
    this.load(offset, reach);
    const end = this.offset + this.bytes.length;
    if (end >= source.size) return;
    const target = (this.spare ??= this.allocate()).subarray(0, source.size - end + reach);
    // A failure shows again, with its proper error, when `load` reads the same bytes.
    this.ahead = new Promise((resolve) => {
      fs.read(source.descriptor, target, 0, target.length, end - reach, (error, length) =>
        resolve({ offset: end - reach, length: error ? 0 : length }),
      );
    });
  }

  /** The file must stay open until this has resolved. */
  async [Symbol.asyncDispose](): Promise<void> {
    await this.ahead;
  }

  private allocate(): Uint8Array {
    return new Uint8Array(Buffer.allocUnsafeSlow(Math.min(this.source.size, STEP_BYTES + 2 * this.reach)).buffer);
  }
}
