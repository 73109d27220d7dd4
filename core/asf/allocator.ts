import { AsfError } from './error.js';

/** Supplies the memory of samples, in place of a new buffer for each. */
export interface SampleAllocator {
  /** Must return at least `size` bytes. The sample's `data` is a view of their start. */
  allocate(size: number, stream: number): Uint8Array;
  /** Gets back the data of a sample that will not be delivered. */
  release?(data: Uint8Array): void;
}

/** Exactly `size` bytes, from the allocator where there is one. */
export function allocateFrom(allocator: SampleAllocator | undefined, size: number, stream: number): Uint8Array {
  if (!allocator) return new Uint8Array(size);
  const buffer = allocator.allocate(size, stream);
  if (buffer.length < size) {
    throw new AsfError('buffer-too-small', `the allocator gave ${buffer.length} bytes for a sample of ${size}`);
  }
  return buffer.length === size ? buffer : buffer.subarray(0, size);
}

const SMALLEST_SIZE_CLASS = 8;

/** Reuses buffers, in sizes that are powers of two. Hand each sample's `data` to `release` when done with it. */
export class BufferPool implements SampleAllocator {
  /** How many buffers have been created. It stops rising once reading is steady. */
  created = 0;
  private readonly free: Uint8Array[][] = [];
  private readonly entries = new WeakMap<ArrayBufferLike, { whole: Uint8Array; shelf: Uint8Array[]; lent: boolean }>();

  allocate(size: number): Uint8Array {
    const sizeClass = Math.max(SMALLEST_SIZE_CLASS, 32 - Math.clz32(Math.max(1, size) - 1));
    const shelf = (this.free[sizeClass] ??= []);
    let whole = shelf.pop();
    if (whole) this.entries.get(whole.buffer)!.lent = true;
    else {
      whole = new Uint8Array(2 ** sizeClass);
      this.entries.set(whole.buffer, { whole, shelf, lent: true });
      this.created++;
    }
    return whole;
  }

  /** Memory that is not the pool's, or is already back, is ignored. */
  release(data: Uint8Array): void {
    const entry = this.entries.get(data.buffer);
    if (!entry?.lent) return;
    entry.lent = false;
    entry.shelf.push(entry.whole);
  }
}
