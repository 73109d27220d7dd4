import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { feedBroadcast, openNetworkSink, recordStream } from '../../core/net/public.js';
import { fileSink } from '../../core/write/public.js';
import { corpusPath, scratch } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { ALL_PORTS, origin, STREAMING, until } from '../support/network.js';
import { ffmpegFrames, mplayerPictures, playableClip, startVlc, vlcFrames } from '../support/players.js';
import { ffmpeg, ffprobe } from '../support/programs.js';

type Frames = Awaited<ReturnType<typeof ffmpegFrames>>;

const folder = scratch();
let clip: string;
let frames: Frames;

const video = (all: Frames) => all.filter((frame) => frame.stream === 0);
const sums = (all: Frames) => all.map((frame) => frame.md5);

async function makeClip() {
  clip ??= playableClip(folder, 'a talk é.wmv');
  frames ??= await ffmpegFrames(clip);
  expect(video(frames)).toHaveLength(150);
}

/** The video is an unbroken stretch of the clip's, at least this long. Gives the frame at which it starts. */
function expectStretch(got: Frames, least: number) {
  const [all, part] = [sums(video(frames)), sums(video(got))];
  const first = all.indexOf(part[0]!);
  expect(part.length).toBeGreaterThanOrEqual(least);
  expect(part).toEqual([...all, ...all, ...all, ...all].slice(first, first + part.length));
  return first;
}

async function broadcast(speed: number) {
  const sink = await openNetworkSink(ALL_PORTS);
  const stop = new AbortController();
  let timeMs = 0;
  const onProgress = (progress: { timeMs: number }) => (timeMs = progress.timeMs);
  const feeding = feedBroadcast([clip], [sink], { loop: true, speed, signal: stop.signal, onProgress });
  onTestFinished(async () => {
    stop.abort();
    await feeding.finally(() => sink.close());
  });
  await until(() => timeMs > 1500);
  return sink;
}

describeWith(['ffmpeg'], 'FFmpeg', () => {
  beforeAll(makeClip);

  it.each([
    ['mmsh', []],
    ['mmst', []],
    ['rtsp', ['-rtsp_transport', 'tcp']],
    ['rtsp', ['-rtsp_transport', 'udp']],
    ['http', []],
  ] as const)('receives every packet bit for bit over %s %s', async (protocol, args) => {
    const server = await origin(folder, { speed: args[1] === 'udp' ? 4 : 100 });
    const got = await ffmpegFrames(server.urls(path.basename(clip))[protocol]!, { args: [...args] });
    expect(got).toEqual(frames);
    await until(() => server.records.length > 0);
    expect(server.records[0]).toMatchObject({ 'c-ip': '127.0.0.1', 'cs-uri-stem': '/a%20talk%20%C3%A9.wmv' });
    expect(server.errors).toEqual([]);
  });

  it.each(['mmsh', 'http'] as const)('seeks over %s', async (protocol) => {
    const server = await origin(folder);
    const got = await ffmpegFrames(server.urls(path.basename(clip))[protocol], { args: ['-ss', '3.5'] });
    // After a seek FFmpeg misjudges where the data ends, and leaves the last packet unread.
    expect(expectStretch(got, 70)).toBe(protocol === 'mmsh' ? 75 : 50);
  });

  it.each([...STREAMING, 'http'] as const)('joins a looped broadcast on a key frame over %s', async (protocol) => {
    const sink = await broadcast(8);
    const args = protocol === 'rtsp' ? ['-rtsp_transport', 'tcp'] : [];
    const got = await ffmpegFrames(sink.urls()[protocol]!, { args, limit: ['-frames:v', '200'] });
    expect(expectStretch(got, 200) % 25).toBe(0);
    const steps = video(got).flatMap((frame, i, all) => (i === 0 ? [] : frame.timeMs - all[i - 1]!.timeMs));
    expect(Math.min(...steps)).toBe(40);
    expect(Math.max(...steps)).toBeLessThan(150);
  });

  it('decodes the same pictures from a broadcast of WMV 8 files with different rates', async () => {
    const [slow, joined] = ['slow.wmv', 'joined.wmv'].map((name) => path.join(scratch(), name));
    ffmpeg(['-i', clip, ...'-t 1 -r 10 -c:v wmv2 -b:v 40k -c:a copy'.split(' '), slow!]);
    await feedBroadcast([slow!, clip], [fileSink(joined!)], { speed: 1e6 });
    const pictures = (file: string) =>
      String(ffmpeg(['-i', file, ...'-an -vsync passthrough -enc_time_base 0.001 -f framemd5 -'.split(' ')])).match(
        /\w{32}$/gm,
      )!;
    expect(pictures(joined!).slice(-150)).toEqual(pictures(clip).slice(-150));
  });

  it('seeks in and decodes what was recorded from a broadcast', async () => {
    const file = path.join(scratch(), 'recorded.wmv');
    await recordStream((await broadcast(20)).urls().rtsp!, file, { durationMs: 8000 });
    expect(Number(ffprobe(file).format.duration)).toBeCloseTo(8, 0);
    expectStretch(await ffmpegFrames(file), 190);
    expectStretch(await ffmpegFrames(file, { args: ['-ss', '5'] }), 70);
    ffmpeg(['-xerror', '-i', file, '-f', 'null', '-']);
  });
});

