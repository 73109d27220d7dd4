import { chooseTransport, playRequestOf, streamSwitches } from '../../core/net/rtsp/headers.js';
import { interleave, RtspParser, serializeMessage } from '../../core/net/rtsp/messages.js';
import { RtpDepacketizer, RtpPacketizer } from '../../core/net/rtsp/rtp.js';
import { formatSdp, parseSdp } from '../../core/net/rtsp/sdp.js';
import { content, inTwo, packets, relayPacket } from './stream-content.js';

export default {
  seeds() {
    const packetizer = new RtpPacketizer();
    [packetizer.sequence, packetizer.numbered] = [0, true];
    const rtp = packets.flatMap((bytes, number) =>
      packetizer.packetize({ bytes, number, sendTime: 0, keyFrame: true }, 150 + number * 300),
    );
    const headers = {
      Range: 'npt=1.5-',
      Transport: 'RTP/AVP;client_port=2-3',
      'X-Accelerate-Streaming': 'AccelDuration=9',
    };
    return [
      serializeMessage('PLAY rtsp://host/a RTSP/1.0', headers, 'SSEntry: 1 2 0'),
      serializeMessage('RTSP/1.0 200 OK', { CSeq: '1' }, formatSdp(content, content.headerBytes, 'rtsp://host/a/')),
      // The source identifier is random, and seeds must not be.
      interleave(
        0,
        rtp.map((each) => each.fill(1, 8, 12)),
      ),
    ];
  },
  run(bytes: Uint8Array) {
    const [parser, depacketizer] = [new RtspParser(65_536), new RtpDepacketizer()];
    return inTwo(bytes)
      .flatMap((chunk) => [...parser.push(chunk)])
      .map((item) => {
        if (item.kind === 'frame') return depacketizer.push(item.bytes).map((packet) => relayPacket(packet.bytes));
        if (item.kind === 'response') return parseSdp(item.body.toString());
        return [
          playRequestOf(item.headers, content),
          chooseTransport(item.headers.transport ?? ''),
          streamSwitches(item.body.toString()),
        ];
      });
  },
};
