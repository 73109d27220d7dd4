import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { getContentInfo, openUrl } from '../../../core/net/client/open.js';
import { refusal } from '../../../core/net/server/host.js';
import { rolloverFor } from '../../../core/proxy/stream/upstream.js';
import { AsfError } from '../../../core/asf/error.js';
import { openFile } from '../../../core/read/file.js';
import { scratch } from '../../support/files.js';
import { relay, STREAMING, streamClip, until, type Link } from '../../support/network.js';
import { contentOf, countingOrigin, countingWeb, get, play, proxy, reverse } from '../../support/proxy.js';

describe('a stream through the proxy', () => {
  it('is a miss, then a hit that needs no origin, and lies in the cache as an ordinary file', async () => {
    const [origin, cache] = [await countingOrigin(), await proxy()];
    const want = await contentOf(origin.file);
    expect(await play(origin.clip, { proxy: cache.address })).toEqual(want);
    expect(origin.requests.map((each) => each.purpose)).toEqual(['describe', 'play']);
    await origin.close();
    expect(await play(origin.clip, { proxy: cache.address })).toEqual(want);
    expect(cache.verdicts()).toEqual(['miss', 'hit']);

    const copy = path.join(scratch(), 'copy.wmv');
    await cache.cache.copy(cache.cache.list()[0]!.id, copy);
    expect(await contentOf(copy)).toEqual(want);
    expect(cache.errors).toEqual([]);
  });

  it('is downloaded faster than the client plays it', async () => {
    const [origin, cache] = [await countingOrigin(), await proxy({ speed: undefined })];
    await using _ = await openUrl(origin.clip, { proxy: cache.address });
    await until(() => origin.plays.length > 0);
    expect(origin.plays[0]!.headers.pragma).toContain('Speed=100.000');
  });

  it.each([
    ['its validators', {}, 'info'],
    ['its header, where it has no validators', { etag: undefined, lastModified: undefined }, 'describe'],
  ])('is compared by %s once it has expired', async (_, validators, question) => {
    const origin = await countingOrigin({ cache: { maxAgeSeconds: 0, ...validators } });
    const cache = await reverse(origin.root);
    const url = cache.urls('clip.wmv').mmsh;
    await play(url);
    expect(await play(url)).toEqual(await contentOf(origin.file));
    expect(origin.requests.map((each) => each.purpose)).toEqual(['describe', 'play', question]);

    await streamClip({ folder: origin.folder, seconds: 2 });
    expect(await play(url)).toEqual(await contentOf(origin.file));
    expect([cache.verdicts(), origin.plays.length, cache.cache.list().length]).toEqual([
      ['miss', 'revalidated', 'changed'],
      2,
      1,
    ]);
  });

  it('is not served after its expiry when the origin is gone, or has withdrawn it', async () => {
    const origin = await countingOrigin({ cache: { maxAgeSeconds: 0 } });
    const link: Link = {};
    const cache = await reverse(await relay(origin.root, link));
    const url = cache.urls('clip.wmv').mmsh;
    await play(url);
    link.down = true;
    await expect(play(url)).rejects.toThrow('502');
    expect(cache.cache.list()).toHaveLength(1);
    link.down = false;
    fs.rmSync(origin.file);
    await expect(play(url)).rejects.toMatchObject({ code: 'not-found' });
    expect(cache.cache.list()).toEqual([]);
  });

  it.each(STREAMING)('comes from an origin on %s to clients on every protocol', async (upstream) => {
    const origin = await countingOrigin();
    // MMS over TCP has no way to give leave.
    const cache = await reverse(origin.urls()[upstream]!, {
      rules: upstream === 'mmst' ? [{ action: 'auto', assumeSeconds: 60 }] : [],
    });
    const want = await contentOf(origin.file);
    for (const protocol of [...STREAMING].reverse())
      expect(await play(cache.urls('clip.wmv')[protocol]!)).toEqual(want);
    expect(origin.plays.map((each) => each.protocol)).toEqual([upstream]);
  });

  it.each(STREAMING)('is forwarded for a client that speaks %s to the proxy', async (protocol) => {
    const [origin, cache] = [await countingOrigin(), await proxy()];
    const got = await play(origin.urls('clip.wmv').rtsp!, { proxy: cache.urls()[protocol]!.replace('mmsh', 'http') });
    expect(got).toEqual(await contentOf(origin.file));
    expect(cache.reports[0]!.detail().originRequest.via).toMatch(
      { mmsh: /^HTTP/, rtsp: /^RTSP/, mmst: /^MMS/ }[protocol],
    );
  });

  it('goes to a plain HTTP client from an origin that only streams', async () => {
    const origin = await countingOrigin();
    const cache = await reverse(origin.urls().rtsp!);
    const { body } = await get(cache.urls('clip.wmv').http);
    expect(await contentOf(openFile(body))).toEqual(await contentOf(origin.file));
  });

  it('is made from a file on a web server, which is revalidated with GET alone', async () => {
    const file = await streamClip({ seconds: 2 });
    const web = await countingWeb((_, response) =>
      response.setHeader('ETag', '"1"').setHeader('Cache-Control', 'max-age=0').end(fs.readFileSync(file)),
    );
    const cache = await reverse(web.url);
    for (const protocol of ['rtsp', 'mmst'] as const)
      expect(await play(cache.urls('a.wmv')[protocol]!)).toEqual(await contentOf(file));
    expect([cache.verdicts(), web.requests.map((each) => each.method)]).toEqual([
      ['miss', 'revalidated'],
      ['GET', 'GET'],
    ]);
  });

  it('rolls over to another protocol, and then to a fallback', async () => {
    const origin = await countingOrigin();
    const rolled = await reverse(`rtsp://127.0.0.1:${origin.port}/`);
    expect(await play(rolled.urls('clip.wmv').mmsh)).toEqual(await contentOf(origin.file));
    expect(rolled.trace()).toMatch(/over rtsp failed[^]*over mmsh answers/);

    const down = await relay(origin.root, { down: true });
    const spare = await proxy({ origins: [{ path: '/', url: down, fallbacks: [origin.urls().rtsp!] }] });
    expect(await play(spare.urls('clip.wmv').mmsh)).toEqual(await contentOf(origin.file));
    expect(origin.plays.at(-1)!.protocol).toBe('rtsp');
  });

  it('tries the usual ports of the other protocols only where the URL names none', () => {
    const unreachable = new AsfError('unreachable', '');
    expect(rolloverFor(new URL('rtsp://media.invalid/a?b'), unreachable)?.href).toBe('mms://media.invalid/a?b');
    expect(rolloverFor(new URL('rtsp://media.invalid:8554/a'), unreachable)).toBeUndefined();
    expect(rolloverFor(new URL('https://media.invalid/a'), unreachable)).toBeUndefined();
  });

  it('is stored with every stream when its first client wanted one', async () => {
    const [origin, cache] = [await countingOrigin(), await proxy()];
    const sound = await play(origin.clip, { proxy: cache.address }, { streams: [1] });
    expect(new Set(sound.map((each) => each[0]))).toEqual(new Set(['1']));
    expect(await play(origin.clip, { proxy: cache.address })).toEqual(await contentOf(origin.file));
    expect(origin.plays).toHaveLength(1);
  });

  it("never mixes a player's reply with a browser's", async () => {
    const [origin, cache] = [await countingOrigin(), await proxy()];
    for (let round = 0; round < 2; round++) {
      expect((await get(origin.clip, { through: cache.address })).body.equals(fs.readFileSync(origin.file))).toBe(true);
      expect(await play(origin.clip, { proxy: cache.address })).toEqual(await contentOf(origin.file));
    }
    expect(cache.verdicts()).toEqual(['miss', 'miss', 'hit', 'hit']);
  });

  it('answers a request for content information from the cache', async () => {
    const [origin, cache] = [await countingOrigin(), await proxy()];
    const { etag } = (await getContentInfo(origin.clip, { proxy: cache.address })).cache;
    expect(origin.plays).toEqual([]);
    await play(origin.clip, { proxy: cache.address });
    await origin.close();
    expect((await getContentInfo(origin.clip, { proxy: cache.address })).cache).toMatchObject({
      etag,
      cacheable: true,
    });
  });

  it('passes a playlist to a player on HTTP, and follows it for the others', async () => {
    const origin = await countingOrigin();
    fs.writeFileSync(
      path.join(origin.folder, 'list.asx'),
      `<asx version="3"><entry><ref href="${origin.clip}"/></entry></asx>`,
    );
    const cache = await reverse(origin.root);
    for (const protocol of ['mmsh', 'rtsp'] as const)
      expect(await play(cache.urls('list.asx')[protocol]!)).toEqual(await contentOf(origin.file));
    expect(origin.plays.map(({ client }) => client.agent)).toEqual([
      expect.stringMatching(/^WMCacheProxy/),
      expect.stringMatching(/^WMCacheProxy/),
    ]);
  });

  it("relays a player's own session where the origin plays a playlist", async () => {
    const [origin, cache] = [await countingOrigin({ cache: { playlist: true } }), await proxy()];
    expect(await play(origin.clip, { proxy: cache.address, speed: 100 })).toEqual(await contentOf(origin.file));
    expect([origin.plays[0]!.client.agent, cache.cache.list()]).toEqual([expect.stringMatching(/^NSPlayer/), []]);
  });
});

