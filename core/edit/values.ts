// The seven attribute types: to and from stored bytes, and to and from what a person types.
import { ByteWriter, decodeUtf16, encodeUtf16z, fromHex, guidAt, guidBytes, sameBytes, toHex } from '../asf/bytes.js';
import { AsfError } from '../asf/error.js';
import { parseGuid } from '../asf/guids.js';

/** In the order of their stored codes. */
export const ATTRIBUTE_TYPES = ['string', 'binary', 'bool', 'dword', 'qword', 'word', 'guid'] as const;

export type AttributeType = (typeof ATTRIBUTE_TYPES)[number];

export type TypedValue =
  | { type: 'string' | 'guid'; value: string }
  | { type: 'binary'; value: Uint8Array }
  | { type: 'bool'; value: boolean }
  | { type: 'word' | 'dword'; value: number }
  | { type: 'qword'; value: bigint };

const LARGEST = { word: 0xffffn, dword: 0xffffffffn, qword: 0xffffffffffffffffn };

/** Some taggers open a value with a byte-order mark, which may say big-endian. */
export function decodeString(data: Uint8Array): string {
  if (data[0] === 0xfe && data[1] === 0xff)
    return decodeUtf16(
      data.map((_, i) => data[i ^ 1] ?? 0),
      2,
    );
  return decodeUtf16(data, data[0] === 0xff && data[1] === 0xfe ? 2 : 0);
}

/** Trusts the stored length. What cannot be read as its type is given as bytes. */
export function decodeValue(typeCode: number, data: Uint8Array): TypedValue {
  const type = ATTRIBUTE_TYPES[typeCode];
  if (type === 'string') return { type, value: decodeString(data) };
  if (type === 'guid' && data.length === 16) return { type, value: guidAt(data, 0) };
  if (type === 'bool') return { type, value: data.some((byte) => byte !== 0) };
  if ((type === 'word' || type === 'dword') && data.length <= 4) {
    return { type, value: data.reduceRight((sum, byte) => sum * 256 + byte, 0) };
  }
  if (type === 'qword' && data.length <= 8) {
    return { type, value: data.reduceRight((sum, byte) => (sum << 8n) | BigInt(byte), 0n) };
  }
  return { type: 'binary', value: data };
}

/** @param boolSize 4 in Extended Content Description, 2 elsewhere */
export function encodeValue(typed: TypedValue, boolSize: 2 | 4): Uint8Array {
  switch (typed.type) {
    case 'string':
      return encodeUtf16z(typed.value);
    case 'binary':
      return typed.value;
    case 'bool':
      return Uint8Array.of(Number(typed.value), 0, 0, 0).subarray(0, boolSize);
    case 'word':
      return new ByteWriter().u16(typed.value).finish();
    case 'dword':
      return new ByteWriter().u32(typed.value).finish();
    case 'qword':
      return new ByteWriter().u64(typed.value).finish();
    case 'guid':
      return guidBytes(parseGuid(typed.value) ?? invalidValue('guid', typed.value));
  }
}

export function sameValue(a: TypedValue, b: TypedValue): boolean {
  if (a.type === 'binary' && b.type === 'binary') return sameBytes(a.value, b.value);
  return a.type === b.type && a.value === b.value;
}

/** The text that `parseValue` reads back. */
export function valueText(typed: TypedValue): string {
  return typed.type === 'binary' ? toHex(typed.value) : String(typed.value);
}

const EXPECTED: Record<AttributeType, string> = {
  string: 'text without NUL characters',
  binary: 'pairs of hexadecimal digits',
  bool: 'true or false',
  word: `a whole number from 0 to ${LARGEST.word}`,
  dword: `a whole number from 0 to ${LARGEST.dword}`,
  qword: `a whole number from 0 to ${LARGEST.qword}`,
  guid: 'a GUID such as D1607DBC-E323-4BE2-86A1-48A42A28441E',
};

function invalidValue(type: AttributeType, text: string, name = 'the value'): never {
  const shown = text.length > 60 ? `${text.slice(0, 60)}…` : text;
  throw new AsfError('invalid-value', `${name} is of type ${type} and takes ${EXPECTED[type]}, not "${shown}"`);
}

export function tryParseValue(type: AttributeType, text: string): TypedValue | undefined {
  const word = text.trim();
  switch (type) {
    case 'string':
      return text.includes('\0') ? undefined : { type, value: text };
    case 'binary': {
      const value = fromHex(word);
      return value && { type, value };
    }
    case 'bool':
      return /^(true|yes|on|1|false|no|off|0)$/i.test(word) ? { type, value: /^(t|y|on|1)/i.test(word) } : undefined;
    case 'guid': {
      const value = parseGuid(word);
      return value === undefined ? undefined : { type, value };
    }
    default: {
      const digits = /^(\d{1,30}|0x[\da-f]{1,16})(?:\.0)?$/i.exec(word)?.[1];
      if (digits === undefined || BigInt(digits) > LARGEST[type]) return undefined;
      return type === 'qword' ? { type, value: BigInt(digits) } : { type, value: Number(digits) };
    }
  }
}

/** @param name the attribute, for the error message */
export function parseValue(type: AttributeType, text: string, name?: string): TypedValue {
  return tryParseValue(type, text) ?? invalidValue(type, text, name);
}
