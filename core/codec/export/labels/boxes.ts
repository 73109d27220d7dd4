// The boxes that an MP4 file is made of. ISO/IEC 14496-12.
import { bigEndian, latin1, utf8Within } from './labeller.js';

export interface Box {
  type: string;
  body: Buffer;
}

export const words = (...values: number[]): Buffer => Buffer.concat(values.map((value) => bigEndian(value, 4)));

export function box(type: string, parts: readonly Uint8Array[]): Buffer {
  const body = Buffer.concat(parts);
  return Buffer.concat([words(8 + body.length), latin1(type), body]);
}

export function childrenOf(bytes: Buffer): Box[] {
  const boxes: Box[] = [];
  for (let at = 0; at + 8 <= bytes.length; at += Math.max(8, bytes.readUInt32BE(at))) {
    boxes.push({
      type: bytes.toString('latin1', at + 4, at + 8),
      body: bytes.subarray(at + 8, at + bytes.readUInt32BE(at)),
    });
  }
  return boxes;
}

/** 3GPP timed text: centred at the bottom, in white 16-point Arial on nothing. */
export const TEXT_SAMPLE_DESCRIPTION = Buffer.concat([
  words(0),
  Buffer.of(1, 0xff),
  words(0, 0, 0, 0),
  Buffer.of(0, 1, 0, 16),
  words(0xffffffff),
  box('ftab', [Buffer.of(0, 1, 0, 1, 5), latin1('Arial')]),
]);

export function textSample(text: string): Buffer {
  const bytes = utf8Within(text, 0xffff);
  return Buffer.concat([bigEndian(bytes.length, 2), bytes]);
}
