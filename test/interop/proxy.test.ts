// The built command, judged by real players and nginx.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { formatProxyConfig } from '../../core/proxy/public.js';
import { locateOracle } from '../../scripts/lib/oracles.js';
import { root } from '../../scripts/lib/project.js';
import { scratch, scratchFile } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { relay, until, type Link } from '../support/network.js';
import { ffmpegFrames, playableClip, startAsfw, vlcFrames } from '../support/players.js';
import { asfw } from '../support/programs.js';
import { contentOf, countingOrigin, get, play, reverse } from '../support/proxy.js';

async function runProxy(...args: string[]) {
  const { child, ended } = startAsfw(['proxy', ...args]);
  onTestFinished(() => void child.kill('SIGKILL'));
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const nextLine = async () => String((await lines.next()).value ?? (await ended).stderr);
  const line = await nextLine();
  expect(line).toContain('listening');
  const urls = Object.fromEntries([...line.matchAll(/(\w+):\/\/\S+/g)].map(([url, scheme]) => [scheme, url]));
  return { urls, nextLine, stop: (signal: NodeJS.Signals = 'SIGTERM') => (child.kill(signal), ended) };
}

const quick = (cache = scratch()) => ['--port', '0', '--cache', cache, '--speed', '50'];
const checksums = (frames: { md5: string }[]) => frames.map(({ md5 }) => md5);

describeWith(['ffmpeg'], 'FFmpeg', () => {
  it('plays bit for bit through a forward proxy, the second time with the origin gone, and the log says so', async () => {
    const origin = await countingOrigin();
    const want = await ffmpegFrames(playableClip(origin.folder, 'a.wmv', 3));
    const log = path.join(scratch(), 'proxy.log');
    const proxy = await runProxy(...quick(), '--log', log);
    const [url, env] = [origin.urls('a.wmv').mmsh, { http_proxy: proxy.urls.http }];
    expect(want.length).toBeGreaterThan(100);
    expect(await ffmpegFrames(url, { env })).toEqual(want);
    await origin.close();
    expect(await ffmpegFrames(url, { env })).toEqual(want);
    expect(await proxy.stop()).toMatchObject({ status: 0, stderr: '' });
    const records = asfw(['log', 'show', log, '--json']).stdout.trim().split('\n');
    expect(records.map((line) => JSON.parse(line)['x-cache']).sort()).toEqual(['hit', 'miss']);
    expect(fs.readFileSync(log, 'utf8').trim().split('\n').at(-1)!.split(' ')).toHaveLength(52);
  });

  it('plays bit for bit through a reverse proxy over every protocol, from one download over RTSP', async () => {
    const origin = await countingOrigin();
    const want = checksums(await ffmpegFrames(playableClip(origin.folder, 'a.wmv', 3))).sort();
    const { urls } = await runProxy(
      ...quick(),
      '--rtsp-port',
      '0',
      '--mms-port',
      '0',
      '--origin',
      `/tv=${origin.urls().rtsp}`,
    );
    for (const protocol of ['mmsh', 'mmst', 'rtsp', 'http']) {
      const args = protocol === 'rtsp' ? ['-rtsp_transport', 'tcp'] : [];
      expect(checksums(await ffmpegFrames(`${urls[protocol]}tv/a.wmv`, { args })).sort(), protocol).toEqual(want);
    }
    expect(origin.plays).toHaveLength(1);
  });
});

describeWith(['ffmpeg', 'vlc'], 'VLC', () => {
  it.each(['forward', 'reverse'])('plays through a %s proxy', async (mode) => {
    const origin = await countingOrigin();
    const want = checksums(await ffmpegFrames(playableClip(origin.folder, 'a.wmv', 3)));
    const { urls } = await runProxy(...quick(), ...(mode === 'reverse' ? ['--origin', origin.root] : []));
    const got = await (mode === 'reverse'
      ? vlcFrames(`${urls.mmsh}a.wmv`)
      : vlcFrames(origin.urls('a.wmv').mmsh, { env: { http_proxy: urls.http } }));
    expect(got.length).toBeGreaterThan(want.length - 12);
    expect(want).toEqual(expect.arrayContaining(checksums(got)));
    expect(origin.plays.map(({ client }) => client.agent)).toEqual([expect.stringMatching(/^WMCacheProxy/)]);
  });
});

