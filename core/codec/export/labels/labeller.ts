// node-av cannot give FFmpeg's muxers chapters, and they drop repeated and unknown tags. So labels are written here,
// into room that the muxer has left.
import type { FileHandle } from 'node:fs/promises';
import { AsfError } from '../../../asf/error.js';
import type { Muxer } from '../muxer.js';

export interface Labeller {
  /** How many bytes the muxer is to leave empty ahead of the media. */
  room: number;
  /** Gives the muxer what it can write itself. */
  prepare?(muxer: Muxer): void;
  /** Completes the finished file. */
  finish(handle: FileHandle): Promise<void>;
}

/** Left over for whoever edits the tags next. */
export const SPARE_ROOM = 4096;

export async function readAt(handle: FileHandle, offset: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await handle.read(Buffer.alloc(length), 0, length, offset);
  return buffer.subarray(0, bytesRead);
}

/** An unsigned big-endian number. */
export function bigEndian(value: number, size: 1 | 2 | 3 | 4 | 8): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64BE(BigInt(Math.round(value)));
  return bytes.subarray(8 - size);
}

export const latin1 = (text: string): Buffer => Buffer.from(text, 'latin1');

/** At most `limit` bytes of UTF-8, cut between characters. */
export function utf8Within(text: string, limit: number): Buffer {
  const bytes = Buffer.alloc(Math.min(limit, Buffer.byteLength(text)));
  return bytes.subarray(0, bytes.write(text));
}

export function noRoom(): AsfError {
  return new AsfError('codec-failed', 'could not write the tags: the file is not laid out as expected');
}
