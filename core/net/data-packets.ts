// The eight bytes that MMS puts before a piece of header or a data packet, over HTTP and TCP alike (MS-MMSP 2.2.2).
import { AsfError } from '../asf/error.js';

export const DATA_HEADER_SIZE = 8;

export interface DataPacket {
  /** The number of a data packet in its file, or of a piece in its header. */
  location: number;
  incarnation: number;
  flags: number;
  payload: Uint8Array;
}

/** @param prefixSize room left free before each packet */
export function serializeDataPackets(packets: readonly DataPacket[], prefixSize = 0): Buffer {
  const overhead = prefixSize + DATA_HEADER_SIZE;
  const bytes = Buffer.allocUnsafe(packets.reduce((sum, { payload }) => sum + overhead + payload.length, 0));
  let at = 0;
  for (const { location, incarnation, flags, payload } of packets) {
    at = bytes.writeUInt32LE(location >>> 0, at + prefixSize);
    bytes[at++] = incarnation;
    bytes[at++] = flags;
    at = bytes.writeUInt16LE(DATA_HEADER_SIZE + payload.length, at);
    bytes.set(payload, at);
    at += payload.length;
  }
  return bytes;
}

export function parseDataPacket(bytes: Buffer): DataPacket {
  if (bytes.length < DATA_HEADER_SIZE)
    throw new AsfError('protocol', 'the server sent a data packet that is too short');
  const payload = bytes.subarray(DATA_HEADER_SIZE);
  return { location: bytes.readUInt32LE(0), incarnation: bytes[4]!, flags: bytes[5]!, payload };
}

/** Pieces of nearly equal size, because VLC stalls on a tiny last one. */
export function splitEvenly(bytes: Uint8Array, maxSize: number): Uint8Array[] {
  const count = Math.ceil(bytes.length / maxSize);
  const size = Math.ceil(bytes.length / count);
  return Array.from({ length: count }, (_, i) => bytes.subarray(i * size, (i + 1) * size));
}
