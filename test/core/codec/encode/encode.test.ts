import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { encode } from '../../../../core/codec/encode/public.js';
import { readContents } from '../../../../core/edit/contents.js';
import { picturesOf } from '../../../../core/edit/cover-art.js';
import { readField } from '../../../../core/edit/fields.js';
import { loadProfile } from '../../../../core/profile/load.js';
import { addStream, audioStream, createProfile, scriptStream, videoStream } from '../../../../core/profile/streams.js';
import { scriptOf } from '../../../../core/read/events.js';
import { liveSink } from '../../../../core/write/public.js';
import { encodeClip } from '../../../support/clips.js';
import { corpusFiles, corpusPath, scratchFile } from '../../../support/files.js';
import { describeWith } from '../../../support/needs.js';
import { asfw, asfwJson, ffmpeg, ffprobe } from '../../../support/programs.js';
import { readBack } from '../../write/samples.js';
import { complaints, cues, film, flashAndBeep, output, quarters, small, videoOnly } from './media.js';

async function encoded(files: string[], profile, options = {}) {
  const file = output();
  const result = await encode(files, profile, file, options);
  const stored = readBack(file);
  const bitrateOf = (stream: number) =>
    stored.of(stream).reduce((sum, each) => sum + each.size * 8000, 0) / result.durationMs;
  return { ...result, ...stored, file, bitrateOf, contents: readContents(stored.header) };
}

const CHART_SOURCE =
  '-f lavfi -i color=red:s=48x16[a];color=lime:s=48x16[b];color=blue:s=48x16[c];color=white:s=48x16[d];[a][b][c][d]xstack=inputs=4:layout=0_0|w0_0|0_h0|w0_h0[out0]';
const captions = () => scratchFile('talk.srt', '1\n00:00:00,500 --> 00:00:01,000\nGrüß <b>dich</b>\n');
const said = (commands) => commands.map(({ timeMs, argument }) => `${timeMs} ${argument}`);

