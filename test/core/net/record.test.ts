import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ObjectGuid } from '../../../core/asf/guids.js';
import { readContents } from '../../../core/edit/contents.js';
import { feedBroadcast, openNetworkSink, recordStream } from '../../../core/net/public.js';
import { audioStream, createProfile } from '../../../core/profile/streams.js';
import { openFile } from '../../../core/read/file.js';
import { AsfWriter, fileSink } from '../../../core/write/public.js';
import { corpusFiles, corpusPath, scratch, scratchFile } from '../../support/files.js';
import { describeWith } from '../../support/needs.js';
import { ALL_PORTS, origin, relay, streamClip, STREAMING, type Link } from '../../support/network.js';
import { feed, fingerprint, readBack, talk } from '../write/samples.js';

const folder = scratch();
const clip = await streamClip({ folder });
const whole = readBack(clip);
const output = () => path.join(scratch(), 'out.wmv');

/** Whole samples only, from a key frame at about 0, with true sizes and an index. */
function expectSound(file: string) {
  const got = readBack(file);
  using opened = openFile(file);
  expect(got.losses).toEqual([]);
  expect(got.layout).toMatchObject({
    broadcast: false,
    properties: { flags: 2, fileSize: BigInt(fs.statSync(file).size) },
  });
  expect(got.of(2)[0]!.keyFrame).toBe(true);
  expect(got.samples[0]!.timeMs).toBe(0);
  expect(opened.extent.trailing.map((object) => object.guid)).toContain(ObjectGuid.SimpleIndex);
  expect(fs.readdirSync(path.dirname(file)).filter((name) => name.startsWith('.'))).toEqual([]);
  return got;
}

async function broadcast() {
  const sink = await openNetworkSink(ALL_PORTS);
  const stop = new AbortController();
  const feeding = feedBroadcast([clip], [sink], { loop: true, speed: 30, signal: stop.signal });
  onTestFinished(async () => {
    stop.abort();
    await feeding.finally(() => sink.close());
  });
  return sink;
}

describe.each(STREAMING)('recording over %s', (protocol) => {
  it('saves every sample of a file', async () => {
    const file = output();
    const recording = await recordStream((await origin(folder)).urls('clip.wmv')[protocol]!, file);
    expect(recording).toMatchObject({ ending: 'complete', warnings: [], files: [{ path: file, durationMs: 10_000 }] });
    expect(fingerprint(expectSound(file).samples)).toEqual(fingerprint(whole.samples));
  });

  it('keeps what arrived when the connection drops for good', async () => {
    const link: Link = { cutAfter: 150_000, onCut: () => (link.down = true) };
    const file = output();
    const address = await relay((await origin(folder)).urls('clip.wmv')[protocol]!, link);
    expect(await recordStream(address, file, { reconnects: 0 })).toMatchObject({
      ending: 'incomplete',
      warnings: [expect.stringMatching(/lost/)],
    });
    const video = expectSound(file).of(2);
    expect(video.length).toBeGreaterThan(90);
    expect(fingerprint(video)).toEqual(fingerprint(whole.of(2).slice(0, video.length)));
  });

  it('carries on across a break in a broadcast, for the duration asked', async () => {
    const file = output();
    const address = await relay((await broadcast()).urls()[protocol]!, { cutAfter: 60_000 });
    expect((await recordStream(address, file, { durationMs: 15_000 })).ending).toBe('complete');
    const got = expectSound(file);
    expect(got.layout.durationMs).toBeGreaterThan(2000);
    expect(got.layout.durationMs).toBeLessThan(15_100);
    expect(got.of(2).filter((frame, i, all) => !frame.keyFrame && all[i - 1]!.timeMs !== frame.timeMs - 40)).toEqual(
      [],
    );
  });
});

it('keeps what it has when it is stopped', async () => {
  const [file, stop] = [output(), new AbortController()];
  const onProgress = ({ recordedMs }: { recordedMs: number }) => recordedMs > 3000 && stop.abort();
  expect((await recordStream((await broadcast()).hostUrl, file, { signal: stop.signal, onProgress })).ending).toBe(
    'stopped',
  );
  expect(expectSound(file).layout.durationMs).toBeGreaterThan(3000);
});

