// Tells payloads from garbage, and finds those whose packet has lost its own fields.
import { MAX_SAMPLE_SIZE } from '../../asf/assembler.js';
import { u16At, u32At } from '../../asf/bytes.js';
import type { Layout } from '../../asf/layout.js';
import { VARIABLE_EXTENSION_SIZE } from '../../asf/objects/stream.js';
import type { Payload } from '../../asf/packet.js';

/** The property flags of every known writer: a 4-byte offset between a 1-byte object number and replicated length. */
export const USUAL_PROPERTIES = 0x5d;
export const MIN_PACKET_SIZE = 24;
const REPLICATED_LENGTH_AT = 6;
/** A packet's own fields take no more than this. */
const LONGEST_PACKET_FIELDS = 20;

/** A payload by its place in the file. */
export interface FoundPayload {
  properties: number;
  offset: number;
  /** Stream, object number, offset and replicated data, without the payload length. */
  fieldsLength: number;
  dataOffset: number;
  dataLength: number;
}

export interface TimeRange {
  earliest: number;
  latest: number;
}

export class PayloadJudge {
  /** By stream number; 0 for a stream that is not declared. */
  private readonly longestReplicated = new Uint16Array(128);

  constructor(private readonly layout: Layout) {
    for (const { number, extended } of layout.streams) {
      const length = (extended?.extensions ?? []).reduce((sum, { dataSize }) => sum + dataSize, 8);
      this.longestReplicated[number] = Math.min(length, VARIABLE_EXTENSION_SIZE);
    }
  }

  declares(stream: number): boolean {
    return this.longestReplicated[stream]! > 0;
  }

  /** Whether a parsed payload's fields agree with one another. */
  isSound(payload: Payload, shared: boolean): boolean {
    const { stream, replicatedLength, objectOffset, objectSize, dataLength } = payload;
    if (replicatedLength < 8) return replicatedLength < 2 && this.declares(stream);
    if (stream === 0 || objectSize > MAX_SAMPLE_SIZE) return false;
    if (objectSize === 0) return objectOffset === 0 && payload.presentationTime > 0 && !(shared && dataLength > 0);
    // A payload that is alone may run on into padding that nobody declared.
    return dataLength > 0 && objectOffset + (shared ? dataLength : 1) <= objectSize;
  }

  /**
   * The payload that starts at `at`, if everything about it is likely.
   * @param packetLeft the bytes from here to the end of the packet, as far as that can be told
   */
  find(bytes: Uint8Array, at: number, offset: number, packetLeft: number, times: TimeRange): FoundPayload | undefined {
    const replicatedLength = bytes[at + REPLICATED_LENGTH_AT] ?? 0;
    const compressed = replicatedLength === 1;
    if (replicatedLength > this.longestReplicated[bytes[at]! & 0x7f]! || (replicatedLength < 8 && !compressed)) return;
    const fieldsLength = REPLICATED_LENGTH_AT + 1 + replicatedLength;
    if (at + fieldsLength + 2 > bytes.length) return;
    const time = u32At(bytes, compressed ? at + 2 : at + 11);
    if (time < times.earliest || time > times.latest) return;

    const length = u16At(bytes, at + fieldsLength);
    const fits = length > 0 && fieldsLength + length + LONGEST_PACKET_FIELDS / 2 <= this.layout.packetSize;
    const found = { properties: USUAL_PROPERTIES, offset, fieldsLength, dataOffset: offset + fieldsLength + 2 };
    if (compressed) {
      return fits && isGroup(bytes, at + fieldsLength + 2, length) ? { ...found, dataLength: length } : undefined;
    }
    const size = u32At(bytes, at + 7);
    const left = size - u32At(bytes, at + 2);
    if (size > MAX_SAMPLE_SIZE || left <= 0) return;
    const room = packetLeft - fieldsLength;
    const mayBeAlone = room > 0 && this.layout.packetSize - packetLeft <= LONGEST_PACKET_FIELDS;
    if (fits && length <= left && (!mayBeAlone || length === left || length === room - 2)) {
      return { ...found, dataLength: length };
    }
    return mayBeAlone ? { ...found, dataOffset: offset + fieldsLength, dataLength: Math.min(left, room) } : undefined;
  }
}

/** A compressed payload's length bytes lead exactly to its end. */
function isGroup(bytes: Uint8Array, start: number, length: number): boolean {
  let at = start;
  while (at < start + length && bytes[at]) at += 1 + bytes[at]!;
  return at === start + length;
}

/** Makes `packet` hold this one payload, so that it can go the way of any other. */
export function wrapPayload(packet: Uint8Array, properties: number, fields: Uint8Array, data: Uint8Array): boolean {
  const spare = packet.length - 8 - fields.length - data.length;
  if (spare < 0) return false;
  const [paddingType, paddingSize] = spare === 0 ? [0, 0] : spare <= 256 ? [1, 1] : [3, 4];
  packet.fill(0, 0, 12).set([paddingType << 3, properties]);
  for (let i = 0; i < paddingSize; i++) packet[2 + i] = (spare - paddingSize) >>> (8 * i);
  packet.set(fields, 8 + paddingSize);
  packet.set(data, 8 + paddingSize + fields.length);
  return true;
}
