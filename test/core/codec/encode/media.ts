// Inputs for the encoder, and what FFmpeg finds in its output.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { audioStream, createProfile, videoStream } from '../../../../core/profile/streams.js';
import { encodeClip } from '../../../support/clips.js';
import { scratch } from '../../../support/files.js';
import { ffmpeg } from '../../../support/programs.js';

export const output = (name = 'out.wmv') => path.join(scratch(), name);
export const videoOnly = (settings = {}) =>
  createProfile({ streams: [videoStream(1, { width: 64, height: 48, ...settings })] });
export const small = createProfile({
  streams: [audioStream(1, { bitrate: 48_000 }), videoStream(2, { width: 160, height: 120, bitrate: 200_000 })],
});

export const film = (name: string, seconds: number, rest = '') =>
  encodeClip(
    name,
    `-f lavfi -i testsrc2=s=160x120:r=25:d=${seconds} -f lavfi -i sine=d=${seconds} ${rest} -c:v mpeg4 -q:v 3`.replace(
      '  ',
      ' ',
    ),
  );

/** Red and green above, blue and white below. */
export const CHART = [
  [255, 0, 0],
  [0, 255, 0],
  [0, 0, 255],
  [255, 255, 255],
];
export const chartAt = (x: number, y: number, width: number, height: number) =>
  Number(x >= width / 2) + 2 * Number(y >= height / 2);

/** For each frame, the index in `CHART` of the colour in the middle of each quarter; -1 for any other colour. */
export function quarters(file: string, stream = 0) {
  const bytes = ffmpeg([
    '-i',
    file,
    '-map',
    `0:v:${stream}`,
    '-vf',
    'format=rgb24,scale=16:16:flags=neighbor',
    '-vsync',
    '0',
    '-f',
    'rawvideo',
    '-',
  ]);
  return Array.from({ length: bytes.length / 768 }, (_, frame) =>
    [4 * 16 + 4, 4 * 16 + 12, 12 * 16 + 4, 12 * 16 + 12].map((pixel) =>
      CHART.findIndex((colour) =>
        colour.every((value, i) => Math.abs(value - bytes[frame * 768 + pixel * 3 + i]) <= 12),
      ),
    ),
  );
}

/** What FFmpeg complains of while it decodes every stream. */
export function complaints(file: string) {
  const args = ['-nostdin', '-v', 'error', '-i', file, '-map', '0:V?', '-map', '0:a?', '-f', 'null', '-'];
  const { status, stderr } = spawnSync('ffmpeg', args, { encoding: 'utf8' });
  return status === 0 ? stderr : `exit ${status} ${stderr}`;
}

/** The seconds at which sound starts after silence, and at which the picture lights up, by the file's own times. */
export function cues(file: string) {
  const filters = ['-af', 'silencedetect=d=0.2:n=0.1', '-vf', 'blackdetect=d=0.2'];
  const { stderr } = spawnSync('ffmpeg', ['-nostdin', '-copyts', '-i', file, ...filters, '-f', 'null', '-'], {
    encoding: 'utf8',
  });
  const times = (name: string) =>
    [...stderr.matchAll(new RegExp(`${name}_end: ?([\\d.]+)`, 'g'))].map((each) => Number(each[1]));
  return { beeps: times('silence'), flashes: times('black') };
}

/** Black and silent, but for a flash with a beep at each of these seconds. */
export function flashAndBeep(
  name: string,
  seconds: number,
  at: number[],
  { rate = '25', sampleRate = 44_100, codecs = '-c:v ffv1 -c:a pcm_s16le' } = {},
) {
  const when = at.map((each) => `between(t,${each},${each + 0.19})`).join('+');
  const picture = `color=black:s=32x32:r=${rate}:d=${seconds},drawbox=c=white:t=fill:enable='${when}'`;
  const sound = `sine=f=1000:r=${sampleRate}:d=${seconds}:samples_per_frame=${sampleRate / 25},volume=6,volume=0:enable='not(${when})'`;
  return encodeClip(name, `-f lavfi -i ${picture} -f lavfi -i ${sound} ${codecs}`);
}
