import path from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import {
  feedBroadcast,
  getContentInfo,
  openNetworkSink,
  openUrl,
  type NetworkSinkOptions,
  type WrittenSource,
} from '../../../core/net/public.js';
import { audioStream, createProfile, videoStream } from '../../../core/profile/streams.js';
import { AsfWriter, fileSink } from '../../../core/write/public.js';
import { scratch, scratchFile } from '../../support/files.js';
import { ALL_PORTS, samplesOf, streamClip, STREAMING, until } from '../../support/network.js';
import { feed, fingerprint, readBack, talk } from '../write/samples.js';

const code = (name: string) => expect.objectContaining({ code: name });

async function networkSink(options: Partial<NetworkSinkOptions> = {}) {
  const sink = await openNetworkSink({ ...ALL_PORTS, ...options });
  onTestFinished(() => sink.close());
  return sink;
}

describe('the network sink', () => {
  it.each(STREAMING)('starts a late joiner on a key frame over %s, and ends with the writer', async (protocol) => {
    const sink = await networkSink();
    const writer = new AsfWriter(talk, { sinks: [sink] });
    await feed(writer, 0, 3700);
    await using presentation = await openUrl(sink.urls()[protocol]!);
    expect(presentation).toMatchObject({ live: true, seekable: false });
    const reading = samplesOf(presentation);
    await until(() => sink.clients()[0]?.bytesSent);
    await feed(writer, 3700, 5000);
    await writer.end();
    const video = (await reading).filter((sample) => sample.stream === 2);
    expect(video[0]!.keyFrame).toBe(true);
    expect(video.map((sample) => sample.timeMs)).toEqual(Array.from({ length: 50 }, (_, i) => 3000 + i * 40));
  });

  it('has a host URL and a limit on clients, may be split, and serves one writer after another', async () => {
    const sink = await networkSink({ maxClients: 1 });
    expect(sink.hostUrl).toBe(`http://127.0.0.1:${sink.port}/`);
    for (let round = 0; round < 2; round++) {
      const writer = new AsfWriter(talk, { sinks: [sink] });
      await feed(writer, 0, 1000);
      expect((await getContentInfo(sink.hostUrl)).cache).toMatchObject({
        broadcast: true,
        splittable: true,
        cacheable: false,
      });
      const reading = samplesOf(await openUrl(sink.hostUrl));
      await until(() => sink.clients().length === 1);
      await expect(openUrl(sink.hostUrl)).rejects.toEqual(code('server-busy'));
      await writer.removeSink(sink);
      expect((await reading).length).toBeGreaterThan(40);
      await until(() => sink.clients().length === 0);
    }
  });
});

describe('a feed from files', () => {
  it('keeps every sample, and does not drift over many laps', async () => {
    const files = [
      await streamClip({ name: 'a.wmv', seconds: 1.24 }),
      await streamClip({ name: 'b.wmv', seconds: 0.52 }),
    ];
    const output = path.join(scratch(), 'all.wmv');
    const stop = new AbortController();
    const onProgress = ({ timeMs }: { timeMs: number }) => timeMs > 101 * 1760 && stop.abort();
    await feedBroadcast(files, [fileSink(output)], { loop: true, speed: 1e6, signal: stop.signal, onProgress });
    const lap = files.flatMap((file, i) =>
      readBack(file).samples.map((sample) => ({ ...sample, timeMs: sample.timeMs + i * 1240 })),
    );
    const expected = Array.from({ length: 100 }, (_, i) =>
      lap.map((sample) => ({ ...sample, timeMs: sample.timeMs + i * 1760 })),
    );
    const { samples, packets } = readBack(output);
    expect(fingerprint(samples.filter((sample) => sample.timeMs < 100 * 1760))).toEqual(fingerprint(expected.flat()));
    expect(packets.filter((packet, i) => packet.sendTime < (packets[i - 1]?.sendTime ?? 0))).toEqual([]);
  });

  it('refuses, before it starts, a file that cannot follow the first', async () => {
    const first = await streamClip({ seconds: 1 });
    const song = await streamClip({
      name: 'song.wma',
      seconds: 1,
      profile: createProfile({ streams: [audioStream(1)] }),
    });
    await expect(feedBroadcast([first, song], [])).rejects.toMatchObject({
      code: 'unlike-files',
      message: expect.stringContaining('song.wma'),
    });
    await expect(feedBroadcast([first, `${first}.gone`], [])).rejects.toEqual(code('not-found'));
    await expect(feedBroadcast([], [])).rejects.toEqual(code('invalid-argument'));
  });

  it('loops what a writer makes, says once what it skipped, and stops the writer at the end', async () => {
    const [output, stop, warnings] = [path.join(scratch(), 'all.wmv'), new AbortController(), [] as string[]];
    let writing = 0;
    const write: WrittenSource['write'] = async (sink) => {
      await using writer = new AsfWriter(talk, { sinks: [sink] });
      writing++;
      await feed(writer, 0, 20_000)
        .then(() => writer.end())
        .finally(() => writing--);
    };
    const broken = { name: 'camera', write: () => Promise.reject(new Error('unplugged')) };
    await feedBroadcast([broken, { name: 'talk', write }], [fileSink(output)], {
      ...{ loop: true, speed: 1e6, signal: stop.signal },
      onProgress: ({ timeMs }) => timeMs > 45_000 && stop.abort(),
      onWarning: (message) => message.includes('real time') || warnings.push(message),
    });
    const times = readBack(output)
      .of(2)
      .map((sample) => sample.timeMs);
    expect(times.length).toBeGreaterThan(1100);
    expect(times).toEqual(times.map((_, i) => i * 40));
    expect([warnings, writing]).toEqual([['camera: unplugged'], 0]);
    await expect(feedBroadcast([broken], [], { loop: true })).rejects.toThrow('camera: unplugged');
  });

  it('follows on with a file that numbers its streams otherwise', async () => {
    const swapped = createProfile({
      streams: [videoStream(1, { bitrate: 200_000 }), audioStream(2, { bitrate: 32_000 })],
    });
    const files = [await streamClip({ seconds: 1 }), await streamClip({ seconds: 1, profile: swapped })];
    const output = path.join(scratch(), 'all.wmv');
    await feedBroadcast(files, [fileSink(output)], { speed: 1e6 });
    expect(
      readBack(output)
        .of(2)
        .map((sample) => sample.size),
    ).toEqual(new Array(50).fill(1000));
  });

  it('plays the spans of a playlist', async () => {
    const folder = path.dirname(await streamClip());
    const entry = (start: number) =>
      `<entry><ref href="clip.wmv"/><starttime value="${start}"/><duration value="2"/></entry>`;
    const output = path.join(folder, 'all.wmv');
    await feedBroadcast([scratchFile('list.asx', `<asx>${entry(6)}${entry(0)}</asx>`, folder)], [fileSink(output)], {
      speed: 1e6,
    });
    const keys = readBack(output)
      .of(2)
      .filter((sample) => sample.keyFrame);
    expect(keys.map((sample) => /\d+(?=;)/.exec(Buffer.from(sample.data).toString())![0])).toEqual([
      '6000',
      '7000',
      '0',
      '1000',
    ]);
  });
});
