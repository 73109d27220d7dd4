import { serializeDataPackets } from '../../core/net/data-packets.js';
import { f64, MmsParser, serializeCommand, ToServer } from '../../core/net/mms/messages.js';
import { inTwo, packets, relayPacket } from './stream-content.js';

export default {
  seeds: () => [
    Buffer.concat([
      serializeCommand(ToServer.connect, [0, 1, 2, 'NSPlayer/9.0; Host: host'], 0),
      serializeCommand(ToServer.startPlaying, [1, 0, f64(1.5), 0, 0], 1),
      serializeDataPackets(packets.map((payload, location) => ({ location, incarnation: 4, flags: 0, payload }))),
    ]),
  ],
  run(bytes: Uint8Array) {
    const parser = new MmsParser();
    return inTwo(bytes)
      .flatMap((chunk) => [...parser.push(chunk)])
      .map((item) => (item.kind === 'data' ? relayPacket(item.payload) : [item.id, item.f64(16), item.text(20)]));
  },
};
