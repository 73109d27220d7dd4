// What the proxy reads in the headers and playlists of clients and origins.
import { isOutsider } from '../../core/proxy/addresses.js';
import { parseCookies, splitSetCookie } from '../../core/proxy/cookies.js';
import { Concealer, OriginMap } from '../../core/proxy/reverse.js';
import { shownHeaders } from '../../core/proxy/secrets.js';
import { judgeResponse, variantOf } from '../../core/proxy/web/freshness.js';

const map = new OriginMap([{ path: '/tv', url: 'http://origin.invalid/pub' }]);
const concealer = new Concealer(map, new URL('http://origin.invalid/pub/a'), new URL('http://proxy.invalid/tv/a'));

const seeds = [
  'public, max-age=60, s-maxage="5", no-cache="set-cookie"',
  'a=1; Domain=origin.invalid; Path=/pub/%41; expires=Sun, 06 Nov 2044 08:49:37 GMT, b="2"',
  '<ref href="mms://ann:pw@origin.invalid:1755/pub/a.wmv?token=1"/>',
  '192.0.2.1, [::ffff:7f00:1], fe80::1%eth0',
];

export default {
  seeds: () => seeds.map((text) => Buffer.from(text)),
  run(bytes: Uint8Array) {
    const text = Buffer.from(bytes).toString('latin1', 0, 16 * 1024);
    const headers = Object.fromEntries(
      ['cache-control', 'expires', 'age', 'date', 'location', 'link', 'cookie'].map((name) => [name, text]),
    );
    return [
      judgeResponse({}, 200, headers),
      variantOf(text, headers),
      shownHeaders(headers),
      parseCookies(text),
      isOutsider('127.0.0.1', text),
      splitSetCookie(text).map((cookie) => concealer.header('set-cookie', cookie)),
      Object.keys(headers).map((name) => concealer.header(name, text)),
      concealer.document(Buffer.from(bytes)),
    ];
  },
};
