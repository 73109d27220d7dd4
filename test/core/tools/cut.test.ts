import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { readContents } from '../../../core/edit/contents.js';
import { decodeLyrics, encodeLyrics } from '../../../core/edit/lyrics.js';
import { readScriptCommands } from '../../../core/read/events.js';
import { openFile } from '../../../core/read/file.js';
import { checkFile, cutFile, joinFiles, mergeSegments, planCut, splitFile } from '../../../core/tools/public.js';
import { corpusFiles, corpusPath, scratch, scratchFile } from '../../support/files.js';
import { describeWith } from '../../support/needs.js';
import { bitmapFormat, buildFile, packetize, pcmFormat, scriptData } from '../../support/packets.js';
import { ffmpeg, ffprobe } from '../../support/programs.js';
import { AUDIO, buildShow, SCRIPT, showSamples, showSpec, VIDEO } from '../../support/show.js';
import { buildTagged, TAGS, text } from '../../support/tagged.js';
import { fingerprint, readBack } from '../write/samples.js';
import { edited, encodeClip, outPath, samplesOf } from './fixtures.js';

const TIMES = [2000, 8000, 15_000];
const markers = TIMES.map((timeMs) => ({ timeMs, name: `M${timeMs}` }));
const scripts = TIMES.map((timeMs) => ({ timeMs, type: 'URL', argument: `header ${timeMs}` }));
const contentsOf = (file: string) => readContents(readBack(file).header);
const scoped = (name: string, type: string, value: unknown, stream = 0) => ({ name, type, value, stream, language: 0 });

/** Twenty seconds with a marker, a header command, a stream command and a line of lyrics at 2, 8 and 15 s. */
function lecture() {
  const commands = TIMES.map((timeMs) => ({
    stream: SCRIPT,
    timeMs,
    keyFrame: true,
    data: scriptData('TEXT', `stream ${timeMs}`),
  }));
  const samples = [...showSamples(20).filter(({ stream }) => stream !== SCRIPT), ...commands].sort(
    (a, b) => a.timeMs - b.timeMs,
  );
  const lyrics = encodeLyrics({
    timeFormat: 2,
    contentType: 1,
    descriptor: '',
    lines: TIMES.map((time) => ({ time, text: 'la' })),
  });
  const attributes = [
    ...TAGS,
    scoped('AspectRatioX', 'dword', 4, VIDEO),
    scoped('AspectRatioY', 'dword', 3, VIDEO),
    scoped('NumberOfFrames', 'qword', 500n, VIDEO),
    scoped('WM/Lyrics_Synchronised', 'binary', lyrics),
  ];
  const priorities = [AUDIO, VIDEO].map((stream) => ({ stream, mandatory: stream === AUDIO }));
  const contents = { markers, scripts, attributes, priorities, languages: ['en', 'de'] };
  return scratchFile('lecture.wmv', edited(buildFile(showSpec(20), packetize(samples)), contents));
}

async function commandsOf(file: string) {
  using opened = openFile(file);
  return (await readScriptCommands(opened)).map(({ timeMs, argument }) => `${timeMs} ${argument}`);
}

