import { AsfError } from './error.js';
import { objectName, type Guid } from './guids.js';

const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).toUpperCase().padStart(2, '0'));
/** Where each written pair of digits is stored: the first three groups are little-endian. */
const GUID_BYTE_ORDER = [3, 2, 1, 0, 5, 4, 7, 6, 8, 9, 10, 11, 12, 13, 14, 15];
const GUID_CACHE_LIMIT = 512;
const guidCache = new Map<number, { bytes: Uint8Array; guid: Guid }>();

export const NO_BYTES: Uint8Array = new Uint8Array(0);

export function u16At(bytes: Uint8Array, at: number): number {
  return bytes[at]! | (bytes[at + 1]! << 8);
}

export function u32At(bytes: Uint8Array, at: number): number {
  return (bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24)) >>> 0;
}

/** Exact up to 2^53; anything larger is still larger than every real size, which is all a size check needs. */
export function sizeAt(bytes: Uint8Array, at: number): number {
  return u32At(bytes, at) + u32At(bytes, at + 4) * 2 ** 32;
}

export function guidAt(bytes: Uint8Array, at: number): Guid {
  // A folder scan meets the same few GUIDs millions of times.
  const key = u32At(bytes, at) & 0x3fffffff;
  const cached = guidCache.get(key);
  if (cached) {
    let same = 0;
    while (same < 16 && cached.bytes[same] === bytes[at + same]) same++;
    if (same === 16) return cached.guid;
  }
  const digits = GUID_BYTE_ORDER.map((index) => HEX[bytes[at + index]!]).join('');
  const guid = [0, 8, 12, 16, 20].map((from, i, cuts) => digits.slice(from, cuts[i + 1])).join('-');
  if (guidCache.size >= GUID_CACHE_LIMIT) guidCache.clear();
  guidCache.set(key, { bytes: Uint8Array.from(bytes.subarray(at, at + 16)), guid });
  return guid;
}

export function guidBytes(guid: Guid): Uint8Array {
  const digits = guid.replaceAll('-', '');
  const bytes = new Uint8Array(16);
  GUID_BYTE_ORDER.forEach((index, pair) => (bytes[index] = parseInt(digits.slice(pair * 2, pair * 2 + 2), 16)));
  return bytes;
}

/** UTF-16LE without its trailing NULs. Unlike TextDecoder, it keeps unpaired surrogates. */
export function decodeUtf16(bytes: Uint8Array, start = 0, end = bytes.length): string {
  end -= (end - start) & 1;
  while (end > start && u16At(bytes, end - 2) === 0) end -= 2;
  let text = '';
  for (let at = start; at < end;) {
    const units = new Array<number>(Math.min((end - at) >> 1, 4096));
    for (let i = 0; i < units.length; i++, at += 2) units[i] = u16At(bytes, at);
    text += String.fromCharCode.apply(null, units);
  }
  return text;
}

export function encodeUtf16(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length * 2);
  for (let i = 0; i < text.length; i++) {
    bytes[i * 2] = text.charCodeAt(i);
    bytes[i * 2 + 1] = text.charCodeAt(i) >> 8;
  }
  return bytes;
}

export function encodeUtf16z(text: string): Uint8Array {
  return encodeUtf16(`${text}\0`);
}

/** One character a byte, without trailing NULs. */
export function decodeAscii(bytes: Uint8Array): string {
  let end = bytes.length;
  while (end > 0 && bytes[end - 1] === 0) end--;
  return Array.from(bytes.subarray(0, end), (byte) => String.fromCharCode(byte)).join('');
}

export function encodeAscii(text: string): Uint8Array {
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}

export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => HEX[byte]).join('');
}

/** Undefined unless the text is whole pairs of hexadecimal digits; white space is ignored. */
export function fromHex(text: string): Uint8Array | undefined {
  const digits = text.replace(/\s/g, '');
  if (digits.length % 2 !== 0 || /[^\da-f]/i.test(digits)) return undefined;
  return Uint8Array.from({ length: digits.length / 2 }, (_, i) => parseInt(digits.slice(i * 2, i * 2 + 2), 16));
}

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  if (a === b) return true;
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** Reads little-endian fields of one object, and blames that object for a field that overruns it. */
export class ByteReader {
  position = 0;