it('leaves nothing behind when nothing arrives, and replaces no file unasked', async () => {
  const server = await origin(folder);
  const file = output();
  await expect(recordStream(server.urls('gone').mmsh, file)).rejects.toMatchObject({ code: 'not-found' });
  expect(fs.readdirSync(path.dirname(file))).toEqual([]);
  await expect(recordStream(server.urls('clip.wmv').mmsh, scratchFile('mine.wmv', 'x'))).rejects.toMatchObject({
    code: 'exists',
  });
});

it('keeps tags, and moves markers with the span', async () => {
  const source = path.join(scratch(), 'talk.wmv');
  const writer = new AsfWriter(talk, { sinks: [fileSink(source)] });
  const title = { name: 'Title', type: 'string' as const, value: 'Talk', stream: 0, language: 0 };
  writer.setContents({
    attributes: [title],
    markers: ['Intro', 'Main', 'End'].map((name, i) => ({ name, timeMs: i * 2000 })),
  });
  await feed(writer, 0, 6000);
  await writer.end();
  const address = (await origin(path.dirname(source))).urls('talk.wmv').mmsh;
  const file = output();
  await recordStream(
    scratchFile('list.asx', `<asx><entry><ref href="${address}"/><startmarker name="main"/></entry></asx>`),
    file,
  );
  const { attributes, markers } = readContents(expectSound(file).header);
  expect(attributes).toContainEqual(title);
  expect(markers.map(({ name, timeMs }) => [name, Math.floor(timeMs / 500)])).toEqual([
    ['Main', 0],
    ['End', 4],
  ]);
});

it('joins the entries of a playlist, and starts a new file where the format changes', async () => {
  await streamClip({ folder, name: 'song.wma', seconds: 2, profile: createProfile({ streams: [audioStream(1)] }) });
  const server = await origin(folder);
  const entries = ['clip.wmv', 'gone.wmv', 'clip.wmv', 'song.wma'].map(
    (name) => `<entry><ref href="${server.urls(name).rtsp}"/></entry>`,
  );
  const recording = await recordStream(scratchFile('list.wvx', `<asx>${entries.join('')}</asx>`), output());
  expect(recording).toMatchObject({ ending: 'incomplete', warnings: [expect.stringContaining('gone.wmv')] });
  expect(recording.files.map((file) => [path.basename(file.path), file.durationMs])).toEqual([
    ['out.wmv', 20_000],
    ['out-2.wmv', 2000],
  ]);
  expect(expectSound(recording.files[0]!.path).samples).toHaveLength(2 * whole.samples.length);
});

it('keeps the very packets of protected content', async () => {
  const bytes = fs.readFileSync(clip);
  const properties = bytes.indexOf(Buffer.from('9107dcb7b7a9cf118ee600c00c205365', 'hex'));
  bytes[properties + 73]! |= 0x80;
  const server = await origin(path.dirname(scratchFile('clip.wmv', bytes)));
  const file = output();
  await recordStream(server.urls('clip.wmv').mmsh, file);
  const { layout, extent } = expectSound(file);
  const packets = (all: Buffer, start: number) =>
    all.subarray(start, start + whole.extent.packetCount * layout.packetSize);
  expect([layout.encrypted, layout.properties.fileId]).toEqual([true, whole.layout.properties.fileId]);
  expect(packets(fs.readFileSync(file), extent.packetsStart).equals(packets(bytes, whole.extent.packetsStart))).toBe(
    true,
  );
});

describeWith(['corpus'], 'recording real files', () => {
  const withMedia = corpusFiles('asf').filter(
    (file) => readBack(file.path).samples.length > 0 && !file.name.startsWith('drm'),
  );

  it.each(
    withMedia.map((file, i) => ({
      ...file,
      protocol: file.name.endsWith('dvr-ms') ? ('http' as const) : STREAMING[i % 3]!,
    })),
  )('loses nothing of $name over $protocol', async ({ name, path: source, protocol }) => {
    const file = output();
    await recordStream((await origin(corpusPath('asf'), { speed: 1e4 })).urls(name)[protocol]!, file);
    expect(fingerprint(readBack(file).samples)).toEqual(fingerprint(readBack(source).samples));
  });
});
