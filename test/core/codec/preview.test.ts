import fs from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { findSceneChanges, measureLevels, survey } from '../../../core/codec/preview/analysis.js';
import { describePlayback } from '../../../core/codec/preview/describe.js';
import { feed } from '../../../core/codec/preview/feed.js';
import { amplitudeOf, SLICE_MS } from '../../../core/codec/preview/levels.js';
import { OpenFiles } from '../../../core/codec/preview/open-files.js';
import { proposeScenes, proposeSilences, spaceOut } from '../../../core/codec/preview/proposals.js';
import type { SoundChunk } from '../../../core/codec/preview/types.js';
import { AsfEditor } from '../../../core/edit/editor.js';
import { openFile, summarizeSamples } from '../../../core/read/public.js';
import { threeScenes } from '../../support/clips.js';
import { corpusFiles, scratchCopy, scratchFile } from '../../support/files.js';
import { describeWith } from '../../support/needs.js';
import { bitmapFormat, buildFile, packetize } from '../../support/packets.js';
import { ffmpeg, ffprobe } from '../../support/programs.js';
import { AUDIO, buildShow, SCRIPT, showSamples, showSpec, VIDEO } from '../../support/show.js';

const box = { width: 320, height: 240 };
const usual = { fromMs: 0, rate: 1, box, sampleRate: 48_000 };

async function all<T>(items: AsyncIterable<T>) {
  const taken: T[] = [];
  for await (const item of items) taken.push(item);
  return taken;
}

async function play(source: string | Uint8Array, request = {}) {
  using file = openFile(source);
  const { video, sound } = await describePlayback(file);
  const batches = await all(feed(file, { ...usual, video, sound, ...request }));
  const [shots, sounds, scripts] = [
    batches.flatMap((each) => each.shots),
    batches.flatMap((each) => each.sounds),
    batches.flatMap((each) => each.scripts),
  ];
  return { shots, sounds, scripts };
}

const valuesOf = (sounds: SoundChunk[]) =>
  new Float32Array(new Uint8Array(Buffer.concat(sounds.map((each) => each.data))).buffer);
const endOf = (sounds: SoundChunk[]) => sounds.at(-1)!.timeMs + sounds.at(-1)!.durationMs;

function colourOf(image: Uint8Array) {
  const rgb = [
    ...ffmpeg(['-i', scratchFile('shot.jpg', image), '-s', '1x1', '-pix_fmt', 'rgb24', '-f', 'rawvideo', '-']),
  ];
  return ['red', 'green', 'blue'][rgb.indexOf(Math.max(...rgb))];
}