describe('cut', () => {
  it('moves events at 8 and 15 s to 3 and 10 s, and lists those that fall away', async () => {
    const output = outPath();
    const { dropped, segments } = await cutFile(lecture(), output, { fromMs: 5000 });
    expect(segments).toMatchObject([{ fromMs: 5000, toMs: 20_000, markers: 2, scripts: 4 }]);
    expect(contentsOf(output).markers).toEqual([
      { timeMs: 3000, name: 'M8000' },
      { timeMs: 10_000, name: 'M15000' },
    ]);
    expect(await commandsOf(output)).toEqual([
      '3000 header 8000',
      '3000 stream 8000',
      '10000 header 15000',
      '10000 stream 15000',
    ]);
    const lyrics = contentsOf(output).attributes.find(({ name }) => name === 'WM/Lyrics_Synchronised')!;
    expect(decodeLyrics(lyrics.value as Uint8Array)!.lines.map(({ time }) => time)).toEqual([3000, 10_000]);
    expect(dropped.map(({ kind, timeMs, text }) => `${kind} ${timeMs} ${text}`)).toEqual([
      'marker 2000 M2000',
      'script 2000 URL header 2000',
      'lyric 2000 la',
      'script 2000 TEXT stream 2000',
    ]);
    expect((await checkFile(output)).findings).toEqual([]);
  });

  it('carries tags, languages, priorities, extensions and the aspect ratio', async () => {
    const [input, output] = [lecture(), outPath()];
    await cutFile(input, output, { fromMs: 5000, toMs: 9000 });
    const [before, after] = [contentsOf(input), contentsOf(output)];
    const untimed = ({ attributes }) => attributes.filter(({ name }) => !/Lyrics|NumberOfFrames/.test(name));
    expect(untimed(after)).toEqual(untimed(before));
    expect(after).toMatchObject({ languages: before.languages, priorities: before.priorities });
    expect(after.attributes).toContainEqual(scoped('NumberOfFrames', 'qword', 100n, VIDEO));
    const wanted = readBack(input).samples.filter(({ timeMs }) => timeMs >= 5000 && timeMs < 9000);
    expect(samplesOf(output)).toEqual(
      fingerprint(wanted.map((sample) => ({ ...sample, timeMs: sample.timeMs - 5000 }))),
    );
    expect(readBack(output).layout.durationMs).toBe(4000);
  });

  it('shows beforehand that video starts at the key frame ahead of the time', async () => {
    const [input, output, span] = [lecture(), outPath(), { fromMs: 17_900, toMs: 19_020 }];
    const plan = await planCut(input, [span]);
    expect(plan.segments).toMatchObject([{ fromMs: 17_000, toMs: 19_020 }]);
    expect(await cutFile(input, output, span)).toMatchObject(plan);
    expect(readBack(output).of(VIDEO)[0]).toMatchObject({ timeMs: 0, keyFrame: true });
  });

  it('parts sound at the nearest edge of a block, so that two cuts meet', async () => {
    const input = lecture();
    const plan = await planCut(input, [{ toMs: 4160 }, { fromMs: 4160 }], { keep: ['audio'] });
    expect(plan.segments).toMatchObject([{ toMs: 4200, fileName: 'lecture - 01.wma' }, { fromMs: 4200 }]);
  });

  it('joins segments into one file, leaving out what lies between', async () => {
    const output = outPath();
    await mergeSegments(lecture(), output, [{ toMs: 3000 }, { fromMs: 14_000, toMs: 16_000 }]);
    expect(contentsOf(output).markers.map(({ timeMs }) => timeMs)).toEqual([2000, 4000]);
    expect(
      readBack(output)
        .of(VIDEO)
        .map(({ timeMs }) => timeMs),
    ).toEqual(Array.from({ length: 125 }, (_, i) => i * 40));
  });

  it('drops a stream with everything that speaks of it, and lists its commands', async () => {
    const output = outPath('out.wma');
    const { dropped } = await cutFile(lecture(), output, { drop: [VIDEO, 'script'] });
    const { attributes, priorities } = contentsOf(output);
    expect(readBack(output).layout.streams.map(({ number }) => number)).toEqual([AUDIO]);
    expect(attributes.filter(({ stream }) => stream === VIDEO)).toEqual([]);
    expect(priorities).toEqual([{ stream: AUDIO, mandatory: true }]);
    expect(dropped.map(({ timeMs }) => timeMs)).toEqual(TIMES);
    expect((await checkFile(output)).findings).toEqual([]);
  });

  it('names parts so that a marker cannot lead out of the folder', async () => {
    const input = scratchFile(
      'talk.wmv',
      edited(buildShow(4), { markers: [{ timeMs: 2000, name: '../..\\a:b?\n.' }] }),
    );
    const folder = scratch();
    await splitFile(input, folder, 'markers');
    expect(fs.readdirSync(folder)).toEqual(['talk - 01.wmv', 'talk - 02 - .. .. a b.wmv']);
    await expect(splitFile(input, folder, 'markers')).rejects.toMatchObject({ code: 'exists' });
  });

  it.each([
    [{ fromMs: 30_000 }, 'past-end'],
    [{ fromMs: 5000, toMs: 4000 }, 'invalid-time'],
    [{ keep: [9] }, 'no-such-stream'],
    [{ drop: [1, 2, 3] }, 'no-such-stream'],
    [{ signal: AbortSignal.abort() }, DOMException.ABORT_ERR],
  ])('refuses %j and leaves no file', async (options, code) => {
    const output = outPath();
    await expect(cutFile(lecture(), output, options)).rejects.toMatchObject({ code });
    expect(fs.readdirSync(path.dirname(output))).toEqual([]);
  });
});

