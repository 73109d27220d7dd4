import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import path from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parseLogLine } from '../../../core/log/public.js';
import { Authenticator } from '../../../core/net/client/auth.js';
import { Identity } from '../../../core/net/client/identity.js';
import { sendFile } from '../../../core/net/http/send-file.js';
import {
  openUrl,
  startServer,
  type Answer,
  type Attempt,
  type ContentRequest,
  type OpenUrlOptions,
} from '../../../core/net/public.js';
import { openFile } from '../../../core/read/file.js';
import { findProgram } from '../../../scripts/lib/oracles.js';
import { scratch, scratchFile } from '../../support/files.js';
import {
  ALL_PORTS,
  listen,
  origin,
  relay,
  samplesOf,
  streamClip,
  STREAMING,
  until,
  webServer,
  type Link,
} from '../../support/network.js';
import { fingerprint, readBack } from '../write/samples.js';

const folder = scratch();
const clip = await streamClip({ folder });
const whole = readBack(clip);
const code = (name: string) => expect.objectContaining({ code: name });
const served = { path: clip, size: fs.statSync(clip).size, type: 'video/x-ms-wmv', etag: '"1"', lastModified: 'then' };
const sendClip: http.RequestListener = (request, response) =>
  void sendFile(request, response, served).catch(() => undefined);

async function expectWhole(address: string, options?: OpenUrlOptions) {
  await using presentation = await openUrl(address, options);
  expect(fingerprint(await samplesOf(presentation))).toEqual(fingerprint(whole.samples));
  return presentation;
}

/** Streams the clip unless `decide` has another answer. */
async function gate(decide: (request: ContentRequest) => Answer | undefined) {
  const cache = { cacheable: true, splittable: false, broadcast: false };
  const resolve = (request: ContentRequest): Answer =>
    decide(request) ?? { kind: 'stream', presentation: openFile(clip), cache };
  const server = await startServer({ resolve }, { ...ALL_PORTS, speed: 100 });
  onTestFinished(() => server.close());
  return server;
}

describe('rollover', () => {
  it.each([
    ['rtspPort', ['rtsp connected']],
    ['port', ['rtsp failed', 'mmsh connected']],
    ['mmsPort', ['rtsp failed', 'mmsh failed', 'mmst connected']],
  ] as const)('finds the protocol of the %s, and reports each attempt', async (port, expected) => {
    const attempts: Attempt[] = [];
    await expectWhole(`mms://127.0.0.1:${(await origin(folder))[port]}/clip.wmv`, {
      onAttempt: (each) => attempts.push(each),
    });
    expect(
      attempts.filter(({ result }) => result !== 'trying').map((each) => `${each.protocol} ${each.result}`),
    ).toEqual(expected);
  });

  it("passes on a server's refusal, and otherwise names every failure", async () => {
    await expect(openUrl(`mms://127.0.0.1:${(await origin(folder)).port}/gone.wmv`)).rejects.toEqual(code('not-found'));
    const rude = await listen(net.createServer((socket) => socket.destroy()));
    await expect(openUrl(`mms://127.0.0.1:${rude}/`)).rejects.toThrow(/rtsp[:,] .*mmsh[:,] .*mmst: /);
  });

  it('gives up on a silent server, and when cancelled', async () => {
    const address = `mms://127.0.0.1:${await listen(net.createServer())}/`;
    await expect(openUrl(address, { timeoutMs: 50 })).rejects.toEqual(code('timeout'));
    await expect(openUrl(address, { signal: AbortSignal.timeout(20) })).rejects.toMatchObject({ name: 'TimeoutError' });
  });

  it.each(['clip.wmv', 'ftp://host/a', 'file:///a.wmv', 'mms://'])('refuses the address %s', async (address) => {
    await expect(openUrl(address)).rejects.toEqual(code('invalid-url'));
  });
});

