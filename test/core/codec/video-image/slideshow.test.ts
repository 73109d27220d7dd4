import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { createSlideshow, readSlideshow, renderSlideshow } from '../../../../core/codec/video-image/public.js';
import { regionOf, WHOLE_PHOTO } from '../../../../core/codec/video-image/slideshow.js';
import { encodeClip } from '../../../support/clips.js';
import { scratch, scratchCopy, scratchFile } from '../../../support/files.js';
import { describeWith } from '../../../support/needs.js';
import { asfw, ffmpeg, ffprobe } from '../../../support/programs.js';
import { complaints, output, quarters } from '../encode/media.js';

const frame = { width: 96, height: 64, frameRate: 10 };

describe('a framing', () => {
  const photo = { width: 400, height: 400 };
  it.each([
    [{ x: 0.5, y: 0.5, zoom: 1 }, [0, 100, 400, 200]],
    [{ x: 1, y: 0, zoom: 2 }, [200, 0, 200, 100]],
    [WHOLE_PHOTO, [-200, 0, 800, 400]],
  ])('%o stays within the photo, or centres it', (framing, region) => {
    expect(Object.values(regionOf(framing, photo, { width: 20, height: 10 }))).toEqual(region);
  });
});

describeWith(['ffmpeg'], 'a slideshow', () => {
  let [chart, red, blue] = ['', '', ''];
  beforeAll(() => {
    const parts = ['red', 'lime', 'blue', 'white']
      .map((colour, i) => `color=${colour}:s=192x128[${'abcd'[i]}];`)
      .join('');
    chart = encodeClip(
      'chart.jpg',
      `-f lavfi -i ${parts}[a][b][c][d]xstack=inputs=4:layout=0_0|w0_0|0_h0|w0_h0[out0] -frames:v 1 -q:v 1`,
    );
    [red, blue] = ['red', 'blue'].map((colour) =>
      encodeClip(`${colour}.png`, `-f lavfi -i color=${colour}:s=96x64 -frames:v 1`),
    );
  });

  it('pans from its start to its end, runs its transitions, and marks each slide', async () => {
    const transitions = [{ name: 'reveal', durationMs: 400, direction: 3 } as const, undefined];
    const show = await createSlideshow([red, blue, chart], { ...frame, slideMs: 1000, transitions });
    Object.assign(show.slides[2], { start: { x: 0, y: 0, zoom: 2 }, end: { x: 1, y: 1, zoom: 2 } });
    const file = output();
    await renderSlideshow(show, file);
    const frames = quarters(file).map((each) => each.join(''));
    expect([9, 12, 14, 20, 25, 29].map((i) => frames[i])).toEqual(['0000', '2200', '2222', '0000', '0123', '3333']);
    expect(frames).toHaveLength(30);
    expect(ffprobe(file).chapters.map((each) => `${Number(each.start_time)} ${each.tags.title}`)).toEqual([
      '0 red',
      '1 blue',
      '2 chart',
    ]);
  });

  it.each([2, 3, 4, 5, 6, 7, 8])('turns a photo with the EXIF orientation %i', async (orientation) => {
    const exif = Buffer.from(
      `ffe10022457869660000 4d4d002a00000008 0001 0112000300000001000${orientation}0000 00000000`.replaceAll(' ', ''),
      'hex',
    );
    const jpeg = fs.readFileSync(chart);
    const photo = scratchFile('turned.jpg', Buffer.concat([jpeg.subarray(0, 2), exif, jpeg.subarray(2)]));
    const file = output();
    const shape = orientation > 4 ? { width: 64, height: 96 } : {};
    await renderSlideshow(await createSlideshow([photo], { ...frame, ...shape, slideMs: 100, motion: false }), file);
    expect(quarters(file)[0].join('')).toBe(
      { 2: '1032', 3: '3210', 4: '2301', 5: '0213', 6: '2031', 7: '3120', 8: '1302' }[orientation],
    );
  });

  it('lasts as long as its sound, or fades the sound out', async () => {
    const [audio, file] = [encodeClip('song.flac', '-f lavfi -i sine=d=5'), output()];
    const args = [
      'slideshow',
      red,
      blue,
      '--audio',
      audio,
      '--size',
      '96x64',
      '--fps',
      '10',
      '--transition',
      'all',
      '-o',
      file,
    ];
    expect(asfw(args)).toMatchObject({ status: 0, stdout: `${file}: 0:05.000\n` });
    expect(ffprobe(file).streams.map((each) => each.codec_name)).toEqual(['wmv2', 'wmav2']);
    expect(complaints(file)).toBe('');
    asfw([...args, '--duration', '1', '--force']);
    const sound = new Int16Array(
      new Uint8Array(ffmpeg(['-i', file, '-ac', '1', '-ar', '8000', '-f', 's16le', '-'])).buffer,
    );
    const peakAt = (ms: number) => Math.max(...sound.subarray(ms * 8, ms * 8 + 80));
    expect(sound.length / 8).toBeLessThan(2120);
    expect(peakAt(1950) / peakAt(1000)).toBeLessThan(0.15);
  });

  it('is saved as a project that still renders after its folder has moved', () => {
    const folder = path.join(scratch(), 'before');
    const args = ['--size', '96x64', '--duration', '0.2', '-o', path.join(folder, 'show.json')];
    expect(asfw(['slideshow', scratchCopy(red, folder), ...args]).status).toBe(0);
    const [moved, file] = [folder.replace(/before$/, 'after'), output()];
    fs.renameSync(folder, moved);
    expect(asfw(['slideshow', path.join(moved, 'show.json'), '-o', file]).status).toBe(0);
    expect(quarters(file)[0]).toEqual([0, 0, 0, 0]);
    const text = fs.readFileSync(path.join(moved, 'show.json'), 'utf8');
    expect(() => readSlideshow(scratchFile('new.json', text.replace('"version": 1', '"version": 2')))).toThrow(
      'newer release',
    );
    expect(() => readSlideshow(scratchFile('bad.json', text.replace('"width": 96', '"width": 9e9')))).toThrow('width');
  });

  it('names a photo that cannot be read, and writes nothing', () => {
    const file = output();
    const { status, stderr } = asfw(['slideshow', red, scratchFile('notes.png', 'not a picture'), '-o', file]);
    expect([status, fs.readdirSync(path.dirname(file))]).toEqual([1, []]);
    expect(stderr).toMatch(/^asfw: .*notes\.png: [^\n]*\n$/);
  });
});
