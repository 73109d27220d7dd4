import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { createLogRecord, formatLogLine, parseLogLine } from '../../../core/log/public.js';
import { sendRemoteEvent } from '../../../core/net/client/open.js';
import { getContentInfo, openUrl, serveFolder, startServer } from '../../../core/net/public.js';
import { FrameParser } from '../../../core/net/wmsp/frames.js';
import { openFile } from '../../../core/read/file.js';
import { scratch, scratchFile } from '../../support/files.js';
import {
  ALL_PORTS,
  origin,
  rawClient,
  rawRequest,
  samplesOf,
  streamClip,
  STREAMING,
  until,
} from '../../support/network.js';
import { fingerprint, readBack } from '../write/samples.js';

const folder = scratch();
const clip = await streamClip({ folder });
const whole = readBack(clip);
const code = (name: string) => expect.objectContaining({ code: name });
const player = (version = '9.0') => [`User-Agent: NSPlayer/${version}`, 'Pragma: no-cache'];
const frameTypes = (body: Buffer) => [...new FrameParser().push(body)].map((frame) => frame.type).join('');

describe.each(STREAMING)('a session over %s', (protocol) => {
  const open = async (options = {}) => {
    const server = await origin(folder, options);
    const presentation = await openUrl(server.urls('clip.wmv')[protocol]!);
    onTestFinished(() => presentation[Symbol.asyncDispose]());
    return { server, presentation };
  };

  it('describes and plays, and logs both sides in one record', async () => {
    const { server, presentation } = await open();
    expect(presentation).toMatchObject({ protocol, live: false, seekable: true });
    expect(
      Buffer.from(presentation.headerBytes).equals(fs.readFileSync(clip).subarray(0, whole.extent.packetsStart)),
    ).toBe(true);
    expect(fingerprint(await samplesOf(presentation))).toEqual(fingerprint(whole.samples));
    await server.close();
    const packets = String(whole.extent.packetCount);
    expect(server.records).toHaveLength(1);
    expect(server.records[0]).toMatchObject({
      ...{ 'c-ip': '127.0.0.1', 'c-dns': '-', 'cs-uri-stem': '/clip.wmv', 'c-status': '200', 'c-hostexe': 'asfw' },
      ...{
        filelength: '10',
        filesize: String(fs.statSync(clip).size),
        's-pkts-sent': packets,
        'c-pkts-received': packets,
      },
      'c-playerid': expect.stringMatching(/^\{3300AD50-2C39-46c0-AE0A-[\dA-F]{12}\}$/),
    });
  });

  it('seeks to the key frame before a time, and to a packet', async () => {
    const { presentation } = await open();
    const video = (await samplesOf(presentation, { from: { timeMs: 6500 } })).filter((sample) => sample.stream === 2);
    expect(fingerprint(video)).toEqual(fingerprint(whole.of(2).filter((sample) => sample.timeMs >= 6000)));
    for await (const run of presentation.packets({ from: { packet: 20 } })) return expect(run.firstPacket).toBe(20);
    expect.unreachable();
  });

  it('ends at once when asked to start past the end', async () => {
    expect(await samplesOf((await open()).presentation, { from: { packet: 1e6 } })).toEqual([]);
  });

  it('sends only the selected streams', async () => {
    const { presentation } = await open();
    expect(fingerprint(await samplesOf(presentation, { streams: [1] }))).toEqual(fingerprint(whole.of(1)));
  });

  it('sends the start at once and holds the rest back, lists the client and disconnects it', async () => {
    const server = await origin(folder, { speed: 0.01 });
    await using presentation = await openUrl(server.urls('clip.wmv')[protocol]!, { reconnects: 0 });
    const reading = samplesOf(presentation).catch((error: unknown) => error);
    const client = await until(() => server.clients().find((each) => each.positionMs >= 2500));
    expect(client).toMatchObject({
      protocol,
      path: '/clip.wmv',
      state: 'playing',
      streams: [{ level: 'all' }, { level: 'all' }],
    });
    expect(client.positionMs).toBeLessThan(whole.layout.prerollMs + 1000);
    expect(server.disconnect(client.id)).toBe(true);
    expect(await reading).toEqual(code('connection-lost'));
    expect(server.clients()).toEqual([]);
  });

  it('refuses clients beyond the limit, until one leaves', async () => {
    const { server, presentation } = await open({ speed: 0.01, maxClients: 1 });
    const url = server.urls('clip.wmv')[protocol]!;
    await samplesOf(presentation, {}, () =>
      expect(openUrl(url))
        .rejects.toEqual(code('server-busy'))
        .then(() => true),
    );
    await until(() => server.clients().length === 0);
    await (await openUrl(url))[Symbol.asyncDispose]();
  });

  it('refuses and logs what is missing or is not Windows Media', async () => {
    const server = await origin(path.dirname(scratchFile('notes.wmv', 'plain text, and long enough to hold a header')));
    await expect(openUrl(server.urls('gone.wmv')[protocol]!)).rejects.toEqual(code('not-found'));
    await expect(openUrl(server.urls('notes.wmv')[protocol]!)).rejects.toEqual(code('not-asf'));
    await until(() => server.records.length === 2);
    expect(server.records.map((record) => record['c-status'])).toEqual(['404', '415']);
  });
});