describe('a web server', () => {
  it('is read whole, and sought with ranges', async () => {
    const presentation = await expectWhole(await webServer(sendClip));
    expect(presentation).toMatchObject({ protocol: 'http', seekable: true });
    const sought = await samplesOf(presentation, { from: { timeMs: 7500 } });
    expect(sought.find((sample) => sample.stream === 2 && sample.keyFrame)!.timeMs).toBe(7000);
  });

  it('is sought without ranges too', async () => {
    await using presentation = await openUrl(await webServer((_, response) => response.end(fs.readFileSync(clip))));
    const sought = await samplesOf(presentation, { from: { timeMs: 7500 } });
    expect(sought.find((sample) => sample.stream === 2 && sample.keyFrame)!.timeMs).toBe(7000);
  });

  it.runIf(findProgram('openssl'))('is read over TLS only with a certificate that is trusted', async () => {
    const pem = path.join(scratch(), 'test.pem');
    const request =
      'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
    const cert = execFileSync('openssl', [...request.split(' '), '-keyout', pem], { encoding: 'utf8', stdio: 'pipe' });
    const address = `https://127.0.0.1:${await listen(https.createServer({ cert, key: fs.readFileSync(pem) }, sendClip))}/`;
    await expect(openUrl(address)).rejects.toThrow(/self.signed/);
    await expectWhole(address, { ca: cert });
  });

  it('is told apart from a page', async () => {
    await expect(openUrl(await webServer((_, response) => response.end('<html>Hello</html>')))).rejects.toEqual(
      code('not-a-playlist'),
    );
  });
});

describe.each(STREAMING)('over %s', (protocol) => {
  it('follows a redirect to another protocol, and stops a loop', async () => {
    const server = await gate(({ url }) => {
      const next = {
        '/moved': server.urls('clip').rtsp,
        '/a': server.urls('b')[protocol],
        '/b': server.urls('a')[protocol],
      }[url.pathname];
      return next ? { kind: 'redirect', location: next } : undefined;
    });
    expect((await expectWhole(server.urls('moved')[protocol]!)).url).toBe(server.urls('clip').rtsp);
    await expect(openUrl(server.urls('a')[protocol]!)).rejects.toEqual(code('redirect-loop'));
  });

  it('goes through a Windows Media proxy, when told to and when sent there', async () => {
    const asked: string[] = [];
    const proxy = (await gate(({ url, absolute }) => void asked.push(`${absolute} ${url.host}${url.pathname}`))).urls()[
      protocol
    ]!;
    const far = await gate(() => ({ kind: 'redirect', proxy: true, location: proxy }));
    await expectWhole(far.urls('clip')[protocol]!, { proxy });
    await expectWhole(far.urls('clip')[protocol]!);
    expect(new Set(asked)).toEqual(new Set([`true ${new URL(far.urls()[protocol]!).host}/clip`]));
  });

  it('picks up where the connection was lost, and logs that', async () => {
    const server = await origin(folder);
    await expectWhole(await relay(server.urls('clip.wmv')[protocol]!, { cutAfter: 100_000 }));
    const record = await until(() => server.records.find((each) => each['c-buffercount'] === '2'));
    // The binary log has no status.
    expect(record['c-status']).toBe(protocol === 'mmst' ? '200' : '210');
  });

  it('fails when the server stays away', async () => {
    const link: Link = { cutAfter: 100_000, onCut: () => (link.down = true) };
    await using presentation = await openUrl(await relay((await origin(folder)).urls('clip.wmv')[protocol]!, link), {
      reconnects: 1,
    });
    await expect(samplesOf(presentation)).rejects.toEqual(code('connection-lost'));
  });

  it('never joins two versions of a file', async () => {
    const file = scratchFile('clip.wmv', fs.readFileSync(clip));
    const other = await streamClip();
    const link = { cutAfter: 100_000, onCut: () => fs.renameSync(other, file) };
    await using presentation = await openUrl(
      await relay((await origin(path.dirname(file))).urls('clip.wmv')[protocol]!, link),
    );
    await expect(samplesOf(presentation)).rejects.toEqual(code('stream-changed'));
  });
});

