// ASF packets in RTP (MS-RTSP 2.2.1). Everything here is big-endian.
import { randomInt } from 'node:crypto';
import { MAX_PACKET_SIZE } from '../../asf/layout.js';
import { protocolError } from '../client/errors.js';
import type { ReceivedPacket } from '../client/link.js';
import type { OutgoingPacket } from '../server/delivery.js';

export const PAYLOAD_TYPE = 96;
const RTP_HEADER_SIZE = 12;
const MARKER = 0x80;
const Flag = { keyFrame: 0x80, length: 0x40, timestamp: 0x20, duration: 0x10, location: 0x08 } as const;

export class RtpPacketizer {
  readonly ssrc = randomInt(2 ** 31);
  /** Of the next RTP packet. */
  sequence = randomInt(2 ** 15);
  /** Says each packet's number, for a client that has offered to read it. */
  numbered = false;

  /** One RTP packet, or several where the ASF packet is larger than `maxPayload`. */
  packetize({ bytes, number, sendTime, keyFrame }: OutgoingPacket, maxPayload: number): Buffer[] {
    const whole = bytes.length <= maxPayload;
    const headerSize = this.numbered ? 8 : 4;
    return Array.from({ length: Math.ceil(bytes.length / maxPayload) }, (_, i) => {
      const part = bytes.subarray(i * maxPayload, (i + 1) * maxPayload);
      const rtp = Buffer.allocUnsafe(RTP_HEADER_SIZE + headerSize + part.length);
      rtp[0] = 0x80;
      rtp[1] = PAYLOAD_TYPE | ((i + 1) * maxPayload >= bytes.length ? MARKER : 0);
      rtp.writeUInt16BE(this.sequence, 2);
      rtp.writeUInt32BE(sendTime >>> 0, 4);
      rtp.writeUInt32BE(this.ssrc, 8);
      rtp[12] = (keyFrame ? Flag.keyFrame : 0) | (whole ? Flag.length : 0) | (this.numbered ? Flag.location : 0);
      // The specification leaves this header out of the length, but FFmpeg needs it counted.
      rtp.writeUIntBE(whole ? headerSize + part.length : i * maxPayload, 13, 3);
      if (this.numbered) rtp.writeUInt32BE(number >>> 0, 16);
      rtp.set(part, RTP_HEADER_SIZE + headerSize);
      this.sequence = (this.sequence + 1) & 0xffff;
      return rtp;
    });
  }
}

interface Piece extends ReceivedPacket {
  /** Set on a fragment. */
  offset?: number;
}

/** Undefined when the lengths, read this way, do not add up. */
function splitPayload(payload: Buffer, lengthCountsHeader: boolean): Piece[] | undefined {
  const pieces: Piece[] = [];
  for (let at = 0; at < payload.length;) {
    const flags = payload[at]!;
    const start = at + 4 + 4 * [Flag.timestamp, Flag.duration, Flag.location].filter((flag) => flags & flag).length;
    if (start > payload.length) return undefined;
    const value = payload.readUIntBE(at + 1, 3);
    const number = flags & Flag.location ? payload.readUInt32BE(start - 4) : undefined;
    const end = flags & Flag.length ? (lengthCountsHeader ? at : start) + value : payload.length;
    if (end <= start || end > payload.length) return undefined;
    pieces.push({ number, bytes: payload.subarray(start, end), offset: flags & Flag.length ? undefined : value });
    at = end;
  }
  return pieces;
}

function payloadOf(rtp: Buffer): Buffer {
  if (rtp.length < RTP_HEADER_SIZE || rtp[0]! >> 6 !== 2)
    throw protocolError('the server sent something that is not RTP');
  let start = RTP_HEADER_SIZE + 4 * (rtp[0]! & 0x0f);
  if (rtp[0]! & 0x10) start += 4 + (start + 4 <= rtp.length ? 4 * rtp.readUInt16BE(start + 2) : 0);
  return rtp.subarray(start, Math.max(0, rtp.length - (rtp[0]! & 0x20 ? rtp.at(-1)! : 0)));
}

export class RtpDepacketizer {
  private fragments: Uint8Array[] = [];
  private length = 0;

  /** The ASF packets that this RTP packet completes. One that lacks a fragment is dropped. */
  push(rtp: Buffer): ReceivedPacket[] {
    const payload = payloadOf(rtp);
    const pieces = splitPayload(payload, true) ?? splitPayload(payload, false);
    if (!pieces) throw protocolError('the server sent an RTP packet whose lengths do not add up');
    return pieces.flatMap(({ offset, number, bytes }) => {
      if (offset === undefined) return { number, bytes };
      if (offset !== this.length || offset > MAX_PACKET_SIZE) [this.fragments, this.length] = [[], 0];
      if (offset !== this.length) return [];
      this.fragments.push(bytes);
      this.length += bytes.length;
      if (!(rtp[1]! & MARKER)) return [];
      this.length = 0;
      return { number, bytes: Buffer.concat(this.fragments.splice(0)) };
    });
  }
}
