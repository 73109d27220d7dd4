import { randomBytes } from 'node:crypto';
import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import net from 'node:net';
import { buffer } from 'node:stream/consumers';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { OriginMap } from '../../../core/proxy/reverse.js';
import { listen, rawRequest, until } from '../../support/network.js';
import { begin, countingWeb, get, proxy, reverse, type Ask } from '../../support/proxy.js';

const FRESH = { 'Cache-Control': 'max-age=60', ETag: '"1"' };
const TEXT = '0123456789';

/** An origin that answers with `headers`, which may be changed, behind a forward proxy. */
async function site(headers: OutgoingHttpHeaders, status = 200) {
  const web = await countingWeb((request, response) => {
    const unchanged = headers.ETag !== undefined && request.headers['if-none-match'] === headers.ETag;
    response.writeHead(unchanged ? 304 : status, { 'Content-Length': 10, ...headers }).end(TEXT);
  });
  const cache = await proxy();
  const ask = (sent: Ask['headers'] = {}, more: Ask = {}) =>
    get(`${web.url}/a`, { through: cache.address, headers: sent, ...more });
  return { ...web, cache, ask };
}

function skip(seconds: number) {
  const now = Date.now() + seconds * 1000;
  vi.spyOn(Date, 'now').mockReturnValue(now);
}
afterEach(() => void vi.restoreAllMocks());

