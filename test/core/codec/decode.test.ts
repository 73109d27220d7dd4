import fs from 'node:fs';
import path from 'node:path';
import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { loadDecoding, readFrame } from '../../../core/codec/decode/public.js';
import { wavHeader } from '../../../core/codec/decode/wav.js';
import { indexFile, openFile, SyncReader } from '../../../core/read/public.js';
import { encodeClip, threeScenes } from '../../support/clips.js';
import { scratch, scratchFile } from '../../support/files.js';
import { describeWith } from '../../support/needs.js';
import { bitmapFormat, buildFile, packetize } from '../../support/packets.js';
import { asfw, asfwJson, ffmpeg, ffprobe } from '../../support/programs.js';
import { buildShow } from '../../support/show.js';

const md5 = (bytes: Uint8Array) => createHash('md5').update(bytes).digest('hex');
const output = (name: string) => path.join(scratch(), name);
const pixelsOf = (image: string) => ffmpeg(['-i', image, '-pix_fmt', 'rgb24', '-f', 'rawvideo', '-']);

describeWith(['ffmpeg'], 'decoding generated files', () => {
  it.each(['mpeg4 -bf 2', 'msmpeg4v2', 'msmpeg4', 'wmv1'])(
    '%s: every seek gives the picture that decoding from the start does, with and without indexes',
    async (codec) => {
      const clip = encodeClip('clip.asf', `-f lavfi -i testsrc2=s=96x64:r=25:d=3 -g 12 -c:v ${codec}`);
      const bytes = fs.readFileSync(clip);
      const bare = openFile(bytes.subarray(0, openFile(bytes).extent.trailing[0].offset));
      using reader = new SyncReader(bare, { decode: await loadDecoding({ pictures: { format: 'yuv420p' } }) });
      const hashes = [...reader].flatMap((item) => (item.kind === 'picture' ? md5(item.data) : []));
      expect(hashes).toEqual(
        String(ffmpeg(['-i', clip, '-vsync', '0', '-f', 'framemd5', '-'])).match(/[\da-f]{32}$/gm),
      );

      await indexFile(clip);
      using indexed = openFile(clip);
      for (const file of [bare, indexed]) {
        const found: string[] = [];
        for (const frame of hashes.keys())
          found.push(md5((await readFrame(file, { frame }, { format: 'yuv420p' })).data));
        expect(found).toEqual(hashes);
      }
    },
  );
});

describe('the WAV header', () => {
  it('turns into RF64 past 4 GB without changing its length', () => {
    const format = { encoding: 's16', sampleRate: 48_000, channels: 2, channelMask: 3, frameSize: 4 } as const;
    const [small, large] = [1000, 2 ** 33].map((size) => Buffer.from(wavHeader(format, size, true)));
    expect([small.toString('latin1', 0, 4), large.toString('latin1', 0, 4)]).toEqual(['RIFF', 'RF64']);
    expect(large.length).toBe(small.length);
    expect(large.readBigUInt64LE(28)).toBe(2n ** 33n);
  });
});

describeWith(['ffmpeg'], 'the reading commands', () => {
  const show = scratchFile('show.asf', buildShow());

  it('samples sums up each stream, and warns of damage', () => {
    expect(asfwJson(['samples', show]).streams).toMatchObject([
      { number: 1, samples: 100, bytes: 160_000 },
      { number: 2, samples: 250, bytes: 24_000, keyFrames: 10 },
      { number: 3, samples: 5 },
    ]);
    const damaged = asfw(['samples', scratchFile('damaged.asf', buildShow().fill(0xff, 50_000, 51_000))]);
    expect(damaged.stderr).toMatch(/damaged\.asf: near 0:0\d.*packet \d+ is damaged/);
    expect(damaged.stdout).toMatch(/video .* 0:09\.960/);
  });

  it.each([
    ['--at 1.01', 25],
    ['--frame 77', 77],
    ['--marker 1', 162],
    ['--timecode 1/00:30:01:03', 178],
  ])('frame %s saves the picture that is filled with %i', (position, value) => {
    const image = output('frame.png');
    expect(asfw(['frame', show, ...position.split(' '), '-o', image]).status).toBe(0);
    expect(new Set(pixelsOf(image))).toEqual(new Set([value]));
  });

  it('frame stretches anamorphic pictures on request', () => {
    expect(asfwJson(['frame', threeScenes(), '--at', '1', '--square-pixels', '-o', output('wide.jpg')])).toMatchObject({
      width: 192,
      height: 96,
    });
  });

  it('frame names what is wrong, and writes nothing', () => {
    const packets = packetize([{ stream: 1, timeMs: 0, keyFrame: true, data: new Uint8Array(96) }]);
    const video = (changes) =>
      scratchFile('odd.wmv', buildFile({ streams: [{ number: 1, type: 'video', ...changes }] }, packets));
    const image = output('frame.png');
    for (const [file, at, message] of [
      [video({ encrypted: true }), '0', /protected by DRM/],
      [video({ typeData: bitmapFormat(8, 4, { fourCC: 'ZZZ9' }) }), '0', /no decoder for .*ZZZ9/],
      [show, '1:00', /past the end, which is at 0:10/],
    ] as const) {
      expect(asfw(['frame', file, '--at', at, '-o', image])).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(message),
      });
    }
    expect(fs.readdirSync(path.dirname(image))).toEqual([]);
  });

  it('convert writes the very PCM to a WAV file', () => {
    const wav = output('sound.wav');
    expect(asfw(['convert', show, '-o', wav]).status).toBe(0);
    expect(ffprobe(wav).streams).toMatchObject([{ codec_name: 'pcm_s16le', sample_rate: '8000', channels: 1 }]);
    expect(md5(ffmpeg(['-i', wav, '-f', 's16le', '-']))).toBe(
      md5(new Uint8Array(Int16Array.from({ length: 80_000 }, (_, i) => i).buffer)),
    );
  });

  it('index carries on past a file that it refuses', () => {
    const [cut, whole] = [
      scratchFile('cut.asf', buildShow(2).subarray(0, -900)),
      scratchFile('whole.asf', buildShow(2)),
    ];
    const { status, stdout, stderr } = asfw(['index', cut, whole, '--frame', '--json']);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/cut\.asf: the file is truncated; repair it/)]);
    expect(JSON.parse(stdout)).toMatchObject({ path: whole, indexes: [{ kind: 'frame', entries: 50 }] });
    expect(asfw(['index', whole, '--interval', '1ms']).status).toBe(2);
  });
});
