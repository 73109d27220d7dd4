import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { pieceFrames } from '../../../core/net/wmsp/frames.js';
import { isLocalOnly, isOutsider, parseRange, rangeMatcher } from '../../../core/proxy/addresses.js';
import { startProxy } from '../../../core/proxy/public.js';
import { openFile } from '../../../core/read/file.js';
import { scratch } from '../../support/files.js';
import { streamClip, until } from '../../support/network.js';
import { countingOrigin, countingWeb, get, play, proxy, reverse } from '../../support/proxy.js';

const HOP = 'WMCacheProxy (WMCacheProxy/9.00.00.2999)';
const player = { agent: 'NSPlayer/9.0.0.1234', playerId: '{11111111-2222-3333-4444-555555555555}' };

describe('towards an origin, the proxy', () => {
  it('adds itself to Via at each hop, and passes on the agent of the first client', async () => {
    const [origin, second] = [await countingOrigin(), await proxy()];
    const first = await proxy({ rules: [{ action: 'forward', target: second.urls().rtsp! }] });
    await play(origin.clip, { ...player, proxy: first.address });
    const { headers, client } = origin.plays[0]!;
    expect(second.reports[0]!.detail().clientRequest.via).toBe(`HTTP/1.1 ${HOP}`);
    expect(headers.via).toBe(`HTTP/1.1 ${HOP}, RTSP/1.0 ${HOP}`);
    expect(client).toMatchObject({
      agent: 'WMCacheProxy/9.00.00.2999',
      originalAgent: player.agent,
      playerId: second.guid,
    });
  });

  it('keeps its GUID over a restart, and shares it with no other', async () => {
    const first = await proxy();
    await first.close();
    expect((await proxy({ cache: first.cache.folder })).guid).toBe(first.guid);
    expect((await proxy()).guid).not.toBe(first.guid);
  });

  it.each([
    ['NSPlayer/9.0.0.1', 'NSPlayer/4.1'],
    ['NSServer/9.0.0.1', 'NSServer/4.1'],
  ])('speaks for %s to a version 4.1 server as %s', async (agent, expected) => {
    using file = openFile(await streamClip({ seconds: 1 }));
    const old = await countingWeb((_, response) =>
      response.setHeader('Server', 'Cougar/4.1.0.3921').end(pieceFrames('H', file.headerBytes)),
    );
    const cache = await reverse(old.url);
    expect((await get(`${cache.address}/a`, { headers: { 'User-Agent': agent } })).status).toBe(200);
    expect(old.requests.at(-1)!.headers['user-agent']).toContain(expected);
  });

  it('sends its own log of a download', async () => {
    const [origin, cache] = [await countingOrigin(), await proxy()];
    await play(origin.clip, { proxy: cache.address });
    expect(origin.logs).toHaveLength(1);
    const hyphens = [
      'c-dns',
      'audiocodec',
      'videocodec',
      'sc-bytes',
      's-pkts-sent',
      's-totalclients',
      's-cpu-util',
      'cs-user-name',
      's-content-path',
    ];
    using file = openFile(origin.file);
    expect(origin.logs[0]).toMatchObject({
      ...Object.fromEntries(hyphens.map((field) => [field, '-'])),
      'cs(User-Agent)': 'WMCacheProxy/9.00.00.2999',
      'c-playerid': cache.guid,
      'c-status': '200',
      'c-pkts-received': String(file.packetCount),
      's-session-id': String(cache.reports[0]!.id),
      's-proxied': '1',
    });
  });

  it('tells of each hit through a chain, where the origin subscribes, under both GUIDs', async () => {
    const [origin, parent] = [await countingOrigin({ cache: { events: ['open', 'close', 'log'] } }), await proxy()];
    const cache = await proxy({ rules: [{ action: 'forward', target: parent.address }] });
    await cache.prefetch(origin.clip);
    await until(() => origin.events.length === 3);
    origin.events.length = 0;
    await play(origin.clip, { ...player, proxy: cache.address, log: {} });
    await until(() => origin.events.length === 3);
    expect(origin.events.map(({ type, from }) => [type, from])).toEqual(
      ['open', 'log', 'close'].map((type) => [type, parent.guid]),
    );
    expect(origin.events[1]).toMatchObject({
      ...player,
      log: {
        'cs(User-Agent)': `_via_${player.agent}`,
        's-proxied': '1',
        'c-ip': '127.0.0.1',
        's-session-id': String(cache.reports[0]!.clientId),
      },
    });
  });

  it('sends only the events that were asked for', async () => {
    const [origin, cache] = [await countingOrigin({ cache: { events: ['close'] } }), await proxy()];
    await play(origin.clip, { proxy: cache.address, log: {} });
    await cache.close();
    await until(() => origin.events.length > 0);
    expect(origin.events.map(({ type }) => type)).toEqual(['close']);
  });
});

describe('a loop', () => {
  it('of two proxies is refused', async () => {
    const [origin, a, b] = [await countingOrigin(), await proxy(), await proxy()];
    a.configure({ rules: [{ action: 'forward', target: b.address }] });
    b.configure({ rules: [{ action: 'forward', target: a.address }] });
    await expect(play(origin.clip, { proxy: a.address })).rejects.toThrow('508');
    expect((await get(origin.clip, { through: a.address })).status).toBe(508);
    expect(origin.requests).toEqual([]);
  });

  it('of a reverse proxy that is its own origin is refused, also without headers', async () => {
    const cache = await proxy();
    for (const url of [cache.urls().rtsp!, cache.urls().mmst!]) {
      cache.configure({ mode: 'reverse', origins: [{ path: '/', url }] });
      await expect(play(cache.urls('a').mmsh)).rejects.toThrow();
      expect(cache.trace()).toContain('loop');
    }
  });
});

