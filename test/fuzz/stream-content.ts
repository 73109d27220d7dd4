// A small presentation for the targets that fuzz the streaming protocols.
import { PacketFilter } from '../../core/net/packets/filter.js';
import { openFile } from '../../core/read/file.js';
import { buildFile, packetize, patterned, pcmFormat } from '../support/packets.js';

const samples = Array.from({ length: 6 }, (_, i) => ({ stream: 1, timeMs: i * 40, data: patterned(150, i) }));

export const content = openFile(
  buildFile({ streams: [{ number: 1, type: 'audio', typeData: pcmFormat() }] }, packetize(samples)),
);
export const packets = Array.from(content.runs(0, Infinity, 1), (run) => Buffer.from(run.bytes));

/** What a relay does with a packet that it has received. */
export function relayPacket(bytes: Uint8Array) {
  return new PacketFilter(content.layout, true, true).apply(bytes);
}

export function inTwo(bytes: Uint8Array) {
  return [bytes.subarray(0, bytes.length >> 1), bytes.subarray(bytes.length >> 1)];
}