describe('a stream that may not be stored', () => {
  it.each([
    ['gives no leave', { cache: { cacheable: false } }],
    ['gives each client its own version', { answer: () => ({ headers: { Vary: 'Cookie' } }) }],
  ])('is proxied each time when the origin %s', async (_, behaviour) => {
    const [origin, cache] = [await countingOrigin(behaviour), await proxy()];
    for (let i = 0; i < 2; i++)
      expect(await play(origin.clip, { proxy: cache.address })).toEqual(await contentOf(origin.file));
    expect([origin.plays.length, cache.cache.list()]).toEqual([2, []]);
    expect(cache.trace()).toContain('Not stored');
  });

  it.each(['no-store', 'private'])(
    'stays out when a web server says %s, whatever a rule assumes',
    async (directive) => {
      const file = await streamClip({ seconds: 1 });
      const web = await countingWeb((_, response) =>
        response.setHeader('Cache-Control', `${directive}, max-age=60`).end(fs.readFileSync(file)),
      );
      const cache = await reverse(web.url, { rules: [{ action: 'download', assumeSeconds: 60 }] });
      expect(await play(cache.urls('a.wmv').rtsp!)).toEqual(await contentOf(file));
      expect(cache.cache.list()).toEqual([]);
    },
  );

  it('passes a challenge on, and keeps what it guards from the next client', async () => {
    const challenge = { ...refusal(401, 'who are you?'), headers: { 'WWW-Authenticate': 'Basic realm="media"' } };
    const origin = await countingOrigin({
      answer: ({ headers }) => (headers.authorization === `Basic ${btoa('ann:pw')}` ? undefined : challenge),
    });
    const cache = await proxy();
    const credentials = { user: 'ann', password: 'pw' };
    expect(await play(origin.clip, { proxy: cache.address, credentials })).toEqual(await contentOf(origin.file));
    await expect(play(origin.clip, { proxy: cache.address })).rejects.toMatchObject({ code: 'unauthorized' });
    expect(cache.cache.list()).toEqual([]);
    expect((await getContentInfo(origin.clip, { proxy: cache.address, credentials })).cache.cacheable).toBe(false);
  });

  it('is not kept when the origin has less than its header promises', async () => {
    const [origin, cache] = [await countingOrigin(), await proxy()];
    fs.truncateSync(origin.file, Math.floor(fs.statSync(origin.file).size / 2));
    expect(await play(origin.clip, { proxy: cache.address })).toEqual(await play(origin.clip, { speed: 100 }));
    expect(cache.cache.list()).toEqual([]);
  });
});

