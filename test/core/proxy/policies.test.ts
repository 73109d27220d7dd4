import { describe, expect, it, onTestFinished } from 'vitest';
import { createCookieStore } from '../../../core/net/client/cookies.js';
import { openUrl } from '../../../core/net/client/open.js';
import { lend } from '../../../core/net/server/lend.js';
import type { ProxyRule } from '../../../core/proxy/public.js';
import { openFile } from '../../../core/read/file.js';
import { LivePresentation } from '../../../core/write/live.js';
import { STREAMING, until } from '../../support/network.js';
import { contentOf, countingOrigin, countingWeb, get, play, proxy, reverse } from '../../support/proxy.js';

/** An origin whose broadcast sends nothing until `air` is called, and then all of its clip. */
async function broadcaster(splittable: boolean) {
  const origin = await countingOrigin({}, 1);
  const file = openFile(origin.file);
  onTestFinished(() => file.close());
  const feed = new LivePresentation(file.headerBytes);
  origin.behaviour.answer = () => ({
    kind: 'stream',
    presentation: lend(feed),
    cache: { broadcast: true, cacheable: false, splittable },
  });
  const air = async () => {
    for await (const run of file.packets()) feed.push(run);
    feed.end();
  };
  return { ...origin, air };
}

describe('the miss policies', () => {
  it('deny asks the origin nothing, and holds for what is already stored', async () => {
    const [origin, cache] = [await countingOrigin(), await proxy()];
    await play(origin.clip, { proxy: cache.address });
    cache.configure({
      rules: [
        { when: { content: 'broadcast' }, action: 'split' },
        { name: 'closed', when: { url: '/clip.*' }, action: 'deny' },
      ],
    });
    await expect(play(origin.clip, { proxy: cache.address })).rejects.toMatchObject({ code: 'forbidden' });
    expect(cache.trace()).toContain('Rule 2 (closed) matches: deny');
    cache.configure({ rules: [{ action: 'deny' }] });
    await expect(play(`${origin.root}other.wmv`, { proxy: cache.address })).rejects.toMatchObject({
      code: 'forbidden',
    });
    expect(origin.requests).toHaveLength(2);
  });

  it.each(STREAMING)('redirect sends a client on %s to another URL', async (protocol) => {
    const [origin, mirror] = [await countingOrigin(), await countingOrigin({}, 1)];
    const cache = await reverse(origin.root, { rules: [{ action: 'redirect', target: `${mirror.root}{path}` }] });
    expect(await play(cache.urls('clip.wmv')[protocol]!, { speed: 100 })).toEqual(await contentOf(mirror.file));
    expect([origin.requests.length, mirror.plays.length]).toEqual([0, 1]);
  });

  it('redirect sends a client to another proxy', async () => {
    const [origin, other] = [await countingOrigin(), await proxy()];
    const cache = await proxy({ rules: [{ action: 'redirect', target: other.address, toProxy: true }] });
    expect(await play(origin.clip, { proxy: cache.address })).toEqual(await contentOf(origin.file));
    expect([cache.reports[0]!.record()['c-status'], cache.cache.list().length, other.cache.list().length]).toEqual([
      '305',
      0,
      1,
    ]);
  });

  it('redirect while downloading serves the next client from the cache', async () => {
    const [origin, mirror] = [await countingOrigin(), await countingOrigin({}, 1)];
    const cache = await reverse(origin.root, { rules: [{ action: 'redirect-download', target: mirror.clip }] });
    expect(await play(cache.urls('clip.wmv').mmsh, { speed: 100 })).toEqual(await contentOf(mirror.file));
    await until(() => cache.cache.list().some((entry) => !entry.downloading));
    expect(await play(cache.urls('clip.wmv').mmsh)).toEqual(await contentOf(origin.file));
    expect([origin.plays.length, mirror.plays.length, cache.verdicts()]).toEqual([1, 1, ['miss', 'hit']]);
  });

  it.each([
    ['proxy', 2, 0],
    ['split', 2, 0],
    ['download', 1, 1],
  ] as const)('%s makes %i plays at the origin for two of on-demand content', async (action, plays, entries) => {
    const [origin, cache] = [await countingOrigin(), await proxy({ rules: [{ action }] })];
    for (let i = 0; i < 2; i++)
      expect(await play(origin.clip, { proxy: cache.address })).toEqual(await contentOf(origin.file));
    expect([origin.plays.length, cache.cache.list().length]).toEqual([plays, entries]);
  });

  it('proxy on demand seeks at the origin', async () => {
    const [origin, cache] = [await countingOrigin(), await proxy({ rules: [{ action: 'proxy' }] })];
    const from = { timeMs: 2500 };
    expect(await play(origin.clip, { proxy: cache.address }, { from })).toEqual(
      await play(origin.clip, { speed: 100 }, { from }),
    );
    expect(origin.plays[0]!.headers.pragma).toContain('stream-time=2500');
  });

  it('split gives 200 viewers one connection to the origin', async () => {
    const origin = await broadcaster(true);
    const cache = await reverse(origin.root);
    const viewers = Array.from({ length: 200 }, (_, i) => play(cache.urls('live')[STREAMING[i % 3]!]!));
    await until(() => cache.clients().filter(({ state }) => state === 'playing').length === 200 && origin.plays.length);
    await origin.air();
    expect(new Set((await Promise.all(viewers)).map(String))).toEqual(new Set([String(await contentOf(origin.file))]));
    expect(origin.requests.map((each) => each.purpose)).toEqual(['describe', 'play']);
    expect(cache.cache.list()).toEqual([]);
  });

  it('split lets go of the origin when the last viewer has left', async () => {
    const origin = await broadcaster(true);
    const cache = await reverse(origin.root);
    const viewer = await openUrl(cache.urls('live').rtsp!);
    await until(() => origin.clients().length === 1);
    await viewer[Symbol.asyncDispose]();
    await until(() => origin.clients().length === 0);
    expect(cache.errors).toEqual([]);
  });

  it.each([
    ['has not allowed it', [], 3],
    ['is silent and a rule assumes its leave', [{ action: 'split', assumeSeconds: 0 }], 1],
  ] as [string, ProxyRule[], number][])('a broadcast whose origin %s', async (_, rules, connections) => {
    const origin = await broadcaster(false);
    const cache = await reverse(origin.root, { rules });
    const viewers = STREAMING.map((protocol) => play(cache.urls('live')[protocol]!));
    await until(
      () =>
        cache.clients().filter(({ state }) => state === 'playing').length === 3 && origin.plays.length >= connections,
    );
    await origin.air();
    await Promise.all(viewers);
    expect(origin.plays).toHaveLength(connections);
  });

  it.each([
    [true, ['miss']],
    [false, ['miss', 'hit']],
  ])('forward goes through an upstream proxy (storing here: %s)', async (store, upstreamSaw) => {
    const [origin, parent] = [await countingOrigin(), await proxy()];
    const cache = await proxy({ rules: [{ action: 'forward', target: parent.address, store }] });
    for (let i = 0; i < 2; i++)
      expect(await play(origin.clip, { proxy: cache.address })).toEqual(await contentOf(origin.file));
    expect([origin.plays.length, [...new Set(parent.verdicts().filter((each) => each !== 'shared'))]]).toEqual([
      1,
      upstreamSaw,
    ]);
  });
});