describe('plain HTTP', () => {
  const date = (seconds: number) => new Date(Date.now() + seconds * 1000).toUTCString();

  it.each([
    [{ 'Cache-Control': 'max-age=600' }, 'HIT'],
    [{ 'Cache-Control': 'Public, Max-Age="600", must-revalidate, proxy-revalidate' }, 'HIT'],
    [{ 'Cache-Control': 'max-age=0, s-maxage=600' }, 'HIT'],
    [{ Expires: date(3600) }, 'HIT'],
    [{ 'Last-Modified': date(-86_400) }, 'HIT'],
    [{ 'Cache-Control': 'no-cache, max-age=600', ETag: '"1"' }, 'REVALIDATED'],
    [{ 'Cache-Control': 'max-age=600, s-maxage=0', ETag: '"1"' }, 'REVALIDATED'],
    [{ 'Cache-Control': 'max-age=600', Age: '700', ETag: '"1"' }, 'REVALIDATED'],
    [{ 'Cache-Control': 'max-age=600', Date: date(-700), ETag: '"1"' }, 'REVALIDATED'],
    [{ Expires: '0', ETag: '"1"' }, 'REVALIDATED'],
    [{ 'Cache-Control': 'max-age=600, No-Store' }, 'MISS'],
    [{ 'Cache-Control': 'private, max-age=600' }, 'MISS'],
    [{ 'Cache-Control': 'max-age=600', Vary: 'Accept, *' }, 'MISS'],
    [{ 'Cache-Control': 'max-age=600', 'Set-Cookie': 'a=1' }, 'MISS'],
    [{}, 'MISS'],
  ])('with %j is a %s the second time', async (headers, verdict) => {
    const { ask, requests } = await site(headers);
    await ask();
    expect(await ask()).toMatchObject({ status: 200, text: TEXT, cache: verdict });
    expect(requests).toHaveLength(verdict === 'HIT' ? 1 : 2);
  });

  it.each([
    [404, 'HIT'],
    [301, 'HIT'],
    [500, 'MISS'],
    [401, 'MISS'],
  ])('with status %i is a %s the second time', async (status, cache) => {
    const { ask } = await site({ 'Cache-Control': 'max-age=60' }, status);
    await ask();
    expect(await ask({ Range: 'bytes=1-2' })).toMatchObject({ status, cache, text: TEXT });
  });

  it('ages, is revalidated with new headers, and is replaced when it changes', async () => {
    const headers: OutgoingHttpHeaders = { ...FRESH };
    const { ask, cache, requests } = await site(headers);
    await ask();
    skip(30);
    expect(Number((await ask()).headers.age)).toBeGreaterThanOrEqual(30);
    skip(40);
    Object.assign(headers, { 'X-New': 'yes', Date: date(0) });
    expect(await ask()).toMatchObject({ cache: 'REVALIDATED', text: TEXT, headers: { 'x-new': 'yes' } });
    expect((await ask()).cache).toBe('HIT');
    skip(70);
    Object.assign(headers, { ETag: '"2"', Date: date(0) });
    expect(await ask()).toMatchObject({ cache: 'CHANGED', headers: { etag: '"2"' } });
    expect([(await ask()).cache, requests.length, cache.cache.list().length]).toEqual(['HIT', 3, 1]);
  });

  it("follows the client's directives", async () => {
    const { ask, requests } = await site(FRESH);
    expect([(await ask({ 'Cache-Control': 'only-if-cached' })).status, requests.length]).toEqual([504, 0]);
    await ask({ 'Cache-Control': 'no-store' });
    expect((await ask()).cache).toBe('MISS');
    for (const wish of ['no-cache', 'max-age=0', 'min-fresh=100'])
      expect((await ask({ 'Cache-Control': wish })).cache).toBe('REVALIDATED');
    expect((await ask({ Pragma: 'no-cache' })).cache).toBe('REVALIDATED');
    skip(100);
    expect((await ask({ 'Cache-Control': 'max-stale=600' })).cache).toBe('HIT');
  });

  it.each([
    ['max-age=1, stale-if-error=600', 200],
    ['max-age=1, stale-if-error=600, must-revalidate', 502],
    ['max-age=1', 502],
  ])('with "%s" gives %i once it has expired and the origin fails', async (directives, status) => {
    const web = await countingWeb((_, response) =>
      web.requests.length > 1 ? response.destroy() : response.setHeader('Cache-Control', directives).end(TEXT),
    );
    const { address } = await reverse(web.url);
    await get(address);
    skip(10);
    expect((await get(address)).status).toBe(status);
  });

  it('answers ranges, conditions and HEAD from one download', async () => {
    const { ask, requests } = await site({ ...FRESH, 'Last-Modified': date(-100) });
    expect(await ask({ Range: 'bytes=2-4' })).toMatchObject({
      status: 206,
      text: '234',
      headers: { 'content-range': 'bytes 2-4/10' },
    });
    expect(await ask({ Range: 'bytes=-3' })).toMatchObject({ status: 206, text: '789' });
    expect(await ask({ Range: 'bytes=8-99', 'If-Range': '"1"' })).toMatchObject({ status: 206, text: '89' });
    expect(await ask({ Range: 'bytes=8-', 'If-Range': '"0"' })).toMatchObject({ status: 200, text: TEXT });
    expect(await ask({ Range: 'bytes=10-' })).toMatchObject({
      status: 416,
      headers: { 'content-range': 'bytes */10' },
    });
    expect(await ask({ 'If-None-Match': '"0", W/"1"' })).toMatchObject({ status: 304, text: '' });
    expect(await ask({ 'If-Modified-Since': date(0) })).toMatchObject({ status: 304 });
    expect(await ask({}, { method: 'HEAD' })).toMatchObject({
      status: 200,
      text: '',
      headers: { 'content-length': '10' },
    });
    expect(requests.map((each) => each.headers.range)).toEqual([undefined]);
  });

  it('leaves ranges to the origin for what it may not store', async () => {
    const web = await countingWeb(({ headers }, response) => {
      response.setHeader('Cache-Control', 'no-store');
      if (headers.range) response.writeHead(206, { 'Content-Range': 'bytes 2-4/10' }).end('234');
      else response.end(TEXT);
    });
    const { address } = await reverse(web.url);
    for (let i = 0; i < 2; i++)
      expect(await get(address, { headers: { Range: 'bytes=2-4' } })).toMatchObject({ status: 206, text: '234' });
    expect(web.requests.map((each) => each.headers.range)).toEqual([undefined, 'bytes=2-4', 'bytes=2-4']);
  });

  it('keeps a copy for each value of the headers that Vary names, and one for players', async () => {
    const web = await countingWeb(({ headers }, response) =>
      response
        .writeHead(200, { ...FRESH, Vary: 'Accept-Language' })
        .end(`${headers['accept-language']} ${headers['user-agent']}`),
    );
    const { address } = await reverse(web.url);
    const asks: Ask['headers'][] = [
      { 'Accept-Language': 'de' },
      { 'Accept-Language': 'fr' },
      {},
      { 'User-Agent': 'NSPlayer/12.0', Range: 'bytes=0-' },
    ];
    for (let round = 0; round < 2; round++) {
      const texts = await Promise.all(asks.map(async (headers) => (await get(address, { headers })).text));
      expect(texts).toEqual(['de undefined', 'fr undefined', 'undefined undefined', 'undefined NSPlayer/12.0']);
    }
    expect(web.requests).toHaveLength(4);
  });

  it('stores nothing that needed credentials, even when it is public or reached by a cookie', async () => {
    const web = await countingWeb(({ headers }, response) =>
      response
        .writeHead((headers.authorization ?? headers.cookie) ? 200 : 401, { 'Cache-Control': 'public, max-age=60' })
        .end(),
    );
    const { address, cache } = await reverse(web.url);
    const statuses = [];
    for (const headers of [{}, { Authorization: 'Basic eDp5' }, { Cookie: 'in=1' }, {}] as Ask['headers'][])
      statuses.push((await get(address, { headers })).status);
    expect([statuses, cache.list()]).toEqual([[401, 200, 200, 401], []]);
  });

  it('gives the cookies of a public response only to the client that caused it', async () => {
    const { ask } = await site({ 'Cache-Control': 'public, max-age=60', 'Set-Cookie': ['a=1', 'b=2'] });
    expect((await ask()).headers['set-cookie']).toEqual(['a=1', 'b=2']);
    expect(await ask()).toMatchObject({
      cache: 'HIT',
      headers: expect.not.objectContaining({ 'set-cookie': expect.anything() }),
    });
  });

  it('passes other methods on with their bodies, and drops what they may have changed', async () => {
    const web = await countingWeb((request, response) => request.pipe(response.writeHead(200, FRESH)));
    const { address } = await reverse(web.url);
    await get(address);
    expect((await get(address, { method: 'PUT', body: 'new' })).text).toBe('new');
    expect(
      (await get(address, { method: 'DELETE', body: 'x', headers: { 'Transfer-Encoding': 'chunked' } })).text,
    ).toBe('x');
    expect((await get(address)).cache).toBe('MISS');
  });

  it('keeps hop-by-hop headers to their hop', async () => {
    const { ask, requests } = await site({ Connection: 'X-Theirs', 'X-Theirs': '1', 'X-Kept': '1' });
    const { headers } = await ask({ Connection: 'X-Ours', 'X-Ours': '1', 'Proxy-Connection': 'keep-alive' });
    expect([headers['x-theirs'], headers['x-kept']]).toEqual([undefined, '1']);
    expect(Object.keys(requests[0]!.headers).sort()).toEqual(['cdn-loop', 'connection', 'host', 'via']);
  });

  it('says what a forward proxy is for, and why an origin failed', async () => {
    const silent = await countingWeb(() => undefined);
    const { address } = await proxy({ timeoutSeconds: 0.05 });
    expect(await get(`${address}/a`)).toMatchObject({ status: 400, text: expect.stringContaining('forward proxy') });
    expect(await get(silent.url, { through: address })).toMatchObject({
      status: 504,
      text: expect.stringContaining('sent nothing'),
    });
  });
});

