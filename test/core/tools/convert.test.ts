import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { languageCode } from '../../../core/codec/export/language.js';
import * as verify from '../../../core/codec/export/verify.js';
import { convertFile, convertPaths, cutFile, planConvert } from '../../../core/tools/public.js';
import { libraryFrames } from '../../support/ffmpeg-library.js';
import { corpusFiles, corpusPath, scratch, scratchFile } from '../../support/files.js';
import { describeWith } from '../../support/needs.js';
import { buildFile, packetize } from '../../support/packets.js';
import { ffmpeg, ffprobe } from '../../support/programs.js';
import { AUDIO, buildShow, showSamples, showSpec } from '../../support/show.js';
import { buildTagged, png, TAGS, text } from '../../support/tagged.js';
import { readBack } from '../write/samples.js';
import { edited, encodeClip, outPath } from './fixtures.js';

const lowerCased = (tags = {}) =>
  Object.fromEntries(Object.entries(tags).map(([name, value]) => [name.toLowerCase(), value]));
const chaptersOf = ({ chapters }) => chapters.map((chapter) => `${Number(chapter.start_time)} ${chapter.tags.title}`);
const ofType = ({ streams }, type: string) =>
  streams.filter((each) => each.codec_type === type && !each.disposition.attached_pic);
const decoded = (file: string, map: string) =>
  String(ffmpeg(['-i', file, '-map', map, '-fps_mode', 'passthrough', '-f', 'md5', '-']));

