// A line of `asfw scan --json`. Making strings and objects of every tag costs more than reading the file, so
// ordinary headers go straight from their bytes to those of the JSON. Both ways must give the same line.
import { decodeUtf16, u16At, u32At } from '../asf/bytes.js';
import { ObjectGuid } from '../asf/guids.js';
import { findObjects, type Header } from '../asf/header.js';
import { readTiming } from '../asf/layout.js';
import { DESCRIPTION_FIELDS } from '../asf/objects/metadata.js';
import { readAttributes } from './attribute-store.js';
import type { Attribute } from './attributes.js';
import { describeAttribute, type AttributeInfo } from './info.js';
import { ATTRIBUTE_TYPES, decodeString, decodeValue } from './values.js';

/** Cover art would otherwise make up most of the output. */
const LARGEST_LISTED_BINARY = 1024;
const listed = (attribute: Attribute): AttributeInfo => describeAttribute(attribute, LARGEST_LISTED_BINARY);

export function generalJsonLine(path: string, header: Header): Uint8Array {
  const { durationMs } = readTiming(header);
  return Buffer.from(`${JSON.stringify({ path, durationMs, attributes: readAttributes(header).map(listed) })}\n`);
}

const [QUOTE, BACKSLASH] = [0x22, 0x5c];
const [STRING, BOOL, DWORD, WORD] = [0, 2, 3, 5];
const NAME = Buffer.from('{"name":');
const TYPES = ATTRIBUTE_TYPES.map((type) => Buffer.from(`,"type":"${type}","value":`));
const DESCRIPTIONS = DESCRIPTION_FIELDS.map((name) => Buffer.from(`{"name":"${name}","type":"string","value":`));
const WHOLE_FILE = Buffer.from(',"stream":0,"language":0},');

/** A line that outgrows this is made the general way: `length` then runs past its end. */
const line = Buffer.allocUnsafeSlow(256 * 1024);
let length = 0;

function putBytes(bytes: Uint8Array): void {
  if (length + bytes.length <= line.length) line.set(bytes, length);
  length += bytes.length;
}

function putAscii(text: string): void {
  for (let i = 0; i < text.length; i++) line[length++] = text.charCodeAt(i);
}

function putJson(value: unknown): void {
  putBytes(Buffer.from(JSON.stringify(value)));
}

/** @param decode reads a text that is not plain ASCII */
function putUtf16(bytes: Uint8Array, start: number, end: number, decode = decodeString): void {
  while (end > start && bytes[end - 1] === 0 && bytes[end - 2] === 0) end -= 2;
  let to = length;
  line[to++] = QUOTE;
  for (let at = start; at < end; at += 2) {
    const low = bytes[at]!;
    if (bytes[at + 1] !== 0 || low < 0x20 || low > 0x7e || low === QUOTE || low === BACKSLASH) {
      return putJson(decode(bytes.subarray(start, end)));
    }
    line[to++] = low;
  }
  line[to++] = QUOTE;
  length = to;
}

/** False for a record that overruns its object or has text of an odd length. */
function putRecord(
  bytes: Uint8Array,
  nameAt: number,
  nameSize: number,
  type: number,
  dataAt: number,
  dataSize: number,
  stream: number,
  language: number,
): boolean {
  const end = dataAt + dataSize;
  if (end > bytes.length || nameSize % 2 === 1 || (type === STRING && dataSize % 2 === 1)) return false;
  const isNumber = (type === BOOL || type === DWORD || type === WORD) && (dataSize === 2 || dataSize === 4);
  if (type !== STRING && !isNumber) {
    const name = decodeUtf16(bytes, nameAt, nameAt + nameSize);
    const { type: read, value } = decodeValue(type, bytes.subarray(dataAt, end));
    putJson(listed({ name, type: read, value, stream, language } as Attribute));
    putAscii(',');
    return true;
  }
  putBytes(NAME);
  putUtf16(bytes, nameAt, nameAt + nameSize, decodeUtf16);
  putBytes(TYPES[type]!);
  if (isNumber) {
    const number = dataSize === 2 ? u16At(bytes, dataAt) : u32At(bytes, dataAt);
    putAscii(String(type === BOOL ? number !== 0 : number));
  } else putUtf16(bytes, dataAt, end);
  if (stream === 0 && language === 0) putBytes(WHOLE_FILE);
  else putAscii(`,"stream":${stream},"language":${language}},`);
  return true;
}

function putDescription(bytes: Uint8Array): boolean {
  let at = DESCRIPTIONS.length * 2;
  for (let field = 0; field < DESCRIPTIONS.length; field++) {
    const size = u16At(bytes, field * 2);
    if (at + size > bytes.length || size % 2 === 1) return false;
    if (size === 0) continue;
    putBytes(DESCRIPTIONS[field]!);
    putUtf16(bytes, at, (at += size));
    putBytes(WHOLE_FILE);
  }
  return true;
}

function putExtended(bytes: Uint8Array): boolean {
  for (let left = u16At(bytes, 0), at = 2; left > 0; left--) {
    const nameSize = u16At(bytes, at);
    const dataAt = at + 6 + nameSize;
    const dataSize = u16At(bytes, dataAt - 2);
    if (!putRecord(bytes, at + 2, nameSize, u16At(bytes, dataAt - 4), dataAt, dataSize, 0, 0)) return false;
    at = dataAt + dataSize;
  }
  return bytes.length >= 2;
}

function putMetadata(bytes: Uint8Array): boolean {
  for (let left = u16At(bytes, 0), at = 2; left > 0; left--) {
    const nameSize = u16At(bytes, at + 4);
    const dataAt = at + 12 + nameSize;
    const dataSize = u32At(bytes, at + 8);
    const type = u16At(bytes, at + 6);
    if (!putRecord(bytes, at + 12, nameSize, type, dataAt, dataSize, u16At(bytes, at + 2), u16At(bytes, at)))
      return false;
    at = dataAt + dataSize;
  }
  return bytes.length >= 2;
}

const HOMES = [
  { guid: ObjectGuid.ContentDescription, put: putDescription },
  { guid: ObjectGuid.ContentBranding, put: (): boolean => false },
  { guid: ObjectGuid.ExtendedContentDescription, put: putExtended },
  { guid: ObjectGuid.Metadata, put: putMetadata },
  { guid: ObjectGuid.MetadataLibrary, put: putMetadata },
];

export function jsonLine(path: string, header: Header): Uint8Array {
  length = line.write(`{"path":${JSON.stringify(path)},"durationMs":${readTiming(header).durationMs},"attributes":[`);
  const listStart = length;
  for (const { guid, put } of HOMES) {
    for (const { body } of findObjects(header, guid)) if (!put(body)) return generalJsonLine(path, header);
  }
  // Every attribute ends in a comma, which the last must not have.
  if (length > listStart) length--;
  putAscii(']}\n');
  return length > line.length ? generalJsonLine(path, header) : Buffer.from(line.subarray(0, length));
}