describe('a download that is under way', () => {
  it('serves 200 simultaneous misses', async () => {
    const origin = await countingOrigin({}, 1);
    const cache = await reverse(await relay(origin.root, { bytesPerSecond: 60_000 }));
    const plays = await Promise.all(
      Array.from({ length: 200 }, (_, i) => play(cache.urls('clip.wmv')[STREAMING[i % 3]!]!)),
    );
    expect(new Set(plays.map(String))).toEqual(new Set([String(await contentOf(origin.file))]));
    expect(origin.requests.map((each) => each.purpose)).toEqual(['describe', 'play']);
    expect(cache.verdicts().filter((each) => each === 'miss')).toHaveLength(1);
  });

  it('can be sought in: from the disk where it has arrived, and from the origin where it has not', async () => {
    const origin = await countingOrigin({}, 200);
    const link: Link = { bytesPerSecond: 200_000 };
    const cache = await reverse(await relay(origin.root, link));
    const firstAt = async (timeMs: number, source: string | URL) => {
      await using presentation = source instanceof URL ? await openUrl(source, { log: false }) : openFile(source);
      for await (const run of presentation.packets({ from: { timeMs } })) return run.firstPacket;
    };
    const url = new URL(cache.urls('clip.wmv').mmsh);
    await firstAt(0, url);
    await until(() => cache.cache.list()[0]!.size > 300_000);
    link.bytesPerSecond = 30_000;
    expect([await firstAt(2500, url), origin.plays.length]).toEqual([await firstAt(2500, origin.file), 1]);
    expect([await firstAt(190_500, url), origin.plays.length]).toEqual([await firstAt(190_500, origin.file), 2]);
    expect(cache.cache.list()[0]!.downloading).toBeDefined();
  });

  it('picks up after a cut connection', async () => {
    const origin = await countingOrigin();
    const cache = await reverse(await relay(origin.root, { cutAfter: 50_000 }));
    for (let i = 0; i < 2; i++) expect(await play(cache.urls('clip.wmv').mmsh)).toEqual(await contentOf(origin.file));
    expect([cache.verdicts(), origin.plays.length]).toEqual([['miss', 'hit'], 2]);
  });

  it('fails its client and leaves nothing when the origin breaks for good', async () => {
    const origin = await countingOrigin();
    const link: Link = { cutAfter: 50_000, onCut: () => (link.down = true) };
    const cache = await reverse(await relay(origin.root, link));
    await expect(play(cache.urls('clip.wmv').mmsh)).rejects.toThrow();
    expect(cache.cache.list()).toEqual([]);
    await cache.close();
    expect(fs.readdirSync(path.join(cache.cache.folder, 'entries'))).toEqual([]);
  });

  it('can be purged without costing its client a packet', async () => {
    const origin = await countingOrigin();
    const link: Link = { bytesPerSecond: 20_000 };
    const cache = await reverse(await relay(origin.root, link));
    const playing = play(cache.urls('clip.wmv').rtsp!);
    await until(() => cache.clients()[0]?.bytesSent);
    await cache.cache.purge(cache.cache.list().map(({ id }) => id));
    link.bytesPerSecond = undefined;
    expect(await playing).toEqual(await contentOf(origin.file));
    expect(cache.cache.list()).toEqual([]);
  });
});
