import { readCacheInfo } from '../../core/net/cache-info.js';
import { Authenticator } from '../../core/net/client/auth.js';
import { createCookieStore } from '../../core/net/client/cookies.js';
import { readFrames } from '../../core/net/wmsp/client.js';
import { dataFrames, pieceFrames, resultFrame, startsLikeFrames } from '../../core/net/wmsp/frames.js';
import { parsePragma, playRequestOf, selectionOf } from '../../core/net/wmsp/pragma.js';
import { content, inTwo, packets, relayPacket } from './stream-content.js';

const HEADER_VALUES = [
  'no-cache,rate=1.000,stream-time=10,stream-offset=0:800,AccelBW=9,AccelDuration=8\nstream-switch-entry=ffff:1:0 1:2:1',
  'public, max-age=9, x-wms-stream-type="broadcast,playlist", x-wms-event-subscription="remote-log"',
  'Basic realm="a", Digest realm="b", nonce="c", qop="auth", algorithm=MD5-sess',
  'a=1; expires = Fri 31-Dec-2100 00:00:00 GMT; path=/, b=2',
];

function readHeaderValue(text: string) {
  const pragma = parsePragma(text.split('\n'));
  const authenticator = new Authenticator({ user: 'u', password: 'p' });
  authenticator.accept(text);
  authenticator.authorization('GET', '/');
  createCookieStore().remember(text, new URL('mms://host.test/'));
  return [playRequestOf(pragma, content), selectionOf(pragma, [1]), readCacheInfo({ 'cache-control': text })];
}

export default {
  seeds() {
    const data = packets.map((payload, location) => ({ location, incarnation: 0, flags: 0, payload }));
    const entry = Buffer.concat([pieceFrames('H', content.headerBytes), dataFrames('D', data)]);
    const body = Buffer.concat([entry, resultFrame('E', 1), resultFrame('C', 0), entry, resultFrame('E', 0)]);
    return [body, ...HEADER_VALUES.map((text) => Buffer.from(text))];
  },
  async run(bytes: Uint8Array) {
    if (!startsLikeFrames(bytes)) return void readHeaderValue(Buffer.from(bytes).toString('latin1'));
    const chunks = inTwo(bytes).map((chunk) => Buffer.from(chunk));
    for await (const received of readFrames({ read: async () => chunks.shift() })) {
      if (Array.isArray(received)) for (const packet of received) relayPacket(packet.bytes);
    }
  },
};