async function expectRoundTrip(input: string, segments: Parameters<typeof splitFile>[2]) {
  const { files } = await splitFile(input, scratch(), segments);
  const output = outPath();
  await joinFiles(
    files.map((file) => file.path),
    output,
  );
  expect(samplesOf(output)).toEqual(samplesOf(input));
  expect(contentsOf(output).markers).toEqual(contentsOf(input).markers);
  expect(await commandsOf(output)).toEqual(await commandsOf(input));
  for (const file of [output, ...files.map((each) => each.path)])
    expect((await checkFile(file)).verdict).not.toBe('damaged');
  return files;
}

describe('join', () => {
  it('gives back the same samples and events after a split at markers', async () => {
    const files = await expectRoundTrip(lecture(), 'markers');
    expect(files.map(({ durationMs }) => durationMs)).toEqual([2000, 6000, 7000, 5000]);
  });

  it('marks the parts, and says which tags it leaves out', async () => {
    const inputs = ['One', 'Two'].map((title) =>
      scratchFile('in.wmv', edited(buildShow(2), { attributes: [text('Title', title)], markers: [] })),
    );
    const result = await joinFiles(inputs, outPath(), { markParts: true });
    expect(contentsOf(result.path).markers).toEqual([
      { timeMs: 0, name: 'One' },
      { timeMs: 2000, name: 'Two' },
    ]);
    expect(result.droppedTags).toEqual(['Title']);
    expect(result.parts[0].dropped).toMatchObject([{ kind: 'script', timeMs: 4000 }]);
  });

  it('pairs streams by type when their numbers differ', async () => {
    const swap = (number: number) => (number === SCRIPT ? number : 3 - number);
    const spec = {
      ...showSpec(2),
      streams: showSpec().streams.map((stream) => ({ ...stream, number: swap(stream.number) })),
    };
    const swapped = buildFile(
      spec,
      packetize(showSamples(2).map((sample) => ({ ...sample, stream: swap(sample.stream) }))),
    );
    const { streams } = await joinFiles([scratchFile('a.wmv', buildShow(2)), scratchFile('b.wmv', swapped)], outPath());
    expect(streams.map(({ samples }) => samples)).toEqual([40, 100, 2]);
  });

  const [audio, video, script] = showSpec().streams;
  it.each([
    [
      'sample rate of audio stream 1 is 16000 Hz',
      [{ ...audio, typeData: pcmFormat({ sampleRate: 16_000 }) }, video, script],
    ],
    ['number of channels of audio stream 1 is 2', [{ ...audio, typeData: pcmFormat({ channels: 2 }) }, video, script]],
    ['frame size of video stream 2 is 16x4', [audio, { ...video, typeData: bitmapFormat(16, 4) }, script]],
    [
      'codec data of video stream 2 is 07',
      [audio, { ...video, typeData: bitmapFormat(8, 4, { codecData: Uint8Array.of(7) }) }, script],
    ],
    ['payload extensions of video stream 2 is none', [audio, { ...video, extensions: [] }, script]],
    ['number of script streams is 0', [audio, video]],
  ])('is refused when the %s', async (difference, streams) => {
    const inputs = [scratchFile('a.wmv', buildTagged({ seconds: 1 })), scratchFile('b.wmv', buildShow(1, { streams }))];
    await expect(joinFiles(inputs, outPath())).rejects.toMatchObject({
      code: 'unlike-files',
      message: expect.stringContaining(difference),
    });
  });
});

