import { describe, expect, it } from 'vitest';
import { parsePayloadExtensions } from '../../../../core/asf/payload-extensions.js';
import { formatTimecode } from '../../../../core/asf/timecode.js';
import { timecodeCounter } from '../../../../core/codec/encode/extensions.js';
import {
  createEncoder,
  findInputFormat,
  inputFormats,
  type EncoderOptions,
} from '../../../../core/codec/encode/public.js';
import { serializeVideoImageSample } from '../../../../core/codec/video-image/public.js';
import { readContents } from '../../../../core/edit/contents.js';
import { FormatTag } from '../../../../core/profile/model.js';
import { audioStream, createProfile, dataStream, scriptStream, videoStream } from '../../../../core/profile/streams.js';
import { fileSink } from '../../../../core/write/public.js';
import { describeWith } from '../../../support/needs.js';
import { ffmpeg, ffprobe } from '../../../support/programs.js';
import { readBack } from '../../write/samples.js';
import { CHART, chartAt, complaints, output, quarters, small, videoOnly } from './media.js';

const YUV = [
  [81, 90, 240],
  [145, 54, 34],
  [41, 240, 110],
  [235, 128, 128],
];
const word = (value: number) => [value & 255, value >> 8];
const range = (length: number) => [...Array(length).keys()];

/** The chart as Windows lays each format out, written without any of the code under test. */
function chartIn(subtype: string, width: number, height: number) {
  const rows = Math.abs(height);
  const at = (x: number, y: number) => chartAt(x, y, width, rows);
  const plane = (part: number, step: number) =>
    range(rows / step).flatMap((y) => range(width / step).map((x) => YUV[at(x * step, y * step)][part]));
  const packed = (order: number[]) =>
    range(rows).flatMap((y) => range(width / 2).flatMap((x) => order.map((part) => YUV[at(x * 2, y)][part])));
  const rgb = (pixel: (colour: number[], index: number) => number[]) =>
    range(rows).flatMap((row) => {
      const y = height > 0 ? rows - 1 - row : row;
      const bytes = range(width).flatMap((x) => pixel(CHART[at(x, y)], at(x, y)));
      return [...bytes, ...Array(-bytes.length & 3).fill(99)];
    });
  const layouts = {
    I420: () => [...plane(0, 1), ...plane(1, 2), ...plane(2, 2)],
    IYUV: () => layouts.I420(),
    YV12: () => [...plane(0, 1), ...plane(2, 2), ...plane(1, 2)],
    YVU9: () => [...plane(0, 1), ...plane(2, 4), ...plane(1, 4)],
    YUY2: () => packed([0, 1, 0, 2]),
    UYVY: () => packed([1, 0, 2, 0]),
    YVYU: () => packed([0, 2, 0, 1]),
    RGB32: () => rgb(([r, g, b]) => [b, g, r, 0]),
    RGB24: () => rgb(([r, g, b]) => [b, g, r]),
    RGB565: () => rgb(([r, g, b]) => word(((r >> 3) << 11) | ((g >> 2) << 5) | (b >> 3))),
    RGB555: () => rgb(([r, g, b]) => word(((r >> 3) << 10) | ((g >> 3) << 5) | (b >> 3))),
    RGB8: () => rgb((_, index) => [index]),
  };
  return Uint8Array.from(layouts[subtype]());
}

const palette = Uint8Array.from(CHART.flatMap(([r, g, b]) => [b, g, r, 0]));
const TWELVE = 'I420 IYUV YV12 YUY2 UYVY YVYU YVU9 RGB32 RGB24 RGB565 RGB555 RGB8'.split(' ');

async function encoded(profile, options: EncoderOptions, write: (encoder) => Promise<unknown>) {
  const file = output();
  await using encoder = await createEncoder(profile, { ...options, sinks: [fileSink(file)] });
  await write(encoder);
  await encoder.end();
  return file;
}

const pictures =
  (count: number, stepMs: number, input = 0) =>
  async (encoder) => {
    for (const i of range(count)) await encoder.write(input, { timeMs: i * stepMs, data: chartIn('I420', 64, 48) });
  };