describeWith(['ffmpeg', 'corpus'], 'FFmpeg with real files', () => {
  it.each([
    ['stream-priority-wmv9.wmv', 'mmsh'],
    ['script-header-32-captions.wmv', 'mmst'],
    ['script-stream-vc1.wmv', 'rtsp'],
    ['vbr-unicode-tags-picture.wma', 'mmst'],
    ['wmv9-with-audio.wmv', 'rtsp'],
  ] as const)('receives %s bit for bit over %s', async (name, protocol) => {
    const server = await origin(corpusPath('asf'));
    const args = protocol === 'rtsp' ? ['-rtsp_transport', 'tcp'] : [];
    const limit = ['-map', '-0:v?', '-map', '0:V?'];
    const want = await ffmpegFrames(corpusPath(`asf/${name}`), { limit });
    expect(want.length).toBeGreaterThan(0);
    expect(await ffmpegFrames(server.urls(name)[protocol]!, { args, limit })).toEqual(want);
  });

  it.each([
    ['has padding that no field declares', 'mbr-video-bitrate-mutex.wmv', (want: Frames) => want.slice(0, -1)],
    ['starts with an image stream', 'jfif-stream.wma', (want: Frames) => want.filter((frame) => frame.stream === 1)],
  ])('receives over RTSP a file that %s', async (_, name, expected) => {
    const server = await origin(corpusPath('asf'));
    const got = await ffmpegFrames(server.urls(name).rtsp!, { args: ['-rtsp_transport', 'tcp'] });
    expect(sums(got)).toEqual(sums(expected(await ffmpegFrames(corpusPath(`asf/${name}`)))));
  });
});

describeWith(['ffmpeg', 'vlc'], 'VLC', () => {
  beforeAll(makeClip);

  it.each(['mmsh', 'mmst'] as const)('plays over %s', async (protocol) => {
    const server = await origin(folder);
    expectStretch(await vlcFrames(server.urls(path.basename(clip))[protocol]!), 144);
  });

  it.each(['mmsh', 'mmst'] as const)('seeks over %s', async (protocol) => {
    const server = await origin(folder);
    const got = await vlcFrames(server.urls(path.basename(clip))[protocol]!, { args: ['--start-time', '3.5'] });
    // VLC may let the first frame through before it seeks, from a local file too.
    expect(expectStretch(video(got).slice(1), 30)).toBeGreaterThanOrEqual(50);
  });

  it('rolls mms:// over to the HTTP port', async () => {
    const server = await origin(folder);
    expectStretch(await vlcFrames(server.urls(path.basename(clip)).mmsh.replace('mmsh', 'mms')), 144);
  });

  it.each(['mmsh', 'mmst'] as const)('plays a broadcast over %s', async (protocol) => {
    const sink = await broadcast(4);
    const vlc = startVlc((home) => [sink.urls()[protocol]!, '--sout', `#std{access=file,mux=asf,dst=${home}/got.asf}`]);
    const file = path.join(vlc.folder, 'got.asf');
    await until(() => (fs.statSync(file, { throwIfNoEntry: false })?.size ?? 0) > 150_000);
    vlc.child.kill('SIGKILL');
    await vlc.ended;
    expectStretch(video(await ffmpegFrames(file)).slice(0, -1), 50);
  });

  it('is an origin that we record from', async () => {
    const probe = net.createServer();
    await new Promise<void>((resolve) => probe.listen(0, '127.0.0.1', resolve));
    const { port } = probe.address() as net.AddressInfo;
    await new Promise((resolve) => probe.close(resolve));
    const vlc = startVlc((home) => {
      fs.copyFileSync(clip, path.join(home, 'clip.wmv'));
      const sout = `#std{access=mmsh,mux=asfh,dst=127.0.0.1:${port}}`;
      return ['--input-repeat', '20', '--http-host=127.0.0.1', path.join(home, 'clip.wmv'), '--sout', sout];
    });
    onTestFinished(() => void vlc.child.kill('SIGKILL'));
    const file = path.join(scratch(), 'from-vlc.wmv');
    const record = () => recordStream(`mmsh://127.0.0.1:${port}/`, file, { durationMs: 2000 }).catch(() => undefined);
    expect((await until(record)).ending).toBe('complete');
    expectStretch(await ffmpegFrames(file), 20);
    expect(Number(ffprobe(file).format.duration)).toBeCloseTo(2, 0);
  });
});

describeWith(['ffmpeg', 'mplayer'], 'MPlayer', () => {
  beforeAll(makeClip);

  it.each(['mmsh', 'mmst'] as const)('shows the same pictures over %s as from the file', async (protocol) => {
    const server = await origin(folder);
    const want = await mplayerPictures(clip);
    expect(want.length).toBeGreaterThan(145);
    expect(await mplayerPictures(server.urls(path.basename(clip))[protocol]!)).toEqual(want);
  });
});