describe('MMS over HTTP', () => {
  it('sends a metadata frame only to players that know it', async () => {
    const { port } = await origin(folder);
    expect(frameTypes((await rawRequest(port, ['GET /clip.wmv HTTP/1.0', ...player('4.1')])).body)).toBe('H');
    const { head, body } = await rawRequest(port, ['GET /clip.wmv HTTP/1.1', ...player(), 'Pragma: xPlayStrm=1']);
    expect(frameTypes(body)).toMatch(/^MHD+E$/);
    expect(head).toMatch(/^Server: Cougar\/9/m);
    expect(head).not.toMatch(/chunked/i);
  });

  it('switches streams, keeps alive, stops and takes a log line over other connections', async () => {
    const server = await origin(folder, { speed: 0.01 });
    const client = await rawClient(server.port);
    client.socket.write(['GET /clip.wmv HTTP/1.0', ...player(), 'Pragma: xPlayStrm=1', '\r\n'].join('\r\n'));
    const id = await until(() => /client-id=\d+/.exec(client.text())?.[0]);
    const post = async (pragma: string, as = id) =>
      (await rawRequest(server.port, ['POST /clip.wmv HTTP/1.1', ...player(), `Pragma: ${as}`, `Pragma: ${pragma}`]))
        .status;
    expect(await post('stream-switch-entry=ffff:2:1')).toBe(200);
    expect(server.clients()[0]!.streams.map((stream) => stream.level)).toEqual(['all', 'key-frames']);
    expect([await post('xKeepAliveInPause=1'), await post('xKeepAliveInPause=1', 'client-id=0')]).toEqual([200, 400]);
    expect(await post('xStopStrm=1')).toBe(200);
    await client.closed;
    const log = createLogRecord({ 'c-ip': '6.6.6.6', 'c-status': 200, audiocodec: 'WMA, "9"' });
    expect(await post(`log-line=${formatLogLine(log, 44)}`)).toBe(204);
    expect(server.records).toEqual([expect.objectContaining({ 'c-ip': '127.0.0.1', audiocodec: 'WMA,_"9"' })]);
  });
});