describe('rules', () => {
  it.each([
    [{ url: '/private/*' }, '/private/a', '/public/private/a'],
    [{ url: '/private/*' }, '/%70rivate//a', '/privately'],
    [{ url: '/private/*' }, '/x%2f..%2fPRIVATE/a', '/'],
    [{ url: '*.wma' }, '/a.wma?x=1', '/a.wmv'],
    [{ url: '127.0.0.1/a*' }, '/ab', '/ba'],
    [{ url: '/my talk*' }, '/my%20talk.wmv', '/my'],
  ])('match %j against %s but not %s', async (when, denied, allowed) => {
    const web = await countingWeb((_, response) => response.end());
    const { address: through } = await proxy({ rules: [{ when, action: 'deny' }] });
    expect([
      (await get(web.url + denied, { through })).status,
      (await get(web.url + allowed, { through })).status,
    ]).toEqual([403, 200]);
  });

  it('are tried in order, on client, agent, cookie and protocol, and can be switched off', async () => {
    const web = await countingWeb((_, response) => response.end());
    const { address: through } = await proxy({
      rules: [
        { enabled: false, action: 'deny' },
        { when: { protocol: 'rtsp' }, action: 'deny' },
        { when: { client: '192.0.2.0/24' }, action: 'deny' },
        { when: { agent: 'vlc', cookie: 'plan=gold*' }, action: 'proxy' },
        { when: { client: '127.0.0.0/8', agent: 'VLC/3' }, action: 'deny' },
      ],
    });
    const status = async (headers: Record<string, string>) => (await get(web.url, { through, headers })).status;
    expect(await status({})).toBe(200);
    expect(await status({ 'User-Agent': 'VLC/3.0', Cookie: 'a=1; plan=golden' })).toBe(200);
    expect(await status({ 'User-Agent': 'VLC/3.0', Cookie: 'plan=tin' })).toBe(403);
  });
});