describe('asfw proxy', () => {
  it('serves no wrong byte after being killed at any point of a download', async () => {
    const [origin, cache] = [await countingOrigin({}, 20), scratch()];
    const blob = randomBytes(600_000);
    scratchFile('blob', blob, origin.folder);
    const link: Link = {};
    const args = [...quick(cache), '--origin', await relay(origin.root, link)];
    const entries = path.join(cache, 'entries');
    const partSizes = () =>
      fs
        .readdirSync(entries)
        .map((name) =>
          name.endsWith('.part') ? (fs.statSync(path.join(entries, name), { throwIfNoEntry: false })?.size ?? 0) : -1,
        );
    const want = await contentOf(origin.file);
    let proxy = await runProxy(...args);
    for (const size of [0, 150_000, 450_000]) {
      link.bytesPerSecond = 600_000;
      const cut = Promise.allSettled([
        play(`${proxy.urls.mmsh}clip.wmv?${size}`),
        get(`${proxy.urls.http}blob?${size}`),
      ]);
      let over = false;
      void cut.then(() => (over = true));
      await until(() => over || partSizes().some((each) => each >= size));
      await proxy.stop('SIGKILL');
      await cut;
      link.bytesPerSecond = undefined;
      proxy = await runProxy(...args);
      expect(partSizes().filter((each) => each >= 0)).toEqual([]);
      expect(await play(`${proxy.urls.mmsh}clip.wmv?${size}`)).toEqual(want);
      expect((await get(`${proxy.urls.http}blob?${size}`)).body.equals(blob)).toBe(true);
    }
    await proxy.stop('SIGKILL');
    await origin.close();
    proxy = await runProxy(...args);
    expect(await play(`${proxy.urls.mmsh}clip.wmv?0`)).toEqual(want);
  });

  it('takes its settings and rules from --config, prefetches, and leaves a cache that asfw cache manages', async () => {
    const origin = await countingOrigin();
    const rules = [{ when: { url: '*.asx' }, action: 'deny' as const }];
    const config = scratchFile(
      'proxy.json',
      formatProxyConfig({
        port: 0,
        cache: 'store',
        mode: 'reverse',
        origins: [{ path: '/', url: origin.root }],
        rules,
      }),
    );
    const store = path.join(path.dirname(config), 'store');
    const proxy = await runProxy('--config', config, '--prefetch', '/clip.wmv', '--pin');
    expect(await proxy.nextLine()).toBe(`stored ${origin.clip}`);
    expect((await get(`${proxy.urls.http}a.asx`)).status).toBe(403);
    expect(asfw(['cache', 'list', store])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('another proxy'),
    });
    await proxy.stop();
    expect(JSON.parse(asfw(['cache', 'list', store, '--json']).stdout)).toMatchObject({
      url: origin.clip,
      pinned: true,
    });
    expect(asfw(['cache', 'purge', store, '*.wmv']).stdout).toBe('purged 1 entry\n');
    expect(fs.readdirSync(path.join(store, 'entries'))).toEqual([]);
  });

  it('refuses, in one line, to start unsafely or without what it needs', () => {
    expect(asfw(['proxy', '--port', '0'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--cache is required'),
    });
    expect(asfw(['proxy', ...quick(), '--host', '0.0.0.0'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--allow'),
    });
    const config = scratchFile('bad.json', '{"version":1,"rules":[{"action":"drop"}]}');
    expect(asfw(['proxy', ...quick(), '--config', config])).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^asfw: .*bad\.json: rule 1, action.*\n$/),
    });
  });
});

describeWith(['ffmpeg', 'nginx'], 'three proxies behind nginx, configured as the manual says', () => {
  it('store each file once, and move only the files of one that fails', async () => {
    const origin = await countingOrigin();
    const want = await ffmpegFrames(playableClip(origin.folder, 'a.wmv', 2));
    const proxies = [await reverse(origin.root), await reverse(origin.root), await reverse(origin.root)];
    const folder = scratch();
    const socket = path.join(folder, 'front.sock');
    const ports = proxies.map(({ port }) => port);
    const manual = /```nginx\n([^`]*)```/.exec(fs.readFileSync(path.join(root, 'docs/proxy.md'), 'utf8'))![1]!;
    const site = manual
      .replace(/10\.0\.0\.\d+:8080/g, () => `127.0.0.1:${ports.shift()}`)
      .replace('listen 80;', `listen unix:${socket};`);
    const paths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
      .map((name) => `${name}_temp_path ${folder};`)
      .join('');
    const config = scratchFile(
      'nginx.conf',
      `daemon off; master_process off; pid ${folder}/pid; events {} http { access_log off; ${paths} ${site} }`,
      folder,
    );
    const nginx = spawn(locateOracle('nginx'), ['-c', config, '-e', path.join(folder, 'errors')], { stdio: 'ignore' });
    onTestFinished(() => void nginx.kill('SIGKILL'));
    await vi.waitUntil(() => fs.existsSync(path.join(folder, 'pid')), { timeout: 30_000 });
    // nginx cannot pick a free port, so it listens on a socket file and this passes connections to it.
    const door = net.createServer((client) =>
      client
        .on('error', () => undefined)
        .pipe(net.connect(socket).on('error', () => client.destroy()))
        .pipe(client),
    );
    onTestFinished(() => void door.close());
    await once(door.listen(0, '127.0.0.1'), 'listening');
    const front = `mmsh://127.0.0.1:${(door.address() as net.AddressInfo).port}`;

    const playAll = async () => {
      for (let i = 0; i < 12; i++) expect(await play(`${front}/clip.wmv?${i}`)).toHaveLength(200);
    };
    await playAll();
    await playAll();
    const held = proxies.map(({ cache }) => cache.list().length);
    expect([origin.plays.length, held.reduce((a, b) => a + b), Math.max(...held) < 12]).toEqual([12, 12, true]);
    await proxies[held.indexOf(Math.max(...held))]!.close();
    await playAll();
    expect(origin.plays).toHaveLength(12 + Math.max(...held));
    expect(await ffmpegFrames(`${front}/a.wmv`)).toEqual(want);
  });
});