it('tunnels through a web proxy that asks for a password', async () => {
  const server = await origin(folder);
  const proxy = http.createServer().on('connect', ({ url, headers }, socket) => {
    if (url !== `127.0.0.1:${server.rtspPort}` || headers['proxy-authorization'] !== `Basic ${btoa('me:pw')}`) {
      return socket.end('HTTP/1.1 407 Who\r\nProxy-Authenticate: Basic realm="p"\r\n\r\n');
    }
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    socket.pipe(net.connect(server.rtspPort!, '127.0.0.1').on('error', () => undefined)).pipe(socket);
  });
  await expectWhole(server.urls('clip.wmv').rtsp!, { proxy: `http://me:pw@127.0.0.1:${await listen(proxy)}` });
});

it('asks before each connection, also after a redirect', async () => {
  const inner = await origin(folder);
  const outer = await gate(() => ({ kind: 'redirect', location: inner.urls('clip.wmv').mmsh }));
  const allowAddress = (_: string, { port }: { port: number }) => port !== inner.port;
  await expect(openUrl(outer.urls().mmsh, { allowAddress })).rejects.toEqual(code('address-refused'));
});

describe.each(['mmsh', 'rtsp'] as const)('identity over %s', (protocol) => {
  const challenge = (header: string): Answer => ({
    kind: 'refuse',
    status: 401,
    message: '',
    headers: { 'WWW-Authenticate': header },
  });

  it('returns cookies, so that a redirect to the same place arrives', async () => {
    const server = await gate(({ headers, url }) =>
      headers.cookie === 'a=1; b=2'
        ? undefined
        : {
            kind: 'redirect',
            location: url.href,
            headers: { 'Set-Cookie': 'a=1; expires = Fri 31-Dec-2100 00:00:00 GMT, b=2' },
          },
    );
    await expectWhole(server.urls('clip')[protocol]!);
  });

  it('answers Basic, and keeps the password out of what it reports', async () => {
    const server = await gate(({ headers }) =>
      headers.authorization === `Basic ${btoa('me:p@ss')}` ? undefined : challenge('Basic realm="x"'),
    );
    const attempts: Attempt[] = [];
    const as = (user: string) => server.urls('clip')[protocol]!.replace('//', `//${user}@`);
    const { url, challenged } = await expectWhole(as('me:p%40ss'), { onAttempt: (each) => attempts.push(each) });
    expect(challenged).toBe(true);
    expect(JSON.stringify([url, attempts])).not.toContain('me:');
    await expect(openUrl(as('me:wrong'))).rejects.toEqual(code('unauthorized'));
  });

  it('prefers Digest', async () => {
    const md5 = (text: string) => createHash('md5').update(text).digest('hex');
    const server = await gate(({ headers: { authorization = '' }, method }) => {
      const part = (name: string) => new RegExp(`\\b${name}="?([^",]+)`).exec(authorization)?.[1];
      const right = md5(
        `${md5('me:a, b:pw')}:n:${part('nc')}:${part('cnonce')}:auth:${md5(`${method}:${part('uri')}`)}`,
      );
      return part('response') === right
        ? undefined
        : challenge('NTLM, Basic realm="x", Digest realm="a, b", nonce="n", qop="auth"');
    });
    await expectWhole(server.urls('clip')[protocol]!, { credentials: { user: 'me', password: 'pw' } });
  });
});

it('computes the Digest example of RFC 2617', () => {
  const authenticator = new Authenticator({ user: 'Mufasa', password: 'Circle Of Life' }, () => '0a4f113b');
  authenticator.accept(
    'Digest realm="testrealm@host.com", qop="auth,auth-int", nonce="dcd98b7102dd2f0e8b11d0f600bfb0c093"',
  );
  expect(authenticator.authorization('GET', '/dir/index.html')).toContain(
    'response="6629fae49393a05397450978507c4ef1"',
  );
});

