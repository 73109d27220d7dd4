// Ready-made profiles. All of them encode as they are.
import { FormatTag, type Profile } from './model.js';
import { audioStream, createProfile, scriptStream, videoStream } from './streams.js';

export interface Preset {
  /** What `--profile` takes. */
  id: string;
  profile: Profile;
}

const preset = (id: string, settings: Partial<Profile>): Preset => ({ id, profile: createProfile(settings) });
const speech = { bitrate: 32_000, sampleRate: 22_050, channels: 1 };
const sameAsInput = { width: 0, height: 0, frameRate: 0 };

export const PRESETS: readonly Preset[] = [
  preset('video', {
    name: 'Video, as the input',
    description: 'Keeps the size and frame rate, and spends as many bits as the picture needs.',
    streams: [audioStream(1), videoStream(2, { ...sameAsInput, rate: { mode: 'quality', quality: 85 } })],
  }),
  preset('video-720p', {
    name: 'Video, 720p',
    description: 'High definition at a constant rate.',
    streams: [
      audioStream(1, { bitrate: 160_000 }),
      videoStream(2, { width: 1280, height: 720, frameRate: 0, bitrate: 4_000_000 }),
    ],
  }),
  preset('video-360p', {
    name: 'Video, 360p',
    description: 'For streaming at about 1 Mbit/s.',
    streams: [
      audioStream(1, { bitrate: 96_000 }),
      videoStream(2, { width: 640, height: 360, frameRate: 0, bitrate: 900_000 }),
    ],
  }),
  preset('multi-bitrate', {
    name: 'Video, three bit rates',
    description: 'A server sends each viewer the best one that their connection carries.',
    streams: [
      audioStream(1, { bitrate: 64_000 }),
      videoStream(2, { name: 'High', input: 'Video', width: 960, height: 540, frameRate: 0, bitrate: 1_800_000 }),
      videoStream(3, { name: 'Medium', input: 'Video', width: 640, height: 360, frameRate: 0, bitrate: 700_000 }),
      videoStream(4, { name: 'Low', input: 'Video', width: 320, height: 180, frameRate: 15, bitrate: 200_000 }),
    ],
    exclusions: [{ kind: 'bitrate', name: '', records: [[2], [3], [4]] }],
  }),
  preset('lecture', {
    name: 'Lecture',
    description: 'When bandwidth runs short the slides go first, then the lecturer, and never the sound.',
    streams: [
      audioStream(1, { name: 'Lecturer audio', ...speech }),
      videoStream(2, { name: 'Lecturer video', width: 320, height: 240, bitrate: 300_000 }),
      videoStream(3, { name: 'Slide video', width: 800, height: 600, frameRate: 5, bitrate: 200_000 }),
    ],
    priorities: [1, 2, 3].map((stream) => ({ stream, mandatory: stream === 1 })),
  }),
  preset('captioned', {
    name: 'Video with a script stream',
    description: 'Carries captions and links inside the packets, where viewers who join late get them too.',
    streams: [
      audioStream(1, { bitrate: 96_000 }),
      videoStream(2, { width: 640, height: 360, frameRate: 0, bitrate: 900_000 }),
      scriptStream(3),
    ],
  }),
  preset('music', {
    name: 'Music',
    description: 'Stereo sound at 192 kbit/s.',
    streams: [audioStream(1, { bitrate: 192_000 })],
  }),
  preset('speech', { name: 'Speech', description: 'Mono sound at 32 kbit/s.', streams: [audioStream(1, speech)] }),
  preset('pcm', {
    name: 'Uncompressed sound',
    description: 'PCM as on a CD.',
    streams: [audioStream(1, { formatTag: FormatTag.pcm })],
  }),
];
