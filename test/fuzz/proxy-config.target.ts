import { checkConfig, formatProxyConfig, parseProxyConfig } from '../../core/proxy/config.js';
import { OriginMap } from '../../core/proxy/reverse.js';
import { Policies } from '../../core/proxy/rules.js';

const seed = formatProxyConfig({
  mode: 'reverse',
  allow: ['192.0.2.0/24', '2001:db8::/32'],
  origins: [{ path: '/tv', url: 'http://a.invalid/pub?k=1', fallbacks: ['rtsp://b.invalid:554/'] }],
  rules: [
    {
      when: { url: '/a/*', client: '::ffff:10.0.0.0/104', cookie: 'a=*' },
      action: 'redirect',
      target: 'mms://c.invalid{path}',
    },
    { action: 'download', assumeSeconds: 60, setCookie: { name: 'a', value: 'b' } },
  ],
});

export default {
  seeds: () => [Buffer.from(JSON.stringify(JSON.parse(seed)))],
  run(bytes: Uint8Array) {
    const { rules, origins } = checkConfig(parseProxyConfig(Buffer.from(bytes).toString()));
    return [new Policies(rules, {}, '{guid}'), new OriginMap(origins).originsOf(new URL('http://proxy.invalid/tv/a'))];
  },
};
