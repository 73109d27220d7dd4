import fs from 'node:fs';
import path from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { formatProxyConfig, loadProxyConfig, openProxyCache, startProxy } from '../../../core/proxy/public.js';
import { Spool } from '../../../core/proxy/store/spool.js';
import { scratch, scratchFile } from '../../support/files.js';
import { contentOf, countingOrigin, countingWeb, get, play, proxy, reverse } from '../../support/proxy.js';

const bodyOf = (name = '') => Buffer.alloc(name.includes('big') ? 400_000 : 100_000, name);
const files = () =>
  countingWeb(({ url }, response) => response.setHeader('Cache-Control', 'max-age=600').end(bodyOf(url)));
const names = ({ cache }: { cache: { list(): { url: string }[] } }) =>
  cache
    .list()
    .map(({ url }) => url.split('/').at(-1))
    .join(' ');

afterEach(() => void vi.restoreAllMocks());

describe('the store', () => {
  it('evicts the least recently used, but nothing pinned, and nothing for what cannot fit', async () => {
    const cache = await reverse((await files()).url, { quotaMegabytes: 0.35 });
    const fetch = async (list: string) => {
      for (const name of list.split(' '))
        expect((await get(`${cache.address}/${name}`)).body.equals(bodyOf(`/${name}`))).toBe(true);
    };
    await fetch('a b c a d');
    expect(names(cache)).toBe('d a c');
    await cache.cache.pin(cache.cache.list('*/c')[0]!.id);
    await fetch('e f big');
    expect([names(cache), cache.cache.usedBytes]).toEqual(['f e c', 300_000]);
    cache.configure({ quotaMegabytes: 0 });
    expect(names(cache)).toBe('c');
    await cache.cache.purge([cache.cache.list()[0]!.id]);
    expect(fs.readdirSync(path.join(cache.cache.folder, 'entries'))).toEqual([]);
  });

  it('prefetches whatever clients would get, and says why it cannot', async () => {
    const origin = await countingOrigin();
    const cache = await reverse(origin.root, { rules: [{ action: 'proxy' }] });
    expect(await cache.prefetch('/clip.wmv', { pin: true })).toMatchObject({ kind: 'stream', pinned: true });
    expect(await cache.prefetch('/clip.wmv', { kind: 'web' })).toMatchObject({ size: fs.statSync(origin.file).size });
    await play(cache.urls('clip.wmv').rtsp!);
    await get(cache.urls('clip.wmv').http);
    expect(cache.verdicts()).toEqual(['hit', 'hit']);
    origin.behaviour.cache = { cacheable: false };
    await expect(cache.prefetch('/clip.wmv?2')).rejects.toThrow('not stored: the origin has not allowed it');
    await expect(cache.prefetch('/none.wmv')).rejects.toMatchObject({ code: 'not-found' });
  });

  it('survives a restart with its pins, and drops what is partial, altered or unreadable', async () => {
    const web = await files();
    const first = await reverse(web.url);
    for (const name of ['whole', 'short', 'edited', 'garbled', 'gone']) await get(`${first.address}/${name}`);
    const stem = (name: string) => path.join(first.cache.folder, 'entries', first.cache.list(`*/${name}`)[0]!.id);
    await first.cache.pin(path.basename(stem('whole')));
    await first.close();
    fs.truncateSync(`${stem('short')}.body`, 10);
    fs.utimesSync(`${stem('edited')}.body`, 1, 1);
    fs.writeFileSync(`${stem('garbled')}.json`, '{"version":1,"ke');
    fs.rmSync(`${stem('gone')}.body`);
    const entries = path.dirname(stem('whole'));
    for (const name of [`${'0'.repeat(32)}.part`, `${'1'.repeat(32)}.asf`, 'notes.txt'])
      scratchFile(name, 'x', entries);

    const second = await reverse(web.url, { cache: first.cache.folder });
    expect(second.cache.list()).toMatchObject([{ pinned: true, size: 100_000 }]);
    expect(await get(`${second.address}/whole`)).toMatchObject({ cache: 'HIT', text: bodyOf('/whole').toString() });
    expect(
      fs
        .readdirSync(entries)
        .map((name) => path.extname(name))
        .sort(),
    ).toEqual(['.body', '.json', '.txt']);
  });

  it('fetches again what was damaged or deleted while it ran', async () => {
    const origin = await countingOrigin();
    const cache = await reverse(origin.root);
    const entries = path.join(cache.cache.folder, 'entries');
    for (const harm of [
      (id: string) => fs.truncateSync(path.join(entries, `${id}.asf`), 20_000),
      () => fs.rmSync(entries, { recursive: true }),
    ]) {
      harm((await cache.prefetch('/clip.wmv')).id);
      expect(await play(cache.urls('clip.wmv').rtsp!)).toEqual(await contentOf(origin.file));
      await cache.cache.purge(cache.cache.list().map(({ id }) => id));
    }
    expect(cache.verdicts()).toEqual(['miss', 'miss']);
  });

  it('keeps nothing on a full disk, says so, and still serves every byte', async () => {
    const { append } = Spool.prototype;
    vi.spyOn(Spool.prototype, 'append').mockImplementation(function (this: Spool, bytes) {
      return this.written + bytes.length > 70_000
        ? Promise.reject(Object.assign(new Error('full'), { code: 'ENOSPC' }))
        : append.call(this, bytes);
    });
    const [origin, web, cache] = [await countingOrigin(), await files(), await proxy()];
    expect(await play(origin.clip, { proxy: cache.address })).toEqual(await contentOf(origin.file));
    expect((await get(`${web.url}/big`, { through: cache.address })).body.equals(bodyOf('/big'))).toBe(true);
    expect([cache.cache.list(), cache.errors]).toMatchObject([[], [{ code: 'disk-full' }, { code: 'disk-full' }]]);
  });

  it('has one user at a time, and is left alone when a newer release wrote it', async () => {
    const running = await proxy();
    await expect(openProxyCache(running.cache.folder)).rejects.toMatchObject({ code: 'cache-in-use' });
    await expect(startProxy({ cache: scratch(), port: running.port })).rejects.toMatchObject({ code: 'port-in-use' });
    const newer = path.dirname(scratchFile('asfw-cache.json', '{"version":2}'));
    await expect(openProxyCache(newer)).rejects.toMatchObject({ code: 'newer-version' });
  });
});

