// Picks the objects that are still whole out of a header that does not parse.
import { guidAt, guidBytes, sizeAt } from '../../asf/bytes.js';
import { AsfError } from '../../asf/error.js';
import type { ByteSource } from '../../asf/extent.js';
import { ObjectGuid, ZERO_GUID, type Guid } from '../../asf/guids.js';
import { MAX_PACKET_SIZE } from '../../asf/layout.js';
import {
  createExtension,
  createHeader,
  MAX_HEADER_OBJECTS,
  OBJECT_PREFIX_SIZE,
  type Header,
  type HeaderObject,
} from '../../asf/header.js';
import type { FileProperties } from '../../asf/objects/file.js';
import { decodeObject } from '../../asf/objects/format.js';
import { formatOf } from '../../asf/objects/registry.js';
import { PacketParser } from '../../asf/packet.js';
import { MIN_PACKET_SIZE, USUAL_PROPERTIES } from './payloads.js';

/** How much of a file is searched for the remains of its header. */
export const HEADER_SEARCH_BYTES = 16 * 1024 * 1024;
const EXTENSION_PREFIX_SIZE = 46;
const KNOWN = new Set<Guid>(Object.values(ObjectGuid));
const KNOWN_STARTS = new Set([...KNOWN].map(guidBytes).map((bytes) => bytes[0]! | (bytes[1]! << 8)));

export interface Span {
  offset: number;
  length: number;
}

export function isReadable(object: HeaderObject): boolean {
  const format = formatOf(object.guid);
  try {
    if (format) decodeObject(format, object);
    return true;
  } catch (error) {
    if (error instanceof AsfError) return false;
    throw error;
  }
}

export function indexOfGuid(bytes: Uint8Array, guid: Guid, from = 0): number {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).indexOf(guidBytes(guid), from);
}

function knownAt(bytes: Uint8Array, at: number): boolean {
  return (
    at + 16 <= bytes.length && KNOWN_STARTS.has(bytes[at]! | (bytes[at + 1]! << 8)) && KNOWN.has(guidAt(bytes, at))
  );
}

/** @param bytes all that stands ahead of the Data object */
export function salvageHeader(bytes: Uint8Array): { header: Header; lost: Span[] } {
  const objects: HeaderObject[] = [];
  const children: HeaderObject[] = [];
  const lost: Span[] = [];
  let [soundEnd, extensionEnd] = [0, 0];
  const keep = (offset: number, length: number): number => {
    if (offset > soundEnd) lost.push({ offset: soundEnd, length: offset - soundEnd });
    return (soundEnd = offset + length);
  };
  for (let at = 0; at + OBJECT_PREFIX_SIZE <= bytes.length && objects.length + children.length < MAX_HEADER_OBJECTS;) {
    const known = knownAt(bytes, at);
    const guid = known || at === soundEnd ? guidAt(bytes, at) : ZERO_GUID;
    const end = at + sizeAt(bytes, at + 16);
    if (guid === ObjectGuid.Header) at = keep(at, 30);
    else if (guid === ObjectGuid.HeaderExtension) [extensionEnd, at] = [end, keep(at, EXTENSION_PREFIX_SIZE)];
    else if (guid === ZERO_GUID || end < at + OBJECT_PREFIX_SIZE || end > bytes.length) at++;
    else {
      const object = { guid, offset: at, body: bytes.subarray(at + OBJECT_PREFIX_SIZE, end) };
      if (known ? isReadable(object) : end === bytes.length || knownAt(bytes, end)) {
        const place = formatOf(guid)?.place ?? (at < extensionEnd ? 'extension' : 'header');
        (place === 'extension' ? children : objects).push(object);
        at = keep(at, end - at);
      } else at++;
    }
  }
  keep(bytes.length, 0);
  return { header: createHeader([...objects, createExtension(children)]), lost };
}

/** Where packets of the usual form start, in the first few megabytes from `from`. */
export function packetStarts(source: ByteSource, from: number): number[] {
  const read = source.read(from, HEADER_SEARCH_BYTES);
  const bytes = Buffer.from(read.buffer, read.byteOffset, read.length);
  const signature = Uint8Array.of(0x82, 0, 0);
  const starts: number[] = [];
  for (let at = bytes.indexOf(signature); at >= 0 && starts.length < 200; at = bytes.indexOf(signature, at + 1)) {
    if (bytes[at + 4] === USUAL_PROPERTIES && bytes[at + 3]! < 0x80) starts.push(from + at);
  }
  return starts;
}

/** What the packets themselves tell of lost File Properties: their size, and the preroll by the first one's lead. */
export function guessProperties(source: ByteSource, packetsStart: number): FileProperties | undefined {
  const starts = packetStarts(source, packetsStart);
  const distances = starts.slice(1).map((start, i) => start - starts[i]!);
  const size = distances.sort((a, b) => a - b)[distances.length >> 1];
  if (size === undefined || size < MIN_PACKET_SIZE || size > MAX_PACKET_SIZE) return undefined;
  let prerollMs = 0;
  try {
    const { payloads, sendTime } = new PacketParser().parse(source.read(starts[0]!, size), 0, size);
    prerollMs = Math.min(60_000, Math.max(0, payloads[0]!.presentationTime - sendTime));
  } catch (error) {
    if (!(error instanceof AsfError)) throw error;
  }
  const unknown = { fileSize: 0n, creationDate: 0n, packetCount: 0n, playDuration: 0n, sendDuration: 0n };
  const sizes = { minPacketSize: size, maxPacketSize: size, maxBitrate: 0 };
  return { fileId: ZERO_GUID, ...unknown, prerollMs: BigInt(prerollMs), flags: 0, ...sizes };
}