describe('input formats', () => {
  it('are enumerated with the default first, and found by name or GUID', () => {
    expect(inputFormats(small, 1).map((each) => each.subtype)).toEqual([...TWELVE, 'VideoImage']);
    expect(inputFormats(small, 0)[0]).toEqual({ subtype: 'PCM', encoding: 's16', sampleRate: 44_100, channels: 2 });
    expect(inputFormats(videoOnly({ fourCC: 'WVP2' }), 0)[0].subtype).toBe('VideoImage');
    expect(findInputFormat(small, 1, '{e436eb7d-524f-11ce-9f53-0020af0ba770}')).toMatchObject({
      subtype: 'RGB24',
      width: 160,
    });
    expect(findInputFormat(small, 1, '32315659-0000-0010-8000-00AA00389B71').subtype).toBe('YV12');
    expect(() => findInputFormat(small, 0, 'YUY2')).toThrow('input 0 does not take YUY2; it takes PCM');
    expect(() => inputFormats(small, 2)).toThrow('no input 2');
  });
});

describeWith(['ffmpeg'], 'uncompressed samples', () => {
  // RGB rows of 49 pixels need padding.
  it.each([...TWELVE.map((each) => [each, each.startsWith('RGB') ? 49 : 48, 40]), ['RGB24', 49, -40]] as [
    any,
    number,
    number,
  ][])('a chart in %s at %i×%i is resized and decodes upright in its colours', async (subtype, width, height) => {
    const formats = { 0: { subtype, width, height, palette } };
    const file = await encoded(videoOnly(), { formats }, (each) =>
      each.write(0, { timeMs: 0, data: chartIn(subtype, width, height) }),
    );
    expect(quarters(file)).toEqual([[0, 1, 2, 3]]);
  });

  it.each(['WMV1', 'WMV2'])('%s declares itself, and stays clean when a still picture is stuffed', async (fourCC) => {
    const file = await encoded(videoOnly({ fourCC, bitrate: 100_000 }), {}, pictures(250, 40));
    expect(ffprobe(file).streams[0].codec_name).toBe(fourCC.toLowerCase());
    expect(complaints(file)).toBe('');
    const { samples } = readBack(file);
    expect(samples.reduce((sum, each) => sum + each.size * 8, 0) / 1e6).toBeGreaterThan(0.9);
    expect(samples.filter((each) => each.keyFrame).map((each) => each.timeMs)).toEqual([0, 4000, 8000]);
  });

  it.each([
    ['u8', (value: number) => [128 + (value >> 8)]],
    ['s16', (value: number) => word(value & 0xffff)],
    ['s24', (value: number) => [0, ...word(value & 0xffff)]],
    ['s32', (value: number) => [0, 0, ...word(value & 0xffff)]],
    ['f32', (value: number) => [...new Uint8Array(Float32Array.of(value / 32_768).buffer)]],
  ] as const)('PCM in %s reaches a PCM stream unchanged, in whatever pieces it comes', async (encoding, bytesOf) => {
    const values = range(3001).map((i) => (((i * 37) % 256) - 128) * 256);
    const profile = createProfile({
      streams: [audioStream(1, { formatTag: FormatTag.pcm, channels: 1, sampleRate: 8000 })],
    });
    const file = await encoded(
      profile,
      { formats: { 0: { subtype: 'PCM', encoding, sampleRate: 8000, channels: 1 } } },
      async (encoder) => {
        for (let at = 0; at < values.length; at += 700) {
          const bytes = values.slice(at, at + 700).flatMap(bytesOf);
          const data = encoder.allocate(bytes.length);
          data.set(bytes);
          await encoder.write(0, { timeMs: at / 8, data });
        }
      },
    );
    expect(ffmpeg(['-i', file, '-f', 's16le', '-'])).toEqual(Buffer.from(Int16Array.from(values).buffer));
  });

  it.each([
    [FormatTag.wma1, 32_000],
    [FormatTag.wma2, 44_100],
    [FormatTag.wma2, 8000],
  ])('WMA %i at %i Hz is resampled, and loses neither end of the sound', async (formatTag, sampleRate) => {
    const tone = (i: number, rate: number) => 12_000 * Math.sin((2 * Math.PI * 440 * i) / rate) * (0.5 + i / rate / 2);
    const data = new Uint8Array(Int16Array.from(range(48_000), (i) => tone(i, 48_000)).buffer);
    const profile = createProfile({
      streams: [audioStream(1, { formatTag, sampleRate, channels: 1, bitrate: 64_000 })],
    });
    const formats = { 0: { subtype: 'PCM', encoding: 's16', sampleRate: 48_000, channels: 1 } } as const;
    const file = await encoded(profile, { formats }, (encoder) => encoder.write(0, { timeMs: 0, data }));
    const heard = ffmpeg(['-i', file, '-f', 's16le', '-']);
    const errors = range(sampleRate - 100).map((i) =>
      Math.abs(heard.readInt16LE((i + 50) * 2) - tone(i + 50, sampleRate)),
    );
    expect(Math.max(...errors)).toBeLessThan(1200);
    expect(readBack(file).layout.durationMs).toBe(1000);
  });

  it('Video Image samples are rendered, and stored as the WMV 8 that they become', async () => {
    const view = (x: number) => ({
      imageWidth: 48,
      imageHeight: 40,
      region: { x, y: 0, width: 24, height: 40 },
      blend: 1,
    });
    const sample = (x: number, image?: Uint8Array) =>
      serializeVideoImageSample({
        ...{ version: 2, output: true, usesCurrent: true, usesPrevious: false, keepPrevious: false, image },
        ...{
          viewportWidth: 64,
          viewportHeight: 48,
          current: view(x),
          previous: view(0),
          effect: { type: 0, parameters: [] },
        },
      });
    const profile = videoOnly({ fourCC: 'WVP2' });
    await expect(createEncoder(profile)).rejects.toMatchObject({ code: 'needs-substitution' });
    const file = await encoded(profile, { substitute: true }, async (encoder) => {
      await encoder.write(0, { timeMs: 0, data: sample(0, chartIn('RGB24', 48, 40)) });
      await encoder.write(0, { timeMs: 40, data: sample(24) });
    });
    expect(ffprobe(file).streams[0].codec_tag_string).toBe('WMV2');
    expect(quarters(file)).toEqual([
      [0, 0, 2, 2],
      [1, 1, 3, 3],
    ]);
  });
});