describeWith(['ffmpeg'], 'encoding files', () => {
  let clip: string;
  beforeAll(() => void (clip = film('clip.mp4', 2)));

  it.each(['mp4', 'mkv'])('carries the tags and chapters of .%s over, unless told not to', async (suffix) => {
    const chapter = (start: number, title: string) =>
      `[CHAPTER]\nTIMEBASE=1/1000\nSTART=${start}\nEND=${start + 500}\ntitle=${title}\n`;
    const tags = scratchFile(
      'tags.txt',
      `;FFMETADATA1\ntitle=Größe\nartist=Ann\nalbum=Talks\n${chapter(0, 'Start: 100%s')}${chapter(500, '第二')}`,
    );
    const input = film(`tagged.${suffix}`, 1, `-i ${tags} -map_metadata 2`);
    const { contents } = await encoded([input], small);
    expect((['title', 'artist', 'album'] as const).flatMap((id) => readField(contents.attributes, id))).toEqual([
      'Größe',
      'Ann',
      'Talks',
    ]);
    expect(contents.markers.map((each) => each.name)).toEqual(['Start: 100%s', '第二']);
    expect(contents.markers[1].timeMs - contents.markers[0].timeMs).toBe(500);
    const bare = (await encoded([input], small, { tags: false, chapters: false })).contents;
    expect([readField(bare.attributes, 'title'), bare.markers]).toEqual([[], []]);
  });

  it('takes cover art as a tag and not as video', async () => {
    const song = encodeClip(
      'song.flac',
      '-f lavfi -i sine=d=1 -f lavfi -i color=s=16x16:d=0.04 -map 0 -map 1 -c:v png -disposition:v attached_pic',
    );
    const { contents, layout } = await encoded([song], small, { substitute: true });
    expect(picturesOf(contents.attributes)).toMatchObject([{ mimeType: 'image/png', pictureType: 3 }]);
    expect(layout.streams.map((each) => each.type)).toEqual(['audio']);
  });

  it('puts captions into a script stream, or into the header of a profile that has none', async () => {
    const captioned = addStream(small, scriptStream(3));
    const expected = ['500 Grüß <b>dich</b>', '1000 '];
    const subtitled = encodeClip('subtitled.mkv', `-i ${clip} -i ${captions()} -c:v copy -c:a pcm_s16le -c:s copy`);
    expect(said((await encoded([subtitled], captioned)).of(3).map(scriptOf))).toEqual(expected);
    const streamed = await encoded([clip, captions()], captioned);
    const commands = said(streamed.of(3).map(scriptOf));
    expect(commands).toEqual([expect.stringMatching(/^500 Grüß/), '1000 ']);
    expect(streamed.contents.scripts).toEqual([]);
    expect(said((await encoded([clip, captions()], small)).contents.scripts)).toEqual(commands);
    expect(said((await encoded([streamed.file], small)).contents.scripts)).toEqual(commands);
  });

  it('makes a lecture of inputs of unequal length, with a picture for the slides', async () => {
    const voice = encodeClip('voice.wav', '-f lavfi -i sine=d=5');
    const slide = scratchFile(
      'slide 100%d.png',
      fs.readFileSync(encodeClip('slide.png', `${CHART_SOURCE} -frames:v 1`)),
    );
    const { of, layout, file } = await encoded([clip, slide, voice], loadProfile('lecture'));
    expect([of(2).length, of(3).length, layout.durationMs]).toEqual([50, 25, 5000]);
    expect(of(1).at(-1)!.timeMs).toBeGreaterThan(4900);
    expect(layout.priorities).toEqual(loadProfile('lecture').priorities);
    expect(quarters(file, 1).at(-1)).toEqual([0, 1, 2, 3]);
  });

  it.each([90, 180, 270])('turns a film that was shot at %i degrees as FFmpeg shows it', async (degrees) => {
    const upright = encodeClip('upright.mp4', `${CHART_SOURCE} -frames:v 1 -c:v mpeg4 -q:v 2`);
    const turned = encodeClip('turned.mp4', `-i ${upright} -c copy -metadata:s:v rotate=${degrees}`);
    const { file, layout } = await encoded([turned], videoOnly({ width: 0, height: 0 }));
    expect(quarters(turned)).not.toEqual(quarters(upright));
    expect(quarters(file)).toEqual(quarters(turned));
    expect(layout.streams[0].video!.width).toBe(degrees === 180 ? 96 : 32);
  });

  it.each([
    ['BT.709', '-vf scale=out_color_matrix=bt709 -colorspace bt709 -pix_fmt yuv420p -c:v ffv1'],
    ['the full range', '-pix_fmt yuvj444p -c:v mjpeg -q:v 1'],
    ['10 bits', '-pix_fmt yuv422p10le -c:v ffv1'],
  ])('keeps the colours of video in %s', async (_, settings) => {
    const input = encodeClip('colours.mkv', `${CHART_SOURCE} -frames:v 1 ${settings}`);
    expect(quarters((await encoded([input], videoOnly({ width: 0, height: 0 }))).file)).toEqual([[0, 1, 2, 3]]);
  });

  it.each([
    ['keep', '3:1', [0, 1, 2, 3]],
    ['stretch', undefined, [0, 1, 2, 3]],
    ['crop', undefined, [0, 1, 2, 3]],
    ['pad', undefined, [-1, -1, -1, -1]],
  ])('fits a wide picture into a square with %s', async (fit, shape, colours) => {
    const input = encodeClip('wide.png', `${CHART_SOURCE} -frames:v 1`);
    const { file } = await encoded([input], videoOnly({ height: 64 }), { fit, durationMs: 40 });
    expect(ffprobe(file).streams[0].display_aspect_ratio).toBe(shape);
    expect(quarters(file)).toEqual([colours]);
  });

  it('follows an input that changes its size, sample rate and clock halfway', async () => {
    const part = (size: string, rate: number) =>
      fs.readFileSync(
        encodeClip(
          'part.ts',
          `-f lavfi -i testsrc2=s=${size}:d=2 -f lavfi -i sine=d=2:r=${rate} -c:v mpeg2video -c:a mp2`,
        ),
      );
    const joined = scratchFile('joined.ts', Buffer.concat([part('160x120', 44_100), part('96x64', 32_000)]));
    const { of, durationMs, file } = await encoded([joined], small);
    expect(Math.abs(durationMs - 4000)).toBeLessThan(150);
    expect(of(2).length).toBeGreaterThan(95);
    expect(complaints(file)).toBe('');
  });

  it.each([
    ['late.mkv', '-c:v ffv1 -c:a pcm_s16le -af atrim=start=0.4'],
    ['edited.mp4', '-c:v mpeg4 -bf 2 -c:a aac'],
    ['offset.ts', '-c:v mpeg2video -c:a mp2'],
    ['by-ffmpeg.wmv', '-c:v wmv2 -c:a wmav2'],
  ])('keeps the sound of %s with its picture', async (name, codecs) => {
    const { beeps, flashes } = cues((await encoded([flashAndBeep(name, 2, [1], { codecs })], small)).file);
    expect(Math.abs(beeps[0] - flashes[0])).toBeLessThan(0.021);
    expect(Math.abs(flashes[0] - 1)).toBeLessThan(0.05);
  });

  it.each([
    ['a still picture', 'smptebars=s=320x240:d=6', 300_000],
    ['ordinary motion', 'testsrc2=s=320x240:d=6', 300_000],
    ['a short clip', 'testsrc2=s=320x240:d=1', 300_000],
    ['more detail than fits', 'testsrc2=s=320x240:d=6,noise=alls=60:allf=t', 100_000],
    ['a cut from nothing to noise', "color=s=320x240:d=8,noise=alls=80:allf=t:enable='gt(t,3)'", 300_000],
  ])('holds a constant rate and its buffer with %s', async (_, picture, bitrate) => {
    const input = encodeClip('rate.nut', `-f lavfi -i ${picture} -c:v rawvideo`);
    const { bitrateOf, samples, warnings, durationMs } = await encoded(
      [input],
      videoOnly({ width: 320, height: 240, bitrate, bufferMs: 2000 }),
    );
    expect(Math.abs(bitrateOf(1) / bitrate - 1)).toBeLessThan(0.1);
    const dropped = durationMs / 40 - samples.length;
    expect(warnings).toEqual(picture.includes('noise') ? [expect.stringContaining(`: ${dropped} of`)] : []);
    let [level, lastMs] = [0, 0];
    for (const { timeMs, size } of samples) {
      [level, lastMs] = [Math.max(0, level - (timeMs - lastMs)) + (size * 8000) / bitrate, timeMs];
      expect(level).toBeLessThanOrEqual(2000);
    }
  });

  it('spends only what the picture needs at a variable rate, and more for a higher quality', async () => {
    const rateAt = async (rate) => (await encoded([clip], videoOnly({ bitrate: 5e6, rate }))).bitrateOf(1);
    expect(await rateAt({ mode: 'variable' })).toBeLessThan(1e6);
    expect(await rateAt({ mode: 'quality', quality: 95 })).toBeGreaterThan(
      2 * (await rateAt({ mode: 'quality', quality: 20 })),
    );
  });

  it('needs consent for another codec, and then claims only the one that it holds', async () => {
    const profile = createProfile({
      streams: [audioStream(1, { formatTag: 0x162 }), videoStream(2, { fourCC: 'WMV3' })],
    });
    const file = output();
    await expect(encode([clip], profile, file)).rejects.toThrow(/Video 9 cannot be encoded here.*--substitute/);
    expect(fs.readdirSync(path.dirname(file))).toEqual([]);
    await encode([clip], profile, file, { substitute: true, durationMs: 200 });
    expect(ffprobe(file).streams.map((each) => each.codec_name)).toEqual(['wmav2', 'wmv2']);
    const bytes = fs.readFileSync(file);
    for (const claim of ['WMV3', Buffer.from('Video 9', 'utf16le'), Buffer.from('Professional', 'utf16le')])
      expect(bytes.includes(claim)).toBe(false);
  });

  it('writes to a live sink', async () => {
    const sink = liveSink();
    await encode([clip], small, [sink]);
    const feed = await sink.presentation;
    const parts = [feed.headerBytes];
    for await (const run of feed.packets({ from: { packet: 0 } })) parts.push(run.bytes);
    expect(readBack(new Uint8Array(Buffer.concat(parts))).of(2)).toHaveLength(50);
  });

  it('leaves nothing behind when it is cancelled, and never replaces an input', async () => {
    const [file, stop] = [output(), new AbortController()];
    const options = { signal: stop.signal, onProgress: () => stop.abort() };
    await expect(encode([clip], loadProfile('video-720p'), file, options)).rejects.toMatchObject({
      name: 'AbortError',
    });
    expect(fs.readdirSync(path.dirname(file))).toEqual([]);
    await expect(encode([clip], small, clip, { force: true })).rejects.toMatchObject({ code: 'output-is-input' });
  });

  it('encodes what is left of a damaged input, and says so', async () => {
    const whole = fs.readFileSync(film('whole.wmv', 2));
    const { warnings, of } = await encoded([scratchFile('cut.wmv', whole.subarray(0, whole.length / 2))], small);
    expect(warnings.join()).toMatch(/cut\.wmv: .*ends after/);
    expect(of(2).length).toBeGreaterThan(15);
  });

  it('has a command that maps, lists, pipes and goes on past a bad file', () => {
    const [junk, file] = [scratchFile('junk.mp4', 'not a film'), output()];
    const mapped = asfwJson([
      'encode',
      clip,
      '--profile',
      'lecture',
      '--map',
      '2=none',
      '--map',
      '3=1:1',
      '--duration',
      '1',
      '-o',
      file,
    ]);
    expect([mapped.durationMs, ...mapped.streams.map((each) => each.number)]).toEqual([1000, 1, 3]);
    expect(asfw(['encode', clip, '--tracks']).stdout).toMatch(/1 +video +mpeg4, 160×120, 25 fps/);
    const batch = asfw(['encode', junk, clip, '--profile', 'speech', '-o', path.dirname(file)]);
    expect(batch).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^asfw: .*junk\.mp4: it is not sound.*\n$/),
    });
    expect(fs.readdirSync(path.dirname(file)).sort()).toEqual(['clip.wma', 'out.wmv']);
    const newFolder = `${output()}-all/`;
    asfw(['encode', clip, '--profile', 'speech', '-o', newFolder]);
    expect(fs.readdirSync(newFolder)).toEqual(['clip.wma']);
    const piped = output();
    asfw(['encode', clip, '--profile', 'speech', '-o', '-'], { stdio: ['ignore', fs.openSync(piped, 'w'), 'pipe'] });
    expect(ffmpeg(['-i', piped, '-f', 's16le', '-']).length).toBeGreaterThanOrEqual(2 * 2 * 22_050);
    expect(asfw(['encode', clip, '--profile', 'video', '--map', '9=1', '-o', output()]).status).toBe(2);
  });
});