describeWith(['ffmpeg'], 'convert', () => {
  let input: string;
  beforeAll(() => {
    const clip = fs.readFileSync(encodeClip(4));
    const caption = (timeMs: number, argument: string) => ({ timeMs, type: 'caption', argument });
    const aspect = (name: string, value: number) => ({ name, type: 'dword', value, stream: 1, language: 0 });
    const contents = {
      languages: ['en', 'de'],
      attributes: [
        ...TAGS,
        text('WM/Year', '1999'),
        text('Моё', 'своё'),
        text('WM/Lyrics', 'la\nla'),
        aspect('AspectRatioX', 4),
        aspect('AspectRatioY', 3),
      ],
      markers: [
        { timeMs: 500, name: 'Anfang' },
        { timeMs: 2250, name: '終わり' },
      ],
      scripts: [
        caption(1000, '<font size=2>One<br>two &amp; 3</font>'),
        caption(2000, ''),
        caption(3000, 'a < b'),
        { timeMs: 0, type: 'URL', argument: 'x' },
      ],
    };
    input = scratchFile('talk: one.wmv', edited(clip, contents));
  });

  it.each(['mp4', 'mkv', 'flac', 'mp3', 'wav'])('gives .%s the chapters, tags and cover', async (format) => {
    const result = await convertFile(input, outPath(`a:b.${format}`));
    const probed = ffprobe(result.path);
    expect(chaptersOf(probed)).toEqual(['0.5 Anfang', '2.25 終わり']);
    const tags = lowerCased(probed.format.tags);
    expect(tags).toMatchObject({
      title: 'Überfahrt',
      artist: expect.stringMatching(/^First; ?Second$/),
      album: 'Album',
      track: '3',
      date: '1999',
    });
    if (format !== 'wav')
      expect(Object.values(tags)).toEqual(expect.arrayContaining(['своё', 'Sammlung', 'la\nla', '7']));
    const cover = probed.streams.find((stream) => stream.disposition.attached_pic);
    expect(
      new Uint8Array(ffmpeg(['-i', result.path, '-map', `0:${cover.index}`, '-c', 'copy', '-f', 'image2pipe', '-'])),
    ).toEqual(png());
    expect(Math.abs(probed.format.duration - 4)).toBeLessThan(0.2);
    expect(result.omitted).toContainEqual({ kind: 'script', message: '1 URL command' });
  });

  it.each([
    ['mp4', false, 'h264', 'aac'],
    ['mkv', false, 'wmv2', 'wmav2'],
    ['mkv', true, 'h264', 'aac'],
  ])(
    'gives .%s (re-encoded: %s) subtitles, the aspect ratio and every frame',
    async (format, reencode, videoCodec, audioCodec) => {
      const { path: output } = await convertFile(input, outPath(`out.${format}`), { reencode });
      const probed = ffprobe(output, ['-show_streams', '-count_frames']);
      expect(ofType(probed, 'video')).toMatchObject([
        { codec_name: videoCodec, display_aspect_ratio: '16:9', nb_read_frames: '100' },
      ]);
      expect(ofType(probed, 'audio')).toMatchObject([{ codec_name: audioCodec, sample_rate: '44100' }]);
      const srt = String(ffmpeg(['-copyts', '-i', output, '-f', 'srt', '-'])).replaceAll('\r', '');
      expect(srt).toMatch(
        /^1\n00:00:01,0[0-2]\d --> 00:00:02,0\d\d\nOne\ntwo & 3\n\n2\n00:00:03,0\d\d --> 00:00:04,\d+\na < b\n\n$/,
      );
      if (videoCodec === 'wmv2')
        for (const map of ['0:V', '0:a']) expect(decoded(output, map)).toBe(decoded(input, map));
    },
  );

  it('keeps the beep on its flash in an MP4', async () => {
    const beepMs = (file: string) => {
      const pcm = ffmpeg(['-copyts', '-i', file, '-vn', '-af', 'aresample=8000:async=1:first_pts=0', '-f', 's8', '-']);
      return pcm.findIndex((_, i) => i > 24_000 && Math.abs(pcm.readInt8(i)) > 50) / 8;
    };
    const { path: output } = await convertFile(input, outPath('out.mp4'));
    const flashMs = 3480 + ofType(ffprobe(output), 'video')[0].start_time * 1000;
    expect(Math.abs(beepMs(output) - flashMs)).toBeLessThan(60);
  });

  it('lists what cannot be carried before it writes', async () => {
    const plan = await planConvert(input, 'mp3');
    expect(plan.omitted.map(({ message }) => message)).toEqual([
      'Stream 1 (Windows Media Video 8): MP3 has no place for it',
      '1 URL command',
      '3 CAPTION commands',
    ]);
    const output = outPath('out.mp3');
    const onPlan = vi.fn(() => expect(fs.readdirSync(path.dirname(output))).toEqual([]));
    await convertFile(input, output, { onPlan });
    expect(onPlan).toHaveBeenCalledExactlyOnceWith(plan);
  });

  it.each(['mp4', 'mkv', 'mp3', 'flac'])('holds 300 chapters in .%s', async (format) => {
    const markers = Array.from({ length: 300 }, (_, i) => ({ timeMs: i * 10, name: `Part ${i}` }));
    const { path: output } = await convertFile(
      scratchFile('in.wmv', edited(buildShow(4), { markers })),
      outPath(`out.${format}`),
    );
    expect(chaptersOf(ffprobe(output))).toEqual(markers.map(({ timeMs, name }) => `${timeMs / 1000} ${name}`));
  });

  it.each([
    ['-c:v mpeg4 -c:a libmp3lame', true],
    ['-c:v libx264 -bf 0 -c:a aac', true],
    ['-c:v mpeg4 -bf 2 -c:a ac3', false],
  ])('copies what MP4 can hold of %s', async (codecs, copiesVideo) => {
    const source = encodeClip(2, codecs.split(' '));
    const { path: output, streams } = await convertFile(source, outPath('out.mp4'));
    expect(streams.map(({ copied }) => copied)).toEqual([copiesVideo, true]);
    if (copiesVideo) expect(decoded(output, '0:v')).toBe(decoded(source, '0:v'));
    const stored = (file: string) => String(ffmpeg(['-i', file, '-map', '0:a', '-c', 'copy', '-f', 'streamhash', '-']));
    expect(stored(output)).toBe(stored(source));
  });

  it('makes odd sizes even without changing the shape', async () => {
    const { path: output } = await convertFile(
      encodeClip(1, ['-s', '63x45', '-aspect', '63:45', '-c:v', 'msmpeg4']),
      outPath('out.mp4'),
    );
    expect(ofType(ffprobe(output), 'video')).toMatchObject([{ width: 64, height: 46, display_aspect_ratio: '7:5' }]);
  });

  it('fills lost sound with silence, and then claims no exact copy', async () => {
    const bytes = Buffer.from(buildFile(showSpec(4), packetize(showSamples(4)))).fill(0, 30_000, 45_000);
    const result = await convertFile(scratchFile('in.wmv', bytes), outPath('out.flac'));
    expect(result).toMatchObject({ damagedPlaces: 1, verifiedSha256: undefined });
    expect(ffmpeg(['-i', result.path, '-f', 's16le', '-']).length).toBe(4 * 16_000);
  });
});

describe('lossless sound to FLAC', () => {
  it('is verified bit for bit', async () => {
    const bytes = buildTagged({ seconds: 3 });
    const { verifiedSha256 } = await convertFile(scratchFile('in.wmv', bytes), outPath('out.flac'));
    const pcm = Buffer.concat(
      readBack(bytes)
        .of(AUDIO)
        .map(({ data }) => data),
    );
    expect(verifiedSha256).toBe(createHash('sha256').update(pcm).digest('hex'));
  });

  it('is not kept when it reads back otherwise', async () => {
    vi.spyOn(verify, 'hashFlac').mockResolvedValueOnce('other');
    const output = outPath('out.flac');
    await expect(convertFile(scratchFile('in.wmv', buildShow(1)), output)).rejects.toMatchObject({
      code: 'verify-failed',
    });
    expect(fs.readdirSync(path.dirname(output))).toEqual([]);
  });
});

