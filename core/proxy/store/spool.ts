// A file that is read while it is being written.
import fs from 'node:fs';
import { promisify } from 'node:util';
import { AsfError } from '../../asf/error.js';
import type { ByteSource } from '../../asf/extent.js';

const [readAt, writeAt, sync] = [promisify(fs.read), promisify(fs.write), promisify(fs.fsync)];

export class Spool {
  /** How much may be read. */
  size = 0;
  written = 0;
  /** `complete` has all that the origin sent, whether or not it was kept. */
  state: 'growing' | 'complete' | 'broken' = 'growing';
  error?: unknown;
  private readonly descriptor: number;
  private readonly waiting = new Set<() => void>();
  /** The writer is the first. */
  private users = 1;

  constructor(
    readonly path: string,
    readonly expectedSize?: number,
  ) {
    this.descriptor = fs.openSync(path, 'wx+', 0o600);
  }

  get hasReaders(): boolean {
    return this.users > 1;
  }

  /** The last bytes are held back until `end`, so that a client who has them all will find the entry next time. */
  async append(bytes: Uint8Array): Promise<void> {
    for (let done = 0; done < bytes.length;) {
      done += (await writeAt(this.descriptor, bytes, done, bytes.length - done, this.written + done)).bytesWritten;
    }
    this.written += bytes.length;
    if (this.written === this.expectedSize) return;
    this.size = this.written;
    this.wake();
  }

  async flush(): Promise<fs.Stats> {
    await sync(this.descriptor);
    return fs.fstatSync(this.descriptor);
  }

  /** Called once, by the writer. */
  end(error?: unknown): void {
    [this.state, this.error, this.size] = [error === undefined ? 'complete' : 'broken', error, this.written];
    this.wake();
    this.release();
  }

  /** Keeps the file open until the function that it returns is called. */
  retain(): () => void {
    let held = true;
    this.users++;
    return () => {
      if (held) this.release();
      held = false;
    };
  }

  /** Resolves when `size` bytes can be read, or nothing more will come, or the patience has run out. */
  async waitFor(size: number, signal?: AbortSignal, patienceMs?: number): Promise<void> {
    const arrived = (): boolean => this.size >= size || this.state !== 'growing' || !!signal?.aborted;
    if (!arrived()) {
      await new Promise<void>((resolve) => {
        const timer = patienceMs === undefined ? undefined : setTimeout(() => stop(), patienceMs);
        const check = (): unknown => arrived() && stop();
        const stop = (): void => {
          clearTimeout(timer);
          this.waiting.delete(check);
          signal?.removeEventListener('abort', check);
          resolve();
        };
        this.waiting.add(check);
        signal?.addEventListener('abort', check);
      });
    }
    signal?.throwIfAborted();
  }

  async read(offset: number, length: number): Promise<Buffer> {
    if (this.users === 0) throw new AsfError('closed', 'the download has been closed');
    const release = this.retain();
    try {
      const { bytesRead, buffer } = await readAt(this.descriptor, Buffer.allocUnsafe(length), 0, length, offset);
      if (bytesRead < length) throw new AsfError('changed', 'a file in the cache became shorter while it was read');
      return buffer;
    } finally {
      release();
    }
  }

  /** What has been written so far, for reading at once. */
  snapshot(size = this.size): ByteSource {
    return {
      size,
      read: (offset, length) => {
        const bytes = new Uint8Array(Math.max(0, Math.min(length, size - offset)));
        return bytes.subarray(0, fs.readSync(this.descriptor, bytes, 0, bytes.length, offset));
      },
    };
  }

  private release(): void {
    if (--this.users === 0) fs.closeSync(this.descriptor);
  }

  private wake(): void {
    for (const check of this.waiting) check();
  }
}