describe('what a player is told', () => {
  it('names DRM and an unknown codec, and prefers a stream that can be played', async () => {
    const unknown = { number: 1, type: 'video', typeData: bitmapFormat(8, 4, { fourCC: 'ZZZ9' }) } as const;
    const odd = await describePlayback(openFile(buildFile({ streams: [unknown, { number: 2, type: 'video' }] }, [])));
    expect(odd.videos.map((each) => each.problem)).toEqual([expect.stringMatching(/no decoder.*ZZZ9/), undefined]);
    expect(odd.video).toBe(2);
    const locked = await describePlayback(
      openFile(buildFile({ streams: [{ number: 1, type: 'audio', encrypted: true }] }, [])),
    );
    expect(locked.sounds[0].problem).toMatch(/DRM/);
  });

  it('keeps the media key through a tag edit that moves the packets, and not for other packets', async () => {
    const keyOf = async (source: string | Uint8Array) => {
      using file = openFile(source);
      return (await describePlayback(file)).mediaKey;
    };
    const path = scratchFile('show.asf', buildShow(2));
    const editor = await AsfEditor.open(path);
    editor.addMarker(100, 'x'.repeat(200));
    await editor.save();
    expect(fs.statSync(path).size).toBeGreaterThan(buildShow(2).length);
    expect(await keyOf(path)).toBe(await keyOf(buildShow(2)));
    expect(await keyOf(buildShow(3))).not.toBe(await keyOf(path));
  });

  it('feeds timecodes and the commands of script streams, from the picture on show', async () => {
    const { shots, sounds, scripts } = await play(buildShow(), { fromMs: 5010 });
    expect(shots.map((each) => each.timeMs)).toEqual(Array.from({ length: 125 }, (_, i) => 5000 + i * 40));
    expect(shots[0].timecode).toMatchObject({ range: 0, value: 0x01000500 });
    expect([sounds[0].timeMs, endOf(sounds)]).toEqual([expect.closeTo(5010, -1), expect.closeTo(10_000, -1)]);
    expect(scripts.map((each) => each.argument)).toEqual(['line 2', 'line 3', 'line 4']);
  });

  it('plays on past a damaged packet and a sample with a wild time', async () => {
    const packets = packetize(showSamples(4)).map((packet, i) => (i === 150 ? packet.fill(0xff) : packet));
    const bytes = buildFile({ ...showSpec(4), durationMs: 3_600_000 }, packets);
    // The size and stored time of the picture at 1.2 s.
    bytes.writeUInt32LE(500_000, bytes.indexOf(Buffer.from(Uint32Array.of(96, 2200).buffer)) + 4);
    const { shots, sounds } = await play(bytes);
    expect(shots.slice(29, 32).map((each) => each.timeMs)).toEqual([1160, 1200, 1240]);
    const [path, files] = [scratchFile('wild.asf', bytes), new OpenFiles()];
    expect((await files.still({ path, stream: VIDEO, timeMs: 1500, box })).timeMs).toBe(1480);
    await files.release(path);
    expect(shots.length).toBeGreaterThan(95);
    expect(shots.at(-1)!.timeMs).toBe(3960);
    expect(endOf(sounds)).toBeCloseTo(4000, -1);
  });

  it('surveys frames, key frames, bit rate and script streams', () => {
    const batches = [...survey(openFile(buildShow(4)), { video: VIDEO, sound: AUDIO })];
    expect(batches.flatMap((each) => each.frameTimes)).toHaveLength(100);
    expect(batches.flatMap((each) => each.keyTimes)).toEqual([0, 1000, 2000, 3000]);
    const second = batches.flatMap((each) => each.seconds).filter((each) => each.second === 2);
    const sum = (name: string) => second.reduce((total, each) => total + each[name], 0);
    expect([sum('videoBytes'), sum('soundBytes')]).toEqual([25 * 96, 16_000]);
    expect(batches.flatMap((each) => each.scripts)).toMatchObject([{ timeMs: 1500, stream: SCRIPT }, { timeMs: 3500 }]);
  });

  it('steps through stills, and stops at both ends', async () => {
    const files = new OpenFiles();
    const request = { path: scratchFile('show.asf', buildShow(2)), stream: VIDEO, box };
    const asked = [
      [1010, 0],
      [1010, 1],
      [1010, -3],
      [40, -5],
      [1900, 9],
    ];
    const stills = await Promise.all(asked.map(([timeMs, step]) => files.still({ ...request, timeMs, step })));
    expect(stills.map((each) => each.timeMs)).toEqual([1000, 1040, 880, 0, 1960]);
    await files.release(request.path);
  });

  it('notices a replaced file, and closes it under every reader on release', async () => {
    const files = new OpenFiles();
    const request = { path: scratchFile('show.asf', buildShow(2)), stream: VIDEO, box, timeMs: 2500 };
    expect((await files.still(request)).timeMs).toBe(1960);
    fs.renameSync(scratchFile('longer.asf', buildShow(3)), request.path);
    expect((await files.still(request)).timeMs).toBe(2480);
    const { file } = files.open(request.path);
    await files.release(request.path);
    expect(() => [...file.runs()]).toThrow(expect.objectContaining({ code: 'closed' }));
  });

  it('keeps proposals apart, from one another and from markers, preferring scenes and strength', () => {
    const silence = (timeMs: number, strength: number) => ({ timeMs, strength, kind: 'silence' }) as const;
    const scene = { timeMs: 9000, strength: 5, kind: 'scene' } as const;
    const proposals = [silence(1000, 1000), silence(2000, 3000), silence(5500, 9000), silence(8500, 9000), scene];
    expect(spaceOut(proposals, [6000], 2000)).toEqual([silence(2000, 3000), scene]);
  });
});