describe('the address guards', () => {
  it.each([
    '127.0.0.1',
    '127.9.9.9',
    '0.0.0.0',
    '169.254.1.1',
    '::1',
    '::',
    'fe80::1%eth0',
    '::ffff:127.0.0.1',
    '::ffff:a9fe:101',
    '::127.0.0.1',
    '64:ff9b::7f00:1',
    '2002:7f00:1::',
    '2130706433',
    'nonsense',
  ])('keep outsiders from %s', (address) => expect(isLocalOnly(address)).toBe(true));

  it.each(['192.0.2.1', '10.0.0.1', '2001:db8::1', '::ffff:192.0.2.1'])('let them reach %s', (address) => {
    expect(isLocalOnly(address)).toBe(false);
  });

  it('match ranges of either family, and refuse shorthand', () => {
    const matches = rangeMatcher(['192.168.1.0/24', '10.0.0.7', '2001:db8::/32']);
    expect(['192.168.1.200', '::ffff:192.168.1.1', '10.0.0.7', '2001:db8:1::1'].map(matches)).toEqual([
      true,
      true,
      true,
      true,
    ]);
    expect(['192.168.2.1', '10.0.0.70', '::1', ''].map(matches)).toEqual([false, false, false, false]);
    expect(['10', '10.1/8', '10.0.0.0/33', '010.0.0.1', 'lan'].map(parseRange)).toEqual(new Array(5).fill(undefined));
  });

  it('let a forwarded address take rights away, but never give them', () => {
    expect([isOutsider('127.0.0.1'), isOutsider('::1', '127.0.0.1')]).toEqual([false, false]);
    expect([isOutsider('192.0.2.1', '127.0.0.1'), isOutsider('127.0.0.1', '127.0.0.1, 192.0.2.1')]).toEqual([
      true,
      true,
    ]);
  });

  it('need an allow-list before the proxy listens beyond loopback', async () => {
    await expect(startProxy({ cache: scratch(), port: 0, host: '0.0.0.0' })).rejects.toThrow(
      'list the clients to allow',
    );
    expect((await proxy()).host).toBe('127.0.0.1');
  });
});

// The only targets are this test's own servers; a header stands in for the client's address.
describe('an outside client', () => {
  const headers = { 'X-Forwarded-For': '192.0.2.1' };

  it('reaches a loopback origin neither by address, by name, from the cache, nor through a second proxy', async () => {
    const [origin, cache] = [await countingOrigin(), await proxy()];
    const chained = await proxy({ rules: [{ action: 'forward', target: cache.address }] });
    await play(origin.clip, { proxy: chained.address });
    await get(origin.clip, { through: chained.address });
    const before = origin.requests.length;
    for (const through of [cache.address, chained.address]) {
      for (const url of [origin.clip, origin.clip.replace('127.0.0.1', 'localhost')]) {
        await expect(play(url, { proxy: through, headers })).rejects.toMatchObject({ code: 'forbidden' });
        expect((await get(url, { through, headers })).status).toBe(403);
      }
    }
    expect(origin.requests).toHaveLength(before);
  });

  it('reaches the origin that a reverse proxy names, but not where that redirects', async () => {
    const hidden = await countingOrigin();
    const web = await countingWeb(({ url }, response) =>
      url === '/ok' ? response.end() : response.writeHead(302, { Location: hidden.clip }).end(),
    );
    const cache = await reverse(web.url);
    expect([
      (await get(`${cache.address}/ok`, { headers })).status,
      (await get(`${cache.address}/go`, { headers })).status,
    ]).toEqual([200, 403]);
    await expect(play(`${cache.address}/go`, { headers })).rejects.toMatchObject({ code: 'forbidden' });
    expect(hidden.requests).toEqual([]);
  });
});

it('keeps credentials out of the log, the details and the cache folder', async () => {
  const web = await countingWeb((_, response) =>
    response
      .setHeader('Cache-Control', 'public, max-age=60')
      .setHeader('Set-Cookie', 'id=SECRET')
      .setHeader('Vary', 'Cookie')
      .end('ok'),
  );
  const log = path.join(scratch(), 'proxy.log');
  const cache = await proxy({
    log,
    origins: [
      { path: '/', url: web.url },
      { path: '/in', url: web.url.replace('//', '//ann:SECRET@') },
    ],
  });
  await get(`${cache.address}/a`, { headers: { Cookie: 'id=SECRET', Referer: 'http://bob:SECRET@site.invalid/' } });
  await get(`${cache.address}/b?access_token=SECRET&x=1`, {
    headers: { Authorization: 'Bearer SECRET', 'Proxy-Authorization': 'Basic SECRET' },
  });
  await get(`${cache.address}/in/c`);
  await cache.close();
  const entries = path.join(cache.cache.folder, 'entries');
  const kept = [log, ...fs.readdirSync(entries).map((name) => path.join(entries, name))].map((file) =>
    fs.readFileSync(file, 'utf8'),
  );
  const shown = JSON.stringify([kept, cache.reports.map((each) => [each.detail(), each.record()])]);
  expect(kept).toHaveLength(3);
  expect(shown).toContain('access_token=[hidden]&x=1');
  expect(shown).not.toMatch(new RegExp(`SECRET|${btoa('ann:SECRET')}`));
  expect(
    web.requests.map((each) => [each.headers.authorization, each.headers['proxy-authorization']]).slice(1),
  ).toEqual([
    ['Bearer SECRET', undefined],
    [`Basic ${btoa('ann:SECRET')}`, undefined],
  ]);
});