  /**
   * @param subject an object's GUID, or the words that name the bytes in an error
   * @param fileOffset where `bytes` begins in the file
   */
  constructor(
    readonly bytes: Uint8Array,
    private readonly subject: string,
    readonly fileOffset = 0,
  ) {}

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  fail(problem: string): never {
    const offset = this.fileOffset + this.position;
    const known = objectName(this.subject);
    const subject = known === 'Unknown' ? this.subject : `${known} object`;
    throw new AsfError('malformed', `the ${subject} is damaged at offset ${offset}: ${problem}`, { offset });
  }

  /** Steps over a field and returns where it began. */
  skip(length: number): number {
    if (length > this.remaining) this.fail(`a field needs ${length} bytes but only ${this.remaining} are left`);
    this.position += length;
    return this.position - length;
  }

  u8(): number {
    return this.bytes[this.skip(1)]!;
  }

  u16(): number {
    return u16At(this.bytes, this.skip(2));
  }

  u32(): number {
    return u32At(this.bytes, this.skip(4));
  }

  i32(): number {
    return this.u32() | 0;
  }

  u64(): bigint {
    return BigInt(this.u32()) | (BigInt(this.u32()) << 32n);
  }

  guid(): Guid {
    return guidAt(this.bytes, this.skip(16));
  }

  /** A view, not a copy. */
  take(length: number): Uint8Array {
    return this.bytes.subarray(this.skip(length), this.position);
  }

  rest(): Uint8Array {
    return this.take(this.remaining);
  }

  /** What has been read since `start`. */
  since(start: number): Uint8Array {
    return this.bytes.subarray(start, this.position);
  }

  utf16(byteLength: number): string {
    return decodeUtf16(this.bytes, this.skip(byteLength), this.position);
  }

  utf16z(): string {
    const start = this.position;
    while (this.u16() !== 0);
    return decodeUtf16(this.bytes, start, this.position);
  }

  /** Refuses a count that cannot fit before anything is allocated for it. */
  list<T>(count: number, smallestEntry: number, readEntry: () => T): T[] {
    if (count * smallestEntry > this.remaining) {
      this.fail(`it declares ${count} entries, which cannot fit in ${this.remaining} bytes`);
    }
    const entries: T[] = [];
    for (let i = 0; i < count; i++) entries.push(readEntry());
    return entries;
  }
}

/** Appends little-endian fields. A value too large for its field is an error, never cut short. */
export class ByteWriter {
  private buffer = new Uint8Array(256);
  length = 0;

  private reserve(length: number): number {
    if (this.length + length > this.buffer.length) {
      const larger = new Uint8Array(Math.max(this.buffer.length * 2, this.length + length));
      larger.set(this.buffer);
      this.buffer = larger;
    }
    this.length += length;
    return this.length - length;
  }

  private unsigned(value: number, size: number): this {
    const limit = 256 ** size - 1;
    if (!Number.isInteger(value) || value < 0 || value > limit) {
      throw new AsfError('too-large', `${value} does not fit an ASF field that holds 0 to ${limit}`);
    }
    const at = this.reserve(size);
    for (let i = 0; i < size; i++) this.buffer[at + i] = value >>> (8 * i);
    return this;
  }

  u8(value: number): this {
    return this.unsigned(value, 1);
  }

  u16(value: number): this {
    return this.unsigned(value, 2);
  }

  u32(value: number): this {
    return this.unsigned(value, 4);
  }

  i32(value: number): this {
    return this.u32(value >>> 0);
  }

  u64(value: bigint | number): this {
    const big = BigInt(value);
    return this.u32(Number(big & 0xffffffffn)).u32(Number(big >> 32n));
  }

  guid(guid: Guid): this {
    return this.bytes(guidBytes(guid));
  }

  bytes(bytes: Uint8Array): this {
    const at = this.reserve(bytes.length);
    this.buffer.set(bytes, at);
    return this;
  }

  /** A `u16` byte count, then the bytes. */
  sized16(bytes: Uint8Array): this {
    return this.u16(bytes.length).bytes(bytes);
  }

  /** A `u32` byte count, then the bytes. */
  sized32(bytes: Uint8Array): this {
    return this.u32(bytes.length).bytes(bytes);
  }

  /** A `u16` entry count, then each entry. */
  list16<T>(entries: readonly T[], writeEntry: (entry: T) => unknown): this {
    this.u16(entries.length);
    for (const entry of entries) writeEntry(entry);
    return this;
  }

  finish(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }
}