describeWith(['ffmpeg'], 'playing an encoded clip', () => {
  let clip: string;
  /** FFmpeg shifts the video by the delay of its sound encoder. */
  let offsetMs: number;
  beforeAll(() => {
    clip = threeScenes();
    offsetMs = Math.round(ffprobe(clip).streams[0].start_time * 1000);
  });

  it('gives pictures their true shape and colour', async () => {
    const { shots } = await play(clip, { fromMs: 2900, box: { width: 100, height: 100 } });
    expect(shots[0]).toMatchObject({ width: 100, height: 50 });
    const cut = shots.findIndex((each) => each.timeMs === 3000 + offsetMs);
    expect([colourOf(shots[cut - 1].image), colourOf(shots[cut].image)]).toEqual(['red', 'green']);
  });

  it.each([0, 2500])('starts the tone at the cut that it was recorded with, from %i ms', async (fromMs) => {
    const { sounds } = await play(clip, { fromMs });
    const skipped = Math.max(0, 2000 - fromMs) * 48;
    const onset = valuesOf(sounds).findIndex((value, i) => i > skipped && Math.abs(value) > 0.25);
    expect(Math.abs(sounds[0].timeMs + onset / 48 - (3000 + offsetMs))).toBeLessThan(10);
  });

  it.each([0.25, 0.75, 2, 4])('keeps the pitch at %f times the speed', async (rate) => {
    const { sounds, shots } = await play(clip, { fromMs: 5000, rate });
    const values = valuesOf(sounds);
    expect((values.length / 48) * rate).toBeCloseTo(endOf(sounds) - sounds[0].timeMs, 0);
    expect(Math.abs(endOf(sounds) - 8000)).toBeLessThan(200);
    const rises = values.subarray(4800, 28_800).filter((value, i, part) => value >= 0 && part[i - 1] < 0).length;
    expect(Math.abs(rises - 220)).toBeLessThan(4);
    expect(shots.length / (3 / rate)).toBeLessThan(45);
  });

  it('measures the waveform and proposes the end of each long silence', async () => {
    using file = openFile(clip);
    const peaks = new Uint8Array(1700);
    for (const batch of await all(measureLevels(file, 2))) peaks.set(batch.peaks, batch.firstSlice);
    expect([500, 2000, 7000].map((timeMs) => amplitudeOf(peaks[timeMs / SLICE_MS]))).toEqual(
      [0.5, 0, 0.5].map((each) => expect.closeTo(each, 1)),
    );
    const times = (leastMs: number) =>
      proposeSilences(peaks, -30, leastMs).map((each) => Math.round(each.timeMs / 200) * 200);
    expect(proposeSilences(peaks, -30, 1000)).toMatchObject([
      { timeMs: expect.closeTo(2920, -2.2), strength: expect.closeTo(1980, -2.3) },
    ]);
    expect(times(200)).toHaveLength(2);
  });

  it('finds the very frames at which scenes change, also when it carries on from a time', async () => {
    using file = openFile(clip);
    const found = async (fromMs: number) =>
      proposeScenes(
        (await all(findSceneChanges(file, 1, fromMs))).flatMap((each) => each.changes),
        5,
      ).map((each) => each.timeMs - offsetMs);
    expect(await found(0)).toEqual([3000, 6000]);
    expect(await found(5960 + offsetMs)).toEqual([6000]);
  });

  it('takes thumbnails from key frames in reach, and otherwise exactly', async () => {
    const request = { path: scratchCopy(clip), stream: 1, box };
    const shots = await all(new OpenFiles().thumbnails(request, [3200 + offsetMs, 3600 + offsetMs], 300));
    expect(shots.map(({ shot }) => shot.timeMs - offsetMs)).toEqual([3000, 3600]);
  });
});

describeWith(['corpus'], 'playing real files', () => {
  const intact = corpusFiles('asf').filter(({ expected }) => !expected.truncated);
  it.each(intact)('$name starts from its middle with every stream that has samples', async ({ path }) => {
    using file = openFile(path);
    const info = await describePlayback(file);
    expect([...info.videos, ...info.sounds].flatMap((each) => each.problem ?? [])).toEqual([]);
    const { streams } = await summarizeSamples(file);
    const lastMs = (number?: number) => streams.find((each) => each.number === number)?.lastTimeMs ?? undefined;
    const fromMs = (lastMs(info.sound) ?? lastMs(info.video) ?? 0) / 2;
    const got = { shots: 0, sounds: 0 };
    for await (const { shots, sounds } of feed(file, { ...usual, video: info.video, sound: info.sound, fromMs })) {
      got.shots += shots.length;
      got.sounds += sounds.length;
      if (got.shots > 0 && got.sounds > 0) break;
      if (got.shots > 30) break;
    }
    expect([got.shots > 0, got.sounds > 0]).toEqual([info.video, info.sound].map((each) => lastMs(each) !== undefined));
  });
});