describe('converting a folder', () => {
  it('keeps the structure, goes on after a bad file and skips finished ones on a rerun', async () => {
    const [source, target] = [scratch(), scratch()];
    for (const name of ['a/song.wma', 'a/song.wmv', 'b/c/song.asf']) scratchFile(name, buildShow(1), source);
    const broken = scratchFile('a/broken.wma', 'not media', source);
    const run = async () => {
      const outcomes = [];
      for await (const { outcome } of convertPaths([source], target, { format: 'mp3' })) outcomes.push(outcome);
      return outcomes;
    };
    expect(await run()).toEqual(['failed', 'done', 'done', 'done']);
    const written = (fs.readdirSync(target, { recursive: true }) as string[]).filter((name) => name.includes('.'));
    expect(written.sort()).toEqual(['a/song.mp3', 'a/song.wma.mp3', 'b/c/song.mp3'].map(path.normalize));
    fs.writeFileSync(broken, buildShow(1));
    expect(await run()).toEqual(['done', 'skipped', 'skipped', 'skipped']);
  });

  it('leaves no partial file when it is cancelled', async () => {
    const [controller, output] = [new AbortController(), outPath('out.mp4')];
    const options = { signal: controller.signal, onProgress: () => controller.abort() };
    await expect(convertFile(scratchFile('in.wmv', buildShow(100)), output, options)).rejects.toMatchObject({
      name: 'AbortError',
    });
    expect(fs.readdirSync(path.dirname(output))).toEqual([]);
  });
});

it.each([
  ['de-AT', 'deu', 'ger'],
  ['pt_br', 'por', 'por'],
  ['haw', 'haw', 'haw'],
  ['x-none', 'und', 'und'],
])('gives the language %s its codes', (tag, terminological, bibliographic) => {
  expect([languageCode(tag), languageCode(tag, true)]).toEqual([terminological, bibliographic]);
});

describeWith(['corpus', 'ffmpeg'], 'convert of real files', () => {
  const real = (name: string) => corpusPath(`asf/${name}`);

  it.each(['wma-lossless.wma', 'silence-lossless.wma'])('turns %s into the same PCM as FLAC', async (name) => {
    const { path: output, verifiedSha256 } = await convertFile(real(name), outPath('out.flac'));
    const pcm = ffmpeg(['-i', output, '-f', 's16le', '-']);
    expect(verifiedSha256).toBe(createHash('sha256').update(pcm).digest('hex'));
    const lengths = await libraryFrames(real(name), 0, (frame) => frame.nbSamples);
    expect(pcm.length).toBe(4 * lengths.reduce((a, b) => a + b));
    expect(pcm.equals(ffmpeg(['-i', real(name), '-f', 's16le', '-']))).toBe(true);
  });

  it.each([
    ['mkv', ['eng', 'fre', 'ger', 'jpn', 'por']],
    ['mp4', ['eng', 'fra', 'deu', 'jpn', 'por']],
  ])('keeps five languages in .%s', async (format, languages) => {
    const short = outPath('short.wma');
    await cutFile(real('multilanguage-5-audio-markers.wma'), short, { toMs: 1500 });
    const { path: output } = await convertFile(short, outPath(`out.${format}`));
    expect(ofType(ffprobe(output), 'audio').map(({ tags }) => tags.language)).toEqual(languages);
  });

  it.each(['flac', 'wav', 'mkv', 'mp4'])('keeps 7.1 channels in .%s', async (format) => {
    const { path: output, omitted } = await convertFile(real('wmapro-7.1-cbr.wma'), outPath(`out.${format}`));
    expect([ffprobe(output).streams[0].channels, omitted]).toEqual([8, []]);
  });

  it('says that MP3 cannot hold 5.1 channels at 96 kHz', async () => {
    const { omitted } = await planConvert(real('wmapro-5.1-96k-vbr.wma'), 'mp3');
    expect(omitted.map(({ message }) => message)).toEqual([
      'Stream 1: 6 channels are mixed down to 2',
      'Stream 1: 96000 Hz becomes 48000 Hz',
    ]);
  });

  it('turns the commands of a script stream into subtitles', async () => {
    const { path: output } = await convertFile(real('script-stream-vc1.wmv'), outPath('out.mkv'));
    expect(String(ffmpeg(['-i', output, '-f', 'srt', '-']))).toContain('sub 1');
  });

  const small =
    /^(markers-wmv8|screen-mss2|vc1-advanced|wmv9-main|wmv7|mpeg4-mp4s|wma-voice|wma-lossless|wmapro-5.1|ffmpeg-mp3)/;
  it.each(corpusFiles('asf').filter(({ name }) => small.test(name)))(
    'copies $name into an MKV that decodes alike',
    async ({ path: source }) => {
      const { path: output, streams } = await convertFile(source, outPath('out.mkv'));
      expect(streams.every(({ copied }) => copied)).toBe(true);
      const map = streams[0].type === 'video' ? '0:V' : '0:a';
      expect(decoded(output, map)).toBe(decoded(source, map));
    },
  );
});