describe('a plain download that is under way', () => {
  const data = randomBytes(6 * 2 ** 20);

  /** Sends the first part, and the rest only when told. Ranges are answered at once. */
  async function slowSite(headers: OutgoingHttpHeaders = { 'Content-Length': data.length }, body = data) {
    const held: ServerResponse[] = [];
    const web = await countingWeb((request, response) => {
      const [start, end] = request.headers.range?.match(/\d+/g)?.map(Number) ?? [];
      if (start !== undefined)
        return response
          .writeHead(206, { ...FRESH, 'Content-Range': `bytes ${start}-${end}/${body.length}` })
          .end(body.subarray(start, end! + 1));
      response.writeHead(200, { ...FRESH, ...headers }).write(body.subarray(0, 10_000));
      held.push(response);
    });
    return { ...web, held, finish: () => held.splice(0).forEach((response) => response.end(body.subarray(10_000))) };
  }

  it('serves 200 simultaneous misses', async () => {
    const small = data.subarray(0, 50_000);
    const web = await slowSite({ 'Content-Length': small.length }, small);
    const { address } = await reverse(web.url);
    const started = await Promise.all(Array.from({ length: 200 }, () => begin(address)));
    web.finish();
    const bodies = await Promise.all(started.map((response) => buffer(response)));
    expect([bodies.every((body) => body.equals(small)), web.requests.length]).toEqual([true, 1]);
  });

  it('serves a range that it has, fetches one that is far ahead, and goes on without its client', async () => {
    const web = await slowSite();
    const cache = await reverse(web.url);
    const range = async (start: number) =>
      (await get(cache.address, { headers: { Range: `bytes=${start}-${start + 99}` } })).body;
    expect([await range(500), web.requests.length]).toEqual([data.subarray(500, 600), 1]);
    expect([await range(5e6), web.requests.length]).toEqual([data.subarray(5e6, 5e6 + 100), 2]);
    web.finish();
    await until(() => !cache.cache.list()[0]!.downloading);
    expect([(await get(cache.address)).body.equals(data), await range(6e6), web.requests.length]).toEqual([
      true,
      data.subarray(6e6, 6e6 + 100),
      2,
    ]);
  });

  it('is resumed for its client when the origin breaks off, and is not kept', async () => {
    const web = await slowSite();
    const cache = await reverse(web.url);
    const response = await begin(cache.address);
    web.held.pop()!.destroy();
    expect([(await buffer(response)).equals(data), cache.cache.list()]).toEqual([true, []]);
  });

  it.each([
    ['a length', 'Content-Length: 100\r\n\r\nshort'],
    ['chunks', 'Transfer-Encoding: chunked\r\n\r\n5\r\nshort\r\n'],
  ])('is cut off for its client too when the origin, sending %s, cannot resume', async (_, rest) => {
    const port = await listen(
      net.createServer((socket) =>
        socket.once('data', () => socket.end(`HTTP/1.1 200 OK\r\nCache-Control: max-age=60\r\n${rest}`)),
      ),
    );
    const cache = await reverse(`http://127.0.0.1:${port}`);
    await expect(get(cache.address)).rejects.toThrow();
    expect(cache.cache.list()).toEqual([]);
  });

  it('is not kept when only the end of the connection marks its end', async () => {
    const port = await listen(
      net.createServer((socket) =>
        socket.once('data', () => socket.end('HTTP/1.0 200 OK\r\nCache-Control: max-age=60\r\n\r\nall?')),
      ),
    );
    const cache = await reverse(`http://127.0.0.1:${port}`);
    expect([(await get(cache.address)).text, cache.cache.list()]).toEqual(['all?', []]);
  });

  it('reaches its client whole when it outgrows the quota', async () => {
    const web = await slowSite({});
    const cache = await reverse(web.url, { quotaMegabytes: 1 });
    const response = await begin(cache.address);
    web.finish();
    expect([(await buffer(response)).equals(data), web.requests.length, cache.cache.usedBytes]).toEqual([true, 1, 0]);
  });
});

