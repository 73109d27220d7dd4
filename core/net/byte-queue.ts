/** Gathers what arrives on a connection until a whole message is there. */
export class ByteQueue {
  private chunks: Buffer[] = [];
  length = 0;

  push(chunk: Uint8Array): void {
    this.chunks.push(Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length));
    this.length += chunk.length;
  }

  /** The first bytes, or all that there are when they are fewer. */
  peek(length: number): Buffer {
    if (this.chunks.length !== 1 && (this.chunks[0]?.length ?? 0) < length) this.chunks = [Buffer.concat(this.chunks)];
    return this.chunks[0]?.subarray(0, length) ?? Buffer.alloc(0);
  }

  take(length: number): Buffer {
    const taken = this.peek(length);
    const rest = this.chunks[0]?.subarray(taken.length);
    if (rest?.length) this.chunks[0] = rest;
    else this.chunks.shift();
    this.length -= taken.length;
    return taken;
  }
}