describe('RTSP', () => {
  it('pauses, resumes where it was, switches streams and tears down', async () => {
    const server = await origin(folder, { speed: 0.01 });
    const client = await rawClient(server.rtspPort!);
    let cseq = 0;
    const ask = (method: string, headers: string[] = [], target = '', body = '') => {
      const lines = [`${method} ${server.urls('clip.wmv').rtsp}${target} RTSP/1.0`, `CSeq: ${++cseq}`, ...headers];
      client.socket.write(`${lines.join('\r\n')}\r\nContent-Length: ${body.length}\r\n\r\n${body}`);
      return until(
        () => new RegExp(`RTSP/1.0 (\\d+ [^\r]*\r\nCSeq: ${cseq}\r\n[^]*?)\r\n\r\n`).exec(client.text())?.[1],
      );
    };
    expect(await ask('PLAY')).toMatch(/^455/);
    expect(await ask('DESCRIBE')).toMatch(/^200[^]*Server: WMServer\//);
    expect(await ask('SETUP', ['Transport: RTP/AVP;multicast'], '/stream=1')).toMatch(/^461/);
    await ask('SETUP', ['Transport: RTP/AVP/TCP;interleaved=0-1'], '/stream=1');
    expect(await ask('PLAY', ['Session: 1'])).toMatch(/^454/);
    await ask('PLAY');
    await until(() => server.clients()[0]!.positionMs >= 2500);
    await ask('PAUSE');
    expect(server.clients()[0]).toMatchObject({ state: 'paused', streams: [{ level: 'all' }, { level: 'off' }] });
    expect(await ask('GET_PARAMETER')).toMatch(/^200/);
    await ask('SET_PARAMETER', ['Content-Type: application/x-wms-streamswitch'], '', 'SSEntry: 1 2 0 a b\r\n');
    expect(await ask('PLAY')).toMatch(/Range: x-asf-packet=[1-9]\d*-/);
    expect(server.clients()[0]).toMatchObject({ state: 'playing', streams: [{ level: 'off' }, { level: 'all' }] });
    await ask('TEARDOWN');
    expect(server.records.map((record) => record['c-status'])).toEqual(['200', '200']);
    expect(new Set(server.records.map((record) => record['s-session-id'])).size).toBe(1);
  });
});

describe('plain HTTP', () => {
  it('serves ranges and validators', async () => {
    const url = (await origin(folder)).urls('clip.wmv').http;
    const bytes = fs.readFileSync(clip);
    const get = async (headers = {}) => {
      const response = await fetch(url, { headers });
      return {
        status: response.status,
        etag: response.headers.get('etag'),
        body: Buffer.from(await response.arrayBuffer()),
      };
    };
    const { etag, body } = await get();
    expect(body.equals(bytes)).toBe(true);
    expect(await get({ Range: 'bytes=10-19' })).toMatchObject({ status: 206, body: bytes.subarray(10, 20) });
    expect(await get({ Range: 'bytes=-5', 'If-Range': etag })).toMatchObject({ status: 206, body: bytes.subarray(-5) });
    expect((await get({ Range: 'bytes=0-1', 'If-Range': '"old"' })).status).toBe(200);
    expect((await get({ Range: `bytes=${bytes.length}-` })).status).toBe(416);
    expect((await get({ 'If-None-Match': etag })).status).toBe(304);
    expect((await fetch(url, { method: 'DELETE' })).status).toBe(405);
  });
});

describe('for caches', () => {
  it.each(['mmsh', 'rtsp'] as const)(
    'answers content information over %s, with a tag that follows the file',
    async (protocol) => {
      const file = await streamClip({ seconds: 1 });
      const url = (await origin(path.dirname(file), { maxAgeSeconds: 77 })).urls('clip.wmv')[protocol]!;
      const { cache } = await getContentInfo(url);
      expect(cache).toMatchObject({
        cacheable: true,
        broadcast: false,
        maxAgeSeconds: 77,
        size: fs.statSync(file).size,
      });
      expect((await getContentInfo(url)).cache.etag).toBe(cache.etag);
      await streamClip({ folder: path.dirname(file), seconds: 2 });
      expect((await getContentInfo(url)).cache.etag).not.toBe(cache.etag);
    },
  );

  it.each(['mmsh', 'rtsp'] as const)('logs what a proxy passes on over %s', async (protocol) => {
    const server = await origin(folder);
    const event = {
      type: 'log' as const,
      log: createLogRecord({ 'c-bytes': 5, 'cs-uri-stem': 'mms://u:secret@h/clip.wmv' }),
    };
    await sendRemoteEvent(server.urls('clip.wmv')[protocol]!, event, { agent: 'WMCacheProxy/9.0' });
    expect(server.records).toEqual([
      expect.objectContaining({ 'c-bytes': '5', 's-proxied': '1', 'cs-url': 'mms://h/clip.wmv' }),
    ]);
  });
});

describe('the log', () => {
  it('has 408 for a client that vanishes, and one line whatever it calls itself', async () => {
    const log = path.join(scratch(), 'access.log');
    const server = await origin(folder, { speed: 0.01, log });
    const client = await rawClient(server.port);
    const headers = [
      'User-Agent: NSPlayer/4.1 200\t"a b"',
      'Pragma: xPlayStrm=1,xClientGUID=#x y',
      'Referer: http://u:secret@h/',
    ];
    client.socket.write(['GET /clip.wmv?%0a HTTP/1.0', ...headers, '\r\n'].join('\r\n'));
    await until(() => client.bytes().length > 10_000);
    client.socket.destroy();
    await until(() => server.records.length > 0);
    await server.close();
    const lines = fs
      .readFileSync(log, 'utf8')
      .split('\n')
      .filter((line) => /^[^#]/.test(line));
    expect(lines.map(parseLogLine)).toEqual([
      expect.objectContaining({
        'c-status': '408',
        'cs(User-Agent)': 'NSPlayer/4.1_200_"a_b"',
        'cs(Referer)': 'http://h/',
      }),
    ]);
  });
});

describe('the shared folder', () => {
  it('listens on loopback unless told otherwise', async () => {
    expect((await origin(folder)).host).toBe('127.0.0.1');
  });

  it('lets no path, encoding or link lead out of it', async () => {
    const outer = scratch();
    const secret = await streamClip({ folder: outer, name: 'secret.wmv', seconds: 1 });
    const shared = path.dirname(path.dirname(scratchFile('shared/sub/inside.wmv', fs.readFileSync(secret), outer)));
    fs.copyFileSync(secret, path.join(shared, '.hidden.wmv'));
    fs.copyFileSync(secret, scratchFile('shared-too/secret.wmv', '', outer));
    fs.symlinkSync(secret, path.join(shared, 'link.wmv'));
    fs.symlinkSync(outer, path.join(shared, 'up'));
    fs.symlinkSync('sub/inside.wmv', path.join(shared, 'alias.wmv'));
    const server = await origin(shared, { log: path.join(shared, 'access.log') });
    const statuses = async (target: string) => {
      const rtsp = await rawClient(server.rtspPort!);
      rtsp.socket.write(`DESCRIBE rtsp://h${target} RTSP/1.0\r\nCSeq: 1\r\n\r\n`);
      return [
        (await rawRequest(server.port, [`GET ${target} HTTP/1.0`])).status,
        (await rawRequest(server.port, [`GET ${target} HTTP/1.0`, ...player()])).status,
        Number(await until(() => /^RTSP\S+ (\d+)/.exec(rtsp.text())?.[1])),
        await openUrl(`mmst://127.0.0.1:${server.mmsPort}${target}`).then(
          (opened) => opened[Symbol.asyncDispose]().then(() => 200),
          () => 404,
        ),
      ];
    };
    const steps = ['..', '%2e%2e', 'sub/../..', '%252e%252e', '%c0%ae%c0%ae', '../shared-too', 'up'];
    const outside = [
      ...steps.map((step) => `/${step}/secret.wmv`),
      '/..%2fsecret.wmv',
      '/..%5csecret.wmv',
      '/..\\secret.wmv',
    ];
    outside.push(
      `/${secret}`,
      `/${encodeURIComponent(secret)}`,
      '/link.wmv',
      '/.hidden.wmv',
      '/alias.wmv%00',
      '/access.log',
      '/sub',
    );
    for (const target of outside) expect([target, ...(await statuses(target))]).toEqual([target, 404, 404, 404, 404]);
    expect(await statuses('/alias.wmv')).toEqual([200, 200, 200, 200]);
    expect(await server.list()).toEqual(['alias.wmv', 'sub/inside.wmv']);
  });

  it.each(['a b#1 50%.wmv', 'é?x=1&y.wmv', '100%25.wmv', '日本語.wmv'])('serves a file called %s', async (name) => {
    const server = await origin(path.dirname(await streamClip({ name, seconds: 1 })));
    for (const url of Object.values(server.urls(name))) await (await openUrl(url))[Symbol.asyncDispose]();
    expect(Object.keys(server.urls(name))).toHaveLength(4);
  });

  it('names what is wrong with a folder or a port', async () => {
    await expect(serveFolder(clip, { port: 0 })).rejects.toEqual(code('not-a-folder'));
    await expect(serveFolder(folder, { port: 0, mmsPort: (await origin(folder)).port })).rejects.toEqual(
      code('port-in-use'),
    );
  });
});

describe('limits', () => {
  it('refuses oversized headers and bodies', async () => {
    const server = await origin(folder);
    const long = `X: ${'a'.repeat(17_000)}`;
    expect((await rawRequest(server.port, ['GET /clip.wmv HTTP/1.1', long])).status).toBe(431);
    expect((await rawRequest(server.rtspPort!, ['OPTIONS * RTSP/1.0', long])).status).toBe(413);
    expect((await rawRequest(server.port, ['POST /wmsiislog.dll HTTP/1.1'], 'a'.repeat(66_000))).status).toBe(413);
    expect(server.errors).toEqual([]);
  });

  it('takes pipelined requests in turn, and holds nothing for those whose connection goes first', async () => {
    const server = await origin(folder);
    const ask = (count: number, range: string) => `GET /clip.wmv HTTP/1.1\r\nHost: here\r\n${range}\r\n`.repeat(count);
    const patient = await rawClient(server.port);
    patient.socket.write(ask(20, 'Range: bytes=0-999\r\n'));
    await until(() => server.records.length === 20);
    expect(new Set(server.records.map((record) => record['sc-bytes'])).size).toBe(1);

    const play = `GET /clip.wmv HTTP/1.1\r\n${[...player(), 'Pragma: xPlayStrm=1'].join('\r\n')}\r\n\r\n`;
    const hasty = await rawClient(server.port);
    hasty.socket.write(play + ask(5, ''), () => hasty.socket.destroy());
    const greedy = await rawClient(server.port);
    greedy.socket.write(play + ask(300, ''));
    await greedy.closed;
    await until(() => server.clients().length === 0);
    expect(server.errors).toEqual([]);
  });

  it('hangs up on a silent connection, and on one too many', async () => {
    const idle = await origin(folder, { idleTimeoutMs: 100 });
    await Promise.all([idle.port, idle.rtspPort!, idle.mmsPort!].map(async (port) => (await rawClient(port)).closed));
    const full = await origin(folder, { maxConnections: 1 });
    const first = await rawClient(full.port);
    await (
      await rawClient(full.port)
    ).closed;
    expect(first.socket.destroyed).toBe(false);
  });

  it('reads no further for a stalled client, serves others meanwhile, and drops it in the end', async () => {
    using file = openFile(clip);
    const [run] = file.runs(0, 1);
    let taken = 0;
    const endless = {
      ...{ headerBytes: file.headerBytes, header: file.header, layout: file.layout, live: false, seekable: false },
      async *packets() {
        for (let firstPacket = 0; ; firstPacket++, taken += run!.bytes.length) yield { firstPacket, bytes: run!.bytes };
      },
      [Symbol.asyncDispose]: async () => undefined,
    };
    const statuses: string[] = [];
    const cache = { cacheable: false, splittable: false, broadcast: false };
    await using server = await startServer(
      {
        resolve: ({ url }) => ({
          kind: 'stream',
          cache,
          presentation: url.pathname === '/endless' ? endless : openFile(clip),
        }),
        onRecord: (record) => statuses.push(`${record['cs-uri-stem']} ${record['c-status']}`),
      },
      { ...ALL_PORTS, speed: 1000, idleTimeoutMs: 2000 },
    );
    const { socket } = await rawClient(server.port);
    socket.pause().write(['GET /endless HTTP/1.0', ...player('4.1'), 'Pragma: xPlayStrm=1', '\r\n'].join('\r\n'));
    expect(await samplesOf(await openUrl(server.urls('clip').mmsh))).toHaveLength(whole.samples.length);
    await until(() => statuses.includes('/endless 408'));
    // All but one batch of this lies in the system's socket buffers.
    expect(taken).toBeLessThan(20e6);
  });
});