describe('a reverse proxy', () => {
  it('maps the longest path, at a boundary, and lets no path climb out', () => {
    const map = new OriginMap([
      { path: '/', url: 'http://a.invalid/pub/' },
      { path: '/live/', url: 'rtsp://b.invalid/feed?key=1' },
    ]);
    const origin = (path: string) => map.originsOf(new URL(`rtsp://proxy.invalid${path}`))[0]?.href;
    expect(['/x/y.wmv?z', '/live', '/live/2?a', '/lively', '//evil.invalid/', '/../x'].map(origin)).toEqual([
      'http://a.invalid/pub/x/y.wmv?z',
      'rtsp://b.invalid/feed?key=1',
      'rtsp://b.invalid/feed/2?key=1&a',
      'http://a.invalid/pub/lively',
      'http://a.invalid/pub//evil.invalid/',
      'http://a.invalid/pub/x',
    ]);
    expect(['/..%2fx', '/a/%2e%2e%5cx', '/..\\x', '/..;/x'].map(origin)).toEqual(new Array(4).fill(undefined));
  });

  it('is no open proxy', async () => {
    const [web, other] = [
      await countingWeb((_, response) => response.end('ours')),
      await countingWeb((_, response) => response.end()),
    ];
    const { address } = await reverse(web.url);
    expect([(await get(other.url, { through: address })).text, other.requests]).toEqual(['ours', []]);
  });

  it('reveals its origin in no header, redirect, playlist or error', async () => {
    const web = await countingWeb(({ url = '', headers: { host = '' } }, response) => {
      const self = `http://${host}`;
      const playlist = `<asx><entry><ref href="mms://${host}/pub/a.wmv"/><ref href="rtsp://localhost:1/pub/a.wmv"/></entry></asx>`;
      response
        .setHeader('Set-Cookie', 'a=1; Domain=localhost; Path=/pub/x')
        .setHeader('Link', `<${self}/pub/next>; rel=next`)
        .setHeader('Server', host);
      if (url === '/pub/moved') response.writeHead(301, { Location: `${self}/pub/new?x` }).end(`See ${self}`);
      else if (url === '/pub/outside') response.writeHead(302, { Location: '/elsewhere' }).end();
      else if (url === '/pub/login')
        response.writeHead(401, { 'WWW-Authenticate': `Basic realm="${host}"` }).end(`Server at ${host}`);
      else if (url === '/pub/broken') response.destroy();
      else if (url === '/pub/wide.asx') response.end(Buffer.from(`\uFEFF${playlist}`, 'utf16le'));
      else response.setHeader('Content-Type', 'video/x-ms-asf').end(url === '/elsewhere' ? 'followed' : playlist);
    });
    const cache = await proxy({ origins: [{ path: '/tv', url: `${web.url.replace('127.0.0.1', 'localhost')}/pub` }] });
    const replies: Record<string, string> = {};
    for (const name of ['moved', 'outside', 'login', 'broken', 'list', 'wide.asx']) {
      for (const agent of ['NSPlayer/9.0', 'Mozilla/5.0']) {
        if (agent.startsWith('NS') && name === 'moved') continue;
        const { head, body } = await rawRequest(cache.port, [
          `GET /tv/${name} HTTP/1.1`,
          'Host: media.invalid',
          `User-Agent: ${agent}`,
        ]);
        replies[name] = `${head}\n${body.toString('latin1').replaceAll('\0', '')}`;
        expect(replies[name]).not.toMatch(new RegExp(`localhost|:${new URL(web.url).port}|/pub`));
      }
    }
    expect(replies.moved).toMatch(/ 301 [^]*location: http:\/\/media.invalid\/tv\/new\?x/i);
    expect(replies.moved).toContain('a=1; Path=/tv/x');
    expect(replies.outside).toContain('followed');
    for (const name of ['list', 'wide.asx'])
      expect(replies[name]).toContain('<ref href="mmsh://media.invalid/tv/a.wmv"/>');
  });
});
