import fs from 'node:fs';
import { AsfError } from '../asf/error.js';
import type { ByteSource } from '../asf/extent.js';
import { declaredHeaderSize, HEADER_PREFIX_SIZE, headerCutOff } from '../asf/header.js';
import { explainIoError } from './errors.js';

/** Enough of a file's status to notice that another program has changed or replaced it. */
export interface FileStamp {
  size: number;
  modifiedMs: number;
  inode: number;
}

export function stampOf(stats: fs.Stats): FileStamp {
  return { size: stats.size, modifiedMs: stats.mtimeMs, inode: stats.ino };
}

export function sameStamp(a: FileStamp, b: FileStamp): boolean {
  return a.size === b.size && a.modifiedMs === b.modifiedMs && a.inode === b.inode;
}

/** Most headers fit, so most files cost one read. */
const HEAD_SIZE = 8 * 1024;
/** Without O_NONBLOCK, opening a named pipe would wait for a writer. */
const READ_FLAGS = fs.constants.O_RDONLY | (fs.constants.O_NONBLOCK ?? 0);

/** A regular file, open for reading at any position. */
export class FileSource implements ByteSource, Disposable {
  readonly descriptor: number;
  readonly size: number;
  readonly stamp: FileStamp;
  private head?: Uint8Array;
  private closed = false;

  constructor(readonly path: string) {
    try {
      this.descriptor = fs.openSync(path, READ_FLAGS);
    } catch (error) {
      throw explainIoError(error);
    }
    const stats = fs.fstatSync(this.descriptor);
    if (!stats.isFile()) {
      this.close();
      const what = stats.isDirectory() ? 'a folder' : 'not a regular file';
      throw new AsfError('not-a-file', `this is ${what}; name a file`);
    }
    this.size = stats.size;
    this.stamp = stampOf(stats);
  }

  read(offset: number, length: number): Uint8Array {
    const end = Math.min(offset + length, this.size);
    if (end <= offset) return new Uint8Array(0);
    if (end > HEAD_SIZE) return this.readFresh(offset, end - offset);
    this.head ??= this.readFresh(0, Math.min(HEAD_SIZE, this.size));
    return this.head.subarray(offset, end);
  }

  /** Fills `target` and returns how much was read, which is less only at the end of the file. */
  readInto(target: Uint8Array, offset: number): number {
    let filled = 0;
    try {
      while (filled < target.length) {
        const count = fs.readSync(this.descriptor, target, filled, target.length - filled, offset + filled);
        if (count === 0) break;
        filled += count;
      }
    } catch (error) {
      throw explainIoError(error);
    }
    return filled;
  }

  private readFresh(offset: number, length: number): Uint8Array {
    // A plain Uint8Array, whose subarrays are much cheaper than a Buffer's.
    const bytes = new Uint8Array(Buffer.allocUnsafeSlow(length).buffer, 0, length);
    return bytes.subarray(0, this.readInto(bytes, offset));
  }

  close(): void {
    if (!this.closed) fs.closeSync(this.descriptor);
    this.closed = true;
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

/** Where `peekHeader` reads to. Allocating it afresh would cost a folder scan more than the reading does. */
const peeked = new Uint8Array(64 * 1024);

/** The Header object of a regular file in the fewest system calls. The next call overwrites the result. */
export function peekHeader(path: string): Uint8Array {
  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(path, READ_FLAGS);
    let filled = fs.readSync(descriptor, peeked, 0, HEAD_SIZE, 0);
    const size = declaredHeaderSize(peeked.subarray(0, filled));
    if (size > filled && size <= peeked.length)
      filled += fs.readSync(descriptor, peeked, filled, size - filled, filled);
    if (size <= filled) return peeked.subarray(0, size);
  } catch (error) {
    throw explainIoError(error);
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
  using source = new FileSource(path);
  return readHeaderBytes(source);
}

export function memorySource(bytes: Uint8Array): ByteSource {
  return { size: bytes.length, read: (offset, length) => bytes.subarray(offset, offset + length) };
}

/** The bytes of the Header object. Its size is checked against the source before anything is allocated. */
export function readHeaderBytes(source: ByteSource): Uint8Array {
  const size = declaredHeaderSize(source.read(0, HEADER_PREFIX_SIZE));
  if (size > source.size) throw headerCutOff(size, source.size);
  return source.read(0, size);
}
