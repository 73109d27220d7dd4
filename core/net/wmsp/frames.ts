// The framing of MMS over HTTP bodies (MS-WMSP 2.2.3).
import { AsfError } from '../../asf/error.js';
import { ByteQueue } from '../byte-queue.js';
import { DATA_HEADER_SIZE, serializeDataPackets, splitEvenly, type DataPacket } from '../data-packets.js';

const PREFIX_SIZE = 4;
const DOLLAR = 0x24;
/** VLC fails on pieces of the largest size. */
export const MAX_HEADER_PIECE = 65_000;

export interface Frame {
  /** `H` header, `D` data, `M` metadata, `E` end, `C` change of entry; others are skipped. */
  type: string;
  body: Buffer;
}

export function dataFrames(type: 'H' | 'D' | 'M', packets: readonly DataPacket[]): Buffer {
  const bytes = serializeDataPackets(packets, PREFIX_SIZE);
  let at = 0;
  for (const { payload } of packets) {
    bytes[at] = DOLLAR;
    bytes[at + 1] = type.charCodeAt(0);
    at = bytes.writeUInt16LE(DATA_HEADER_SIZE + payload.length, at + 2) + DATA_HEADER_SIZE + payload.length;
  }
  return bytes;
}

export function pieceFrames(type: 'H' | 'M', bytes: Uint8Array): Buffer {
  const packets = splitEvenly(bytes, MAX_HEADER_PIECE).map((payload, location, all) => {
    const flags = (location === 0 ? 0x04 : 0) | (location === all.length - 1 ? 0x08 : 0);
    return { location, incarnation: 0, flags, payload };
  });
  return dataFrames(type, packets);
}

export function resultFrame(type: 'E' | 'C', result: number): Buffer {
  const bytes = Buffer.from([DOLLAR, type.charCodeAt(0), 4, 0, 0, 0, 0, 0]);
  bytes.writeUInt32LE(result, PREFIX_SIZE);
  return bytes;
}

export function startsLikeFrames(bytes: Uint8Array): boolean {
  return ((bytes[0] ?? 0) & 0x7f) === DOLLAR && 'HMPC'.includes(String.fromCharCode(bytes[1] ?? 0));
}

export class FrameParser {
  private readonly queue = new ByteQueue();

  /** The frames that this chunk completes. */
  *push(chunk: Uint8Array): Generator<Frame> {
    const { queue } = this;
    queue.push(chunk);
    while (queue.length >= PREFIX_SIZE) {
      const prefix = queue.peek(PREFIX_SIZE);
      if ((prefix[0]! & 0x7f) !== DOLLAR)
        throw new AsfError('protocol', 'the server sent something that is not a frame');
      const size = PREFIX_SIZE + prefix.readUInt16LE(2);
      if (queue.length < size) return;
      yield { type: String.fromCharCode(prefix[1]!), body: queue.take(size).subarray(PREFIX_SIZE) };
    }
  }
}
