import path from 'node:path';
import { describe, expect, it } from 'vitest';
import type { Sample } from '../../../core/asf/sample.js';
import { openUrl } from '../../../core/net/public.js';
import { Thinner } from '../../../core/net/server/thinner.js';
import { PRESETS } from '../../../core/profile/public.js';
import { origin, relay, samplesOf, streamClip, STREAMING, until, type Link } from '../../support/network.js';
import { fingerprint, readBack } from '../write/samples.js';

const [AUDIO, LECTURER, SLIDES] = [1, 2, 3];
const { profile } = PRESETS.find((preset) => preset.id === 'lecture')!;
const file = await streamClip({ profile, seconds: 20 });
const whole = readBack(file);
const of = (samples: Sample[], stream: number) => samples.filter((sample) => sample.stream === stream);

/** When a stream first lost a sample. */
function firstLoss(got: Sample[], due: Sample[], stream: number) {
  const times = new Set(of(got, stream).map((sample) => sample.timeMs));
  return of(due, stream).find((sample) => !times.has(sample.timeMs))?.timeMs ?? Infinity;
}

/** Every frame that arrived is intact, and can be decoded from what came before it. */
function expectDecodable(got: Sample[], due: Sample[]) {
  const sent = new Set(fingerprint(due));
  expect(fingerprint(got).filter((each) => !sent.has(each))).toEqual([]);
  for (const frames of [of(got, LECTURER), of(got, SLIDES)]) {
    expect(frames.filter((frame, i) => !frame.keyFrame && frames[i - 1]?.timeMs !== frame.timeMs - 40)).toEqual([]);
  }
}

describe('a lecture', () => {
  it('loses slides first, and never sound, through a throttled link', async () => {
    const long = await streamClip({ profile, seconds: 120 });
    const sent = readBack(long).samples;
    const plays = STREAMING.map(async (protocol) => {
      const server = await origin(path.dirname(long), { speed: 1 });
      const link: Link = { bytesPerSecond: 20_000 };
      await using presentation = await openUrl(await relay(server.urls('clip.wmv')[protocol]!, link));
      let endMs = Infinity;
      const reading = samplesOf(presentation, {}, (got) => (got.at(-1)?.timeMs ?? 0) > endMs + 500);
      const client = await until(() => server.clients().find(({ streams }) => streams[1]!.thinned));
      // What waits in the link has been decided, and need not be waited for.
      [endMs, link.bytesPerSecond] = [client.positionMs + 1500, undefined];
      const got = (await reading).filter((sample) => sample.timeMs < endMs);
      const due = sent.filter((sample) => sample.timeMs < endMs);
      expect(fingerprint(of(got, AUDIO))).toEqual(fingerprint(of(due, AUDIO)));
      expect(firstLoss(got, due, SLIDES)).toBeLessThan(firstLoss(got, due, LECTURER));
      expect(firstLoss(got, due, LECTURER)).toBeLessThan(Infinity);
      expectDecodable(got, due);
    });
    await Promise.all(plays);
  });

  it.each([
    [600_000, [500, 500, 500]],
    [450_000, [500, 500, 20]],
    [360_000, [500, 500, 0]],
    [150_000, [500, 20, 0]],
    [1000, [500, 0, 0]],
  ])('is fitted to a stated bandwidth of %i', async (bandwidth, counts) => {
    const server = await origin(path.dirname(file));
    for (const protocol of STREAMING) {
      await using presentation = await openUrl(server.urls('clip.wmv')[protocol]!, { bandwidth });
      const got = await samplesOf(presentation);
      expect([AUDIO, LECTURER, SLIDES].map((stream) => of(got, stream).length)).toEqual(counts);
    }
  });

  it('reaches a recorder whole, whatever its link', async () => {
    const server = await origin(path.dirname(file));
    await using presentation = await openUrl(server.urls('clip.wmv').rtsp!, { bandwidth: 1000, speed: 1 });
    expect(await samplesOf(presentation)).toHaveLength(whole.samples.length);
  });

  it('steps down while a client falls behind, and back up once it is calm', () => {
    const thinner = new Thinner(whole.layout, true);
    const observe = (lagMs: number, blocked: boolean, now: number) => (
      thinner.observe(lagMs, blocked, now),
      [...thinner.levels.values()].join()
    );
    thinner.select(new Map([AUDIO, LECTURER, SLIDES].map((stream) => [stream, 'all'])));
    expect(observe(5000, false, 0)).toBe('all,all,all');
    expect([1, 2, 3, 4, 5].map((i) => observe(i * 1500, true, i))).toEqual([
      'all,all,key-frames',
      'all,all,off',
      'all,key-frames,off',
      'all,off,off',
      'all,off,off',
    ]);
    expect([observe(0, false, 5000), observe(0, false, 11_000)]).toEqual(['all,off,off', 'all,key-frames,off']);
  });
});
