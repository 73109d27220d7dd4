// Changes to single data packets on their way to or from the network.
import { AsfError } from '../../asf/error.js';
import { PacketParser, type Payload } from '../../asf/packet.js';

const FIELD_SIZES = [0, 1, 2, 4];
/** Send time and duration, which close a packet's own fields. */
const TIMES_SIZE = 6;

const parser = new PacketParser();

/** Valid until the next call; undefined for a damaged packet. */
export function inspectPacket(packet: Uint8Array): PacketParser | undefined {
  try {
    return parser.parse(packet, 0, packet.length);
  } catch (error) {
    if (error instanceof AsfError) return undefined;
    throw error;
  }
}

export function payloadsOf(parsed: PacketParser): Payload[] {
  return parsed.payloads.slice(0, parsed.payloadCount);
}

/**
 * A packet of only these payloads, with an explicit length in place of its padding.
 * Of the ways to shorten a packet, this is the one that every player reads.
 */
export function compactPacket(packet: Uint8Array, parsed: PacketParser, payloads: readonly Payload[]): Uint8Array {
  const { flagsStart, payloadsStart, multiplePayloads } = parsed;
  const flags = packet[flagsStart]!;
  const sequenceStart = flagsStart + 2 + FIELD_SIZES[(flags >> 5) & 3]!;
  const sequence = packet.subarray(sequenceStart, sequenceStart + FIELD_SIZES[(flags >> 1) & 3]!);
  const lengthType = packet.length > 0xffff ? 3 : 2;
  const lengthSize = FIELD_SIZES[lengthType]!;
  const parts = [
    packet.subarray(0, flagsStart + 2),
    new Uint8Array(lengthSize),
    sequence,
    packet.subarray(payloadsStart - TIMES_SIZE, payloadsStart),
    Uint8Array.from(multiplePayloads ? [(packet[payloadsStart]! & 0xc0) | payloads.length] : []),
    ...payloads.map((payload) => packet.subarray(payload.start, payload.dataStart + payload.dataLength)),
  ];
  const compact = Buffer.concat(parts);
  // A full packet has no room for the length, and no padding to lose.
  if (compact.length > packet.length) return packet;
  compact[flagsStart] = (flags & 0x87) | (lengthType << 5);
  compact.writeUIntLE(compact.length, flagsStart + 2, lengthSize);
  return compact;
}