describeWith(['corpus', 'ffmpeg'], 'real profiles and files', () => {
  let clip: string;
  beforeAll(
    () =>
      void (clip = encodeClip('clip.mkv', '-f lavfi -i testsrc=s=96x64:d=3 -f lavfi -i sine=d=3 -c:v mpeg4 -c:a flac')),
  );

  it.each(corpusFiles('prx'))('$name encodes, at its constant rates', async ({ path: prx }) => {
    const wanted = loadProfile(prx);
    const { profile, file, bitrateOf } = await encoded(
      [clip, captions()].slice(Number(wanted.streams.every((each) => each.type === 'script'))),
      wanted,
      { substitute: true },
    );
    expect(profile.streams.map((each) => each.number)).toEqual(wanted.streams.map((each) => each.number));
    const media = profile.streams.filter((each) => each.type !== 'script');
    if (media.length > 0) expect(complaints(file)).toBe('');
    for (const { number, bitrate, rate } of media) {
      if (rate.mode === 'constant') expect(Math.abs(bitrateOf(number) / bitrate - 1)).toBeLessThan(0.1);
    }
  });

  it.each([
    'vc1-advanced.wmv',
    'dvr-recording.dvr-ms',
    'screen-mss2.wmv',
    'wmapro-7.1-cbr.wma',
    'wma-voice.wma',
    'jfif-stream.wma',
  ])('%s is an input', async (name) => {
    const { file, samples } = await encoded([corpusPath(`asf/${name}`)], small, { substitute: true, durationMs: 600 });
    expect(samples.length).toBeGreaterThan(5);
    expect(complaints(file)).toBe('');
  });

  it('makes the sound of a film into a file of its own, with its tags and markers', async () => {
    const input = corpusPath('asf/markers-audio.wma');
    const before = readContents(readBack(input).header);
    const { contents } = await encoded([input], loadProfile('speech'), { durationMs: 20_000 });
    expect(readField(contents.attributes, 'title')).toEqual(readField(before.attributes, 'title'));
    expect(contents.markers).toEqual(before.markers.slice(0, 2));
    expect(contents.attributes.map((each) => each.name)).not.toContain('WMFSDKVersion');
  });

  it('refuses DRM', async () => {
    await expect(encode([corpusPath('asf/drm-audio.wma')], small, output())).rejects.toMatchObject({ code: 'drm' });
  });
});