describe('hooks', () => {
  it('authorise hits as well as misses, and keep their credentials from the origin', async () => {
    const origin = await countingOrigin();
    const cache = await reverse(origin.root, {
      hooks: {
        authorize: ({ request }) =>
          request.headers.authorization === `Basic ${btoa('ann:pw')}`
            ? { user: 'ann' }
            : { challenge: 'Basic realm="x"' },
      },
    });
    const url = cache.urls('clip.wmv').mmsh;
    await play(url, { credentials: { user: 'ann', password: 'pw' } });
    await expect(play(url)).rejects.toMatchObject({ code: 'unauthorized' });
    expect([cache.cache.list().length, origin.plays[0]!.headers.authorization]).toEqual([1, undefined]);
    expect(cache.reports.map((each) => each.record()['cs-user-name'])).toContain('ann');
  });

  it('transform a URL into one to proxy from, or one to redirect to', async () => {
    const origin = await countingOrigin();
    const transformUrl = ({ request }: { request: { url: URL } }) =>
      ({ '/movie': origin.clip, '/away': { redirect: origin.clip } })[request.url.pathname];
    const cache = await proxy({ mode: 'reverse', hooks: { transformUrl } });
    await play(cache.urls('movie').rtsp!);
    await play(cache.urls('away').rtsp!, { speed: 100 });
    await expect(play(cache.urls('other').rtsp!)).rejects.toMatchObject({ code: 'not-found' });
    expect(origin.plays.map(({ client }) => client.agent.split('/')[0])).toEqual(['WMCacheProxy', 'NSPlayer']);
  });

  it('choose a policy from the content information, and fail only their own request', async () => {
    const origin = await countingOrigin();
    const cache = await reverse(origin.root, {
      hooks: {
        async missPolicy({ request }, contentInfo) {
          if (request.url.search) throw new Error('a bug in the hook');
          return (await contentInfo()).size! > 1000 ? { action: 'proxy' } : undefined;
        },
      },
    });
    await expect(play(`${cache.urls('clip.wmv').rtsp}?bug`)).rejects.toThrow('500');
    await play(cache.urls('clip.wmv').rtsp!);
    expect([cache.reports[1]!.policy, origin.requests.length, cache.errors]).toEqual([
      'proxy',
      2,
      [new Error('a bug in the hook')],
    ]);
  });
});

describe('cookies', () => {
  it("are read, and added beside the origin's as session or persistent ones", async () => {
    const origin = await countingOrigin({
      answer: () => ({ headers: { 'Set-Cookie': 'origin=1; expires=Sun, 06 Nov 2044 08:49:37 GMT' } }),
    });
    const cache = await reverse(origin.root, {
      rules: [{ action: 'auto', setCookie: { name: 'rule', value: 'a; b\r\nc' } }],
      hooks: {
        authorize({ cookies }) {
          cookies.add('visits', String(Number(cookies.get('visits')) + 1), {
            expires: new Date('2044-11-06T08:49:37Z'),
          });
          return true;
        },
      },
    });
    const { headers } = await get(cache.urls('clip.wmv').http, {
      headers: { 'User-Agent': 'NSPlayer/9.0', Cookie: 'x=y; visits=4' },
    });
    expect(headers['set-cookie']).toEqual([
      'visits=5; path=/; expires=Sun 06-Nov-2044 08:49:37 GMT',
      'rule=a%3B%20b%0D%0Ac; path=/',
      'origin=1; expires=Sun, 06 Nov 2044 08:49:37 GMT',
    ]);
    expect(origin.requests[0]!.headers.cookie).toBe('x=y; visits=4');
  });

  it('stop two proxies from redirecting a client to each other for ever', async () => {
    const origin = await countingOrigin();
    const [a, b] = [await reverse(origin.root), await reverse(origin.root)];
    a.configure({ rules: [{ action: 'redirect', target: `${b.address}{path}` }] });
    b.configure({ rules: [{ action: 'redirect', target: `${a.address}{path}` }] });
    expect(await play(a.urls('clip.wmv').mmsh)).toEqual(await contentOf(origin.file));
    expect([a.reports.map((each) => each.policy), b.reports.length]).toEqual([['redirect', 'download'], 1]);
  });

  it('of one client never reach another, whether it shares a download or hits', async () => {
    let issued = 0;
    const origin = await countingOrigin({
      answer: ({ purpose }) =>
        purpose === 'describe' ? { headers: { 'Set-Cookie': `session=${++issued}` } } : undefined,
    });
    const cache = await reverse(origin.root);
    const url = cache.urls('clip.wmv').mmsh;
    const jars = Array.from({ length: 6 }, createCookieStore);
    await Promise.all(jars.slice(1).map((cookies) => play(url, { cookies })));
    await play(url, { cookies: jars[0] });
    expect(jars.map((jar) => jar.cookiesFor(new URL(url))).filter(Boolean)).toEqual(['session=1']);
  });
});