describeWith(['ffmpeg'], 'cut and join, judged by FFmpeg', () => {
  it('cuts at the key frame of 5 s although FFmpeg stores it a moment later', async () => {
    const input = scratchFile('in.wmv', edited(fs.readFileSync(encodeClip(20, ['-aspect', '16:9'])), { markers }));
    const { files } = await cutFile(input, outPath(), { fromMs: 5000 });
    const probed = ffprobe(files[0].path);
    expect(probed.chapters.map((chapter) => Number(chapter.start_time))).toEqual([3, 10]);
    expect(probed.streams[0].display_aspect_ratio).toBe('16:9');
    const frames = (file: string) =>
      String(ffmpeg(['-xerror', '-i', file, '-an', '-fps_mode', 'passthrough', '-f', 'framemd5', '-'])).match(
        /\w{32}/g,
      )!;
    expect(frames(files[0].path).slice(-375)).toEqual(frames(input).slice(-375));
    expect(files[0].streams[0].samples).toBe(375);
    await expectRoundTrip(input, 'markers');
  });

  it('keeps sound and picture in sync over twenty joins, even for a player that counts the sound', async () => {
    const { path: output } = await joinFiles(Array(21).fill(encodeClip(1)), outPath());
    const pcm = ffmpeg(['-i', output, '-vn', '-ar', '8000', '-f', 's8', '-']);
    const beeps: number[] = [];
    for (let i = 0; i < pcm.length; i++)
      if (Math.abs(pcm.readInt8(i)) > 50 && i / 8 > (beeps.at(-1) ?? -500) + 500) beeps.push(i / 8);
    const { frames } = ffprobe(`movie=${output},signalstats`, [
      '-f',
      'lavfi',
      '-show_entries',
      'frame=best_effort_timestamp_time:frame_tags=lavfi.signalstats.YAVG',
    ]);
    const bright = (frame) => Number(frame?.tags['lavfi.signalstats.YAVG']) > 128;
    const flashes = frames
      .filter((frame, i) => bright(frame) && !bright(frames[i - 1]))
      .map((frame) => frame.best_effort_timestamp_time * 1000);
    expect([beeps.length, flashes.length]).toEqual([21, 21]);
    const offsets = beeps.map((beep, i) => beep - flashes[i]);
    expect(Math.max(...offsets) - Math.min(...offsets)).toBeLessThan(10);
  });
});

describeWith(['corpus', 'ffmpeg'], 'cut and join of real files', () => {
  const long = corpusFiles('asf').filter(
    ({ expected, name }) => !expected.truncated && expected.size > 30_000 && !/broadcast/.test(name),
  );

  it.each(long)('splits and joins $name without a change', async ({ path: input }) => {
    const { durationMs } = readBack(input).layout;
    const { segments } = await planCut(
      input,
      [0.4, 0.8].map((share) => ({ fromMs: Math.round(durationMs * share) })),
    );
    const starts = [...new Set([0, ...segments.map(({ fromMs }) => fromMs)])];
    await expectRoundTrip(
      input,
      starts.map((fromMs, i) => ({ fromMs, toMs: starts[i + 1] })),
    );
  });

  it('makes an extracted hidden language visible to any player', async () => {
    const [input, output] = [corpusPath('asf/multilanguage-5-audio-markers.wma'), outPath('out.wma')];
    await cutFile(input, output, { keep: [3] });
    expect(readBack(output).layout).toMatchObject({
      exclusions: [],
      streams: [{ number: 3, hidden: false, language: 'de' }],
    });
    const sound = (file: string) => ffmpeg(['-i', file, '-map', 'm:language:ger', '-f', 'md5', '-']);
    expect(sound(output)).toEqual(sound(input));
  });
});
