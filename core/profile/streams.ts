// New streams, and the pure edits that keep a profile consistent.
import { NO_BYTES } from '../asf/bytes.js';
import { ZERO_GUID } from '../asf/guids.js';
import type { AudioFormat } from '../asf/media-format.js';
import {
  DEFAULT_KEY_FRAME_SPACING_MS,
  FormatTag,
  MajorType,
  type AudioStream,
  type DataStream,
  type Profile,
  type ProfileStream,
  type ScriptStream,
  type VideoStream,
} from './model.js';

export interface AudioSettings {
  formatTag: number;
  bitrate: number;
  sampleRate: number;
  channels: number;
  bitsPerSample: number;
}

/** The samples of one frame of WMA 1 or 2. */
export function wmaFrameLength(formatTag: number, sampleRate: number): number {
  if (sampleRate <= 16_000) return 512;
  return sampleRate <= 22_050 || (sampleRate <= 32_000 && formatTag === FormatTag.wma1) ? 1024 : 2048;
}

/** The fields that follow from the settings. An encoder adds its own codec data. */
export function audioFormatFor({
  formatTag,
  bitrate,
  sampleRate,
  channels,
  bitsPerSample,
}: AudioSettings): AudioFormat {
  const pcm = formatTag === FormatTag.pcm;
  const bytesPerSecond = pcm ? (sampleRate * channels * bitsPerSample) / 8 : Math.round(bitrate / 8);
  const blockAlign = (bytesPerSecond * (pcm ? 1 : wmaFrameLength(formatTag, sampleRate))) / sampleRate;
  const sizes = { bytesPerSecond: Math.round(bytesPerSecond), blockAlign: Math.min(0xffff, Math.floor(blockAlign)) };
  return { formatTag, channels, sampleRate, ...sizes, bitsPerSample, codecData: NO_BYTES };
}

export function withAudioSettings(stream: AudioStream, changes: Partial<AudioSettings>): AudioStream {
  const format = audioFormatFor({ ...stream.format, bitrate: stream.bitrate, ...changes });
  return { ...stream, format, bitrate: format.bytesPerSecond * 8 };
}

type Settings<S> = Partial<Omit<S, 'type' | 'number'>>;

function base(number: number, kind: string, bitrate: number): Omit<ScriptStream, 'type'> {
  const names = { name: `${kind} ${number}`, input: `${kind}${number}` };
  return { number, ...names, bitrate, rate: { mode: 'constant' }, reliable: false, extensions: [] };
}

/** WMA 2 at 128 kbit/s, 44.1 kHz, stereo, unless `settings` say otherwise. */
export function audioStream(
  number: number,
  settings: Settings<AudioStream> & Partial<AudioSettings> = {},
): AudioStream {
  const { formatTag = FormatTag.wma2, bitrate = 128_000, sampleRate = 44_100, channels = 2, ...others } = settings;
  const { bitsPerSample = 16, ...rest } = others;
  const format = audioFormatFor({ formatTag, bitrate, sampleRate, channels, bitsPerSample });
  return { ...base(number, 'Audio', format.bytesPerSecond * 8), type: 'audio', format, ...rest };
}

/** WMV 8 at 1 Mbit/s, 640×480 and 25 frames a second, unless `settings` say otherwise. */
export function videoStream(number: number, settings: Settings<VideoStream> = {}): VideoStream {
  const picture = { fourCC: 'WMV2', width: 640, height: 480, frameRate: 25, bitCount: 24, complexity: '' };
  const pacing = { keyFrameSpacingMs: DEFAULT_KEY_FRAME_SPACING_MS, quality: 0 };
  return { ...base(number, 'Video', 1_000_000), type: 'video', ...picture, ...pacing, ...settings };
}

export function scriptStream(number: number, settings: Settings<ScriptStream> = {}): ScriptStream {
  return { ...base(number, 'Script', 2000), type: 'script', ...settings };
}

export function dataStream(number: number, settings: Settings<DataStream> = {}): DataStream {
  return {
    ...base(number, 'Data', 10_000),
    type: 'binary',
    majorType: MajorType.text,
    subtype: ZERO_GUID,
    ...settings,
  };
}

export function createProfile(settings: Partial<Profile> = {}): Profile {
  return { name: '', description: '', streams: [], exclusions: [], sharing: [], priorities: [], ...settings };
}

export function nextStreamNumber({ streams }: Profile): number {
  let number = 1;
  while (streams.some((stream) => stream.number === number)) number++;
  return number;
}

/** Where the profile has priorities, the new stream gets the lowest. */
export function addStream(profile: Profile, stream: ProfileStream): Profile {
  const lowest = profile.priorities.length > 0 ? [{ stream: stream.number, mandatory: false }] : [];
  return { ...profile, streams: [...profile.streams, stream], priorities: [...profile.priorities, ...lowest] };
}

export function replaceStream(profile: Profile, stream: ProfileStream): Profile {
  return { ...profile, streams: profile.streams.map((each) => (each.number === stream.number ? stream : each)) };
}

/** Also takes it out of priorities, exclusions and sharing, and drops those that it leaves pointless. */
export function removeStream(profile: Profile, number: number): Profile {
  const without = (numbers: number[]): number[] => numbers.filter((each) => each !== number);
  return {
    ...profile,
    streams: profile.streams.filter((stream) => stream.number !== number),
    priorities: profile.priorities.filter((each) => each.stream !== number),
    exclusions: profile.exclusions.flatMap((exclusion) => {
      const records = exclusion.records.map(without).filter((record) => record.length > 0);
      return records.length < 2 && exclusion.records.flat().includes(number) ? [] : { ...exclusion, records };
    }),
    sharing: profile.sharing.flatMap((shared) => {
      const streams = without(shared.streams);
      return streams.length < 2 && shared.streams.includes(number) ? [] : { ...shared, streams };
    }),
  };
}

/** Adds a copy of a stream at half its rate, made from the same input and excluding it by bit rate. */
export function addLowerBitrate(profile: Profile, stream: AudioStream | VideoStream): Profile {
  const number = nextStreamNumber(profile);
  const input = stream.input || `${stream.type}${stream.number}`;
  const bitrate = Math.max(stream.type === 'audio' ? 24_000 : 1000, Math.round(stream.bitrate / 2000) * 1000);
  const copy = { ...stream, number, input, name: `${stream.name} (lower)` };
  const lower = copy.type === 'audio' ? withAudioSettings(copy, { bitrate }) : { ...copy, bitrate };
  const existing = profile.exclusions.find(
    (each) => each.kind === 'bitrate' && each.records.flat().includes(stream.number),
  );
  const exclusions = existing
    ? profile.exclusions.map((each) => (each === existing ? { ...each, records: [...each.records, [number]] } : each))
    : [...profile.exclusions, { kind: 'bitrate' as const, name: '', records: [[stream.number], [number]] }];
  const priorities = profile.priorities.flatMap((each) =>
    each.stream === stream.number ? [each, { ...each, stream: number }] : each,
  );
  return { ...addStream(replaceStream(profile, { ...stream, input }), lower), exclusions, priorities };
}