it('gives a password only to the host that it was meant for, and never without its TLS', () => {
  const identity = new Identity(new URL('https://me:pw@first.test/'), {});
  const answers = (url: string) =>
    identity.digest({ url: new URL(url) }, 401, { 'www-authenticate': 'Basic realm="x"' });
  expect(['https://first.test/b', 'https://other.test/', 'http://first.test/'].map(answers)).toEqual([
    true,
    false,
    false,
  ]);
});

describe('playlists on a server', () => {
  const playlist = (entries: string) =>
    webServer((_, response) => response.end(`<asx><title>List</title>${entries}</asx>`));

  it('falls back to the next reference, and gives its start', async () => {
    const server = await origin(folder);
    const references = [server.urls('gone').rtsp, server.urls('clip.wmv').mmst].map((url) => `<ref href="${url}"/>`);
    const presentation = await expectWhole(
      await playlist(`<entry><starttime value="0:04"/>${references.join('')}</entry>`),
    );
    expect(presentation).toMatchObject({ protocol: 'mmst', startMs: 4000, title: 'List' });
  });

  it('never opens a local file, and stops a loop', async () => {
    await expect(openUrl(await playlist(`<ref href="file://${clip}"/>`))).rejects.toEqual(code('invalid-url'));
    await expect(openUrl(await playlist('<entryref href="/"/>'))).rejects.toEqual(code('playlist-loop'));
  });

  it("posts the log to a playlist's logging URL", async () => {
    const [server, collector] = [await origin(folder), await origin(folder)];
    await expectWhole(
      await playlist(
        `<logurl href="${collector.urls('scripts/wmsiislog.dll').http}"/><ref href="${server.urls('clip.wmv').rtsp}"/>`,
      ),
    );
    expect(collector.records).toEqual([
      expect.objectContaining({ 'c-ip': '127.0.0.1', 'cs-uri-stem': '/clip.wmv', protocol: 'rtsp' }),
    ]);
  });
});

describe("the reader's log", () => {
  async function logger(page: string) {
    const requests: string[] = [];
    const url = await webServer((request, response) => {
      let body = '';
      request
        .on('data', (chunk) => (body += chunk))
        .on('end', () => (requests.push(`${request.method}${body}`), response.end(page)));
    });
    return { url, requests };
  }

  it('is posted only to a page that shows the banner', async () => {
    const pages = [
      '<body><h1>NetShow ISAPI Log Dll</h1>',
      '<body>\r\n<h1>WMS ISAPI Log Dll/9.00.00.00.00</h1>',
      '<body><h1>Hello</h1>',
    ];
    const loggers = await Promise.all(pages.map(logger));
    const server = await origin(folder);
    const playerId = '{11111111-2222-3333-4444-555555555555}';
    const log = { urls: loggers.map(({ url }) => url), fields: { 'c-hostexe': 'my app.exe', 'cs(Referer)': 'page' } };
    await expectWhole(server.urls('clip.wmv').mmsh, { playerId, log });
    expect(loggers.map(({ requests }) => requests.map((each) => each.split(':')[0]).join())).toEqual([
      'GET,POSTMX_STATS_LogLine',
      'GET,POSTMX_STATS_LogLine',
      'GET',
    ]);
    const expected = {
      'c-playerid': playerId,
      'c-hostexe': 'my_app.exe',
      'cs(Referer)': 'page',
      audiocodec: '-',
      'c-quality': '100',
    };
    expect(parseLogLine(loggers[0]!.requests[1]!.slice(4))).toMatchObject(expected);
    expect(server.records).toEqual([expect.objectContaining(expected)]);
  });

  it('can be withheld', async () => {
    const server = await origin(folder);
    await expectWhole(server.urls('clip.wmv').rtsp!, { log: false });
    await server.close();
    expect(server.records).toEqual([expect.objectContaining({ 'c-status': '200', 'c-hostexe': '-' })]);
  });
});
