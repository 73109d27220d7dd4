const SMALLEST_BUFFER = 256;
const MAX_IDLE_BYTES = 32 * 1024 * 1024;

/** Lends memory for samples and takes it back, so that a long write allocates nothing new. */
export class BufferPool {
  private readonly idle = new Map<number, ArrayBufferLike[]>();
  private readonly lent = new WeakSet<ArrayBufferLike>();
  private idleBytes = 0;

  /** Its content is whatever the last user left. */
  allocate(size: number): Uint8Array {
    const capacity = 2 ** (32 - Math.clz32(Math.max(size, SMALLEST_BUFFER) - 1));
    const reused = this.idle.get(capacity)?.pop();
    if (reused) this.idleBytes -= capacity;
    const memory = reused ?? new ArrayBuffer(capacity);
    this.lent.add(memory);
    return new Uint8Array(memory, 0, size);
  }

  owns(data: Uint8Array): boolean {
    return this.lent.has(data.buffer);
  }

  /** Memory from elsewhere is ignored. */
  release({ buffer }: Uint8Array): void {
    if (!this.lent.delete(buffer) || this.idleBytes + buffer.byteLength > MAX_IDLE_BYTES) return;
    this.idleBytes += buffer.byteLength;
    const idle = this.idle.get(buffer.byteLength);
    if (idle) idle.push(buffer);
    else this.idle.set(buffer.byteLength, [buffer]);
  }
}