describe('the encoder', () => {
  const times = (file: string, stream = 1) =>
    readBack(file)
      .of(stream)
      .map((each) => each.timeMs);

  it('repeats or leaves out frames to meet each stream of one input, or keeps their own times', async () => {
    const rates = [50, 5, 0].map((frameRate, i) =>
      videoStream(i + 1, { width: 64, height: 48, frameRate, input: 'Camera' }),
    );
    const formats = { 0: { subtype: 'I420', width: 64, height: 48, frameRate: 20 } } as const;
    const file = await encoded(createProfile({ streams: rates }), { formats }, pictures(20, 50));
    expect(times(file, 1)).toEqual(range(50).map((i) => i * 20));
    expect(times(file, 2)).toEqual([0, 200, 400, 600, 800]);
    expect(times(file, 3)).toEqual(range(20).map((i) => i * 50));
  });

  it('takes compressed samples, scripts, data and tags beside what it encodes, of any lengths', async () => {
    const streams = [
      videoStream(1, { width: 64, height: 48 }),
      videoStream(2, { fourCC: 'WMV3' }),
      scriptStream(3),
      dataStream(4),
    ];
    const title = { name: 'Title', type: 'string', value: 'Talk', stream: 0, language: 0 };
    const file = await encoded(createProfile({ streams }), { formats: { 1: 'compressed' } }, async (encoder) => {
      encoder.writer.setContents({ attributes: [title] });
      await encoder.writer.writeScript({ timeMs: 500, type: 'URL', argument: 'next' });
      await encoder.write(3, { timeMs: 100, data: Uint8Array.of(1, 2, 3) });
      await pictures(25, 40)(encoder);
      await encoder.writer.write({ stream: 2, timeMs: 9000, durationMs: 40, keyFrame: true, data: Uint8Array.of(7) });
      await expect(encoder.write(1, { timeMs: 0, data: Uint8Array.of(7) })).rejects.toThrow('compressed samples');
    });
    const { of, layout, header } = readBack(file);
    expect([1, 2, 3, 4].map((stream) => of(stream).length)).toEqual([25, 1, 1, 1]);
    expect(layout.streams.map((each) => each.codecId).slice(0, 2)).toEqual(['WMV2', 'WMV3']);
    expect(layout.durationMs).toBe(9040);
    expect(readContents(header).attributes).toEqual([title]);
  });

  it('fills a pause in the sound with silence, and leaves a very long one as a gap', async () => {
    const profile = createProfile({
      streams: [audioStream(1, { formatTag: FormatTag.pcm, channels: 1, sampleRate: 8000 })],
    });
    const file = await encoded(profile, {}, async (encoder) => {
      for (const timeMs of [0, 2000, 3_600_000])
        await encoder.write(0, { timeMs, data: new Uint8Array(16_000).fill(9) });
    });
    const sound = readBack(file).of(1);
    expect(sound.reduce((sum, each) => sum + each.size, 0)).toBe(64_000);
    expect(sound.filter((each) => each.data[0] === 0).map((each) => each.timeMs)).toEqual(
      range(25).map((i) => 1000 + i * 40),
    );
    expect(sound.at(-25)!.timeMs).toBe(3_600_000);
  });

  it('stores SMPTE timecode with each frame', async () => {
    const { samples, layout } = readBack(await encoded(videoOnly(), { timecode: '01:13:35:23' }, pictures(3, 40)));
    const systems = layout.streams[0].extended!.extensions;
    const stored = samples.map((each) => formatTimecode(parsePayloadExtensions(systems, each.extensionData).timecode!));
    expect(stored).toEqual(['01:13:35:23', '01:13:35:24', '01:13:36:00']);
  });

  it.each([
    ['00:00:59;29', 30_000 / 1001, 1, '00:01:00:02'],
    ['00:09:59;29', 30_000 / 1001, 1, '00:10:00:00'],
    ['00:00:00;00', 30_000 / 1001, 107_892, '01:00:00:00'],
    ['00:00:59:29', 30_000 / 1001, 1, '00:01:00:00'],
    ['23:59:59:24', 25, 1, '1/00:00:00:00'],
  ])('counts timecode from %s at %f fps', (start, rate, frames, expected) => {
    expect(formatTimecode(timecodeCounter(start, rate)((frames * 1000) / rate))).toBe(expected);
  });

  it('refuses samples and formats that do not add up, and carries on', async () => {
    await expect(createEncoder(videoOnly({ width: 0 }))).rejects.toThrow("the input's width");
    await expect(
      createEncoder(videoOnly(), { formats: { 0: { subtype: 'RGB8', width: 4, height: 4 } } }),
    ).rejects.toThrow('palette');
    await expect(createEncoder(videoOnly(), { timecode: '00:00:00:25' })).rejects.toMatchObject({
      code: 'invalid-timecode',
    });
    const file = await encoded(
      small,
      { formats: { 1: { subtype: 'I420', width: 64, height: 48 } } },
      async (encoder) => {
        await expect(encoder.write(1, { timeMs: 0, data: new Uint8Array(9) })).rejects.toThrow(
          'takes 4608 bytes, not 9',
        );
        await expect(encoder.write(0, { timeMs: 0, data: new Uint8Array(9) })).rejects.toThrow('multiples of 4 bytes');
        await expect(encoder.write(0, { timeMs: NaN, data: new Uint8Array(4) })).rejects.toMatchObject({
          code: 'invalid-time',
        });
        await pictures(2, 40, 1)(encoder);
        await encoder.endInput(1);
        await expect(pictures(1, 40, 1)(encoder)).rejects.toMatchObject({ code: 'closed' });
      },
    );
    expect(times(file, 2)).toEqual([0, 40]);
  });
});