describe('a configuration file', () => {
  const load = (content: string | Buffer) => loadProxyConfig(scratchFile('proxy.json', content));

  it('reads back what was saved, also in UTF-16, with folders beside it', () => {
    const text = formatProxyConfig({
      cache: 'store',
      rules: [{ name: 'Größe', action: 'forward', target: 'http://up.invalid:80' }],
    });
    const config = load(Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le'));
    expect(config).toMatchObject({
      version: 1,
      host: '127.0.0.1',
      rules: [{ name: 'Größe' }],
      cache: expect.stringMatching(/asfw-test-.*store$/),
    });
    expect(load('{"version":1,"origins":[{"path":"/","url":"mms://a.invalid"}]}').mode).toBe('reverse');
  });

  it.each([
    ['{"version":1,\n"port":80,}', 'not valid JSON at line 2'],
    ['{"rules":[]}', '"version": 1'],
    ['{"version":2}', 'needs a newer'],
    ['{"version":1,"rule":[]}', 'unrecognized key: "rule"'],
    [
      '{"version":1,"rules":[{"action":"deny"},{"action":"redirect","target":"javascript:1"}]}',
      'rule 2, target: must be an address',
    ],
    ['{"version":1,"rules":[{"action":"deny","when":{"path":"/a"}}]}', 'rule 1, when: unrecognized key'],
    ['{"version":1,"allow":["192.168.1"]}', 'allow 1: must be an IP address'],
  ])('refuses %s', (text, message) => expect(() => load(text)).toThrow(message));
});
