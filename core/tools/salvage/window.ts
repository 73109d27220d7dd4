import { NO_BYTES } from '../../asf/bytes.js';
import { AsfError } from '../../asf/error.js';
import type { ByteSource } from '../../asf/extent.js';
import { FileSource } from '../../io/source.js';

/** Small enough to stay in the processor's cache between being read and being parsed. */
const WINDOW_BYTES = 256 * 1024;
/** A walk over a file pauses after this many bytes. */
export const STEP_BYTES = 512 * 1024;

/** A stretch of a file in memory, which slides to wherever it is needed. */
export class Window {
  bytes = NO_BYTES;
  private offset = 0;
  private readonly buffer: Uint8Array;

  /** @param reach the most that one `load` asks for */
  constructor(
    private readonly source: ByteSource,
    reach: number,
  ) {
    this.buffer = new Uint8Array(Math.min(source.size, WINDOW_BYTES + 2 * reach));
  }

  /** Where `offset` stands in `bytes`, which then hold `length` more, or all up to the end of the file. */
  load(offset: number, length: number): number {
    const { source } = this;
    const end = Math.min(offset + length, source.size);
    if (offset >= this.offset && end <= this.offset + this.bytes.length) return offset - this.offset;
    const target = this.buffer.subarray(0, Math.max(0, source.size - offset));
    this.offset = offset;
    this.bytes = source instanceof FileSource ? target : source.read(offset, target.length);
    if (source instanceof FileSource && source.readInto(target, offset) < target.length) {
      throw new AsfError('changed', 'the file became shorter while it was being read');
    }
    return 0;
  }
}
