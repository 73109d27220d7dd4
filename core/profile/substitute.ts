// What our encoders can do, and the nearest that they come to a profile that asks for more.
import { PayloadExtensionGuid } from '../asf/guids.js';
import { formatBitrate } from '../asf/units.js';
import {
  codecNameOf,
  FormatTag,
  type AudioStream,
  type Profile,
  type ProfileStream,
  type VideoStream,
} from './model.js';
import { withAudioSettings, type AudioSettings } from './streams.js';
import { channelsName } from './summary.js';
import { EXTENSION_SIZES } from './validate.js';

/** One setting that cannot be honoured, and what would be done instead. */
export interface Substitution {
  stream: number;
  field: string;
  message: string;
}

export const ENCODABLE = {
  video: ['WMV2', 'WMV1'],
  audio: [FormatTag.wma2, FormatTag.wma1, FormatTag.pcm],
  pictureSize: [16, 4096],
  wma: { channels: 2, sampleRate: [8000, 48_000], bitrate: [24_000, 640_000] },
  pcm: { channels: 8, bitsPerSample: [8, 16, 24, 32] },
} as const;

type Note = (field: string, message: string) => void;

const clamp = (value: number, [min, max]: readonly [number, number]): number => Math.min(max, Math.max(min, value));
const isOneOf = <T>(value: T, values: readonly T[]): boolean => values.includes(value);

function nearestWma(stream: AudioStream, settings: AudioSettings, note: Note): void {
  const { wma } = ENCODABLE;
  const { channels, sampleRate, bitsPerSample } = settings;
  settings.channels = Math.min(channels, wma.channels);
  if (channels > wma.channels) note('channels', `${channelsName(channels)} sound would be mixed down to stereo`);
  settings.sampleRate = sampleRate > 48_000 && sampleRate % 44_100 === 0 ? 44_100 : clamp(sampleRate, wma.sampleRate);
  if (settings.sampleRate !== sampleRate) {
    note('sampleRate', `the encoder takes 8 to 48 kHz; ${sampleRate} Hz would become ${settings.sampleRate} Hz`);
  }
  settings.bitsPerSample = 16;
  if (bitsPerSample > 16) note('bitsPerSample', `${bitsPerSample}-bit sound would become 16-bit`);
  const { rate } = stream;
  const wanted =
    rate.mode === 'quality' ? Math.round(24 + rate.quality * 0.72) * 1000 * settings.channels : stream.bitrate;
  settings.bitrate = clamp(wanted, wma.bitrate);
  const [from, to] = [wanted, settings.bitrate].map(formatBitrate);
  if (rate.mode !== 'constant') note('rate', `the encoder has no variable bit rate; it would use a constant ${to}`);
  else if (settings.bitrate !== wanted) {
    note('bitrate', `the encoder takes ${wma.bitrate.map(formatBitrate).join(' to ')}; ${from} would become ${to}`);
  }
}

function nearestPcm(stream: AudioStream, settings: AudioSettings, note: Note): void {
  const { pcm } = ENCODABLE;
  const { channels, bitsPerSample } = settings;
  settings.channels = Math.min(channels, pcm.channels);
  if (channels > pcm.channels) note('channels', `${channels} channels would be mixed down to ${pcm.channels}`);
  settings.bitsPerSample = bitsPerSample === 0 ? 16 : (pcm.bitsPerSample.find((bits) => bits >= bitsPerSample) ?? 32);
  if (settings.bitsPerSample !== bitsPerSample) {
    note('bitsPerSample', `${bitsPerSample}-bit sound would become ${settings.bitsPerSample}-bit`);
  }
  if (stream.rate.mode !== 'constant' && stream.format.formatTag === FormatTag.pcm) {
    note('rate', 'PCM has no variable bit rate; it would be constant');
  }
}

function nearestAudio(stream: AudioStream, note: Note): AudioStream {
  const settings: AudioSettings = { ...stream.format, bitrate: stream.bitrate };
  if (!isOneOf<number>(settings.formatTag, ENCODABLE.audio)) {
    const lossless = settings.formatTag === FormatTag.wmaLossless;
    settings.formatTag = lossless ? FormatTag.pcm : FormatTag.wma2;
    const nearest = lossless ? 'PCM, which also loses nothing but is larger,' : 'Windows Media Audio 2';
    note('codec', `${codecNameOf(stream)} cannot be encoded here; ${nearest} would be used`);
  }
  (settings.formatTag === FormatTag.pcm ? nearestPcm : nearestWma)(stream, settings, note);
  return { ...withAudioSettings(stream, settings), rate: { mode: 'constant' } };
}

/** The nearest width or height that the video encoders take. */
export function encodableLength(length: number): number {
  return clamp(length + (length % 2), ENCODABLE.pictureSize);
}

function nearestVideo(stream: VideoStream, note: Note): VideoStream {
  const result = { ...stream, bitCount: 24, codecData: undefined };
  if (!isOneOf<string>(stream.fourCC, ENCODABLE.video)) {
    note('codec', `${codecNameOf(stream)} cannot be encoded here; Windows Media Video 8 would be used`);
    Object.assign(result, { fourCC: 'WMV2', complexity: '' });
  }
  for (const field of ['width', 'height'] as const) {
    result[field] = stream[field] && encodableLength(stream[field]);
    if (result[field] === stream[field]) continue;
    const range = ENCODABLE.pictureSize.join(' to ');
    note(field, `the encoder takes an even ${field} from ${range}; ${stream[field]} would become ${result[field]}`);
  }
  return result;
}

function nearestStream(stream: ProfileStream, note: Note): ProfileStream {
  if (stream.type !== 'audio' && stream.type !== 'video') return stream;
  const extensions = stream.extensions.filter(({ system, dataSize }) => {
    const fills = stream.type === 'video' || system === PayloadExtensionGuid.sampleDuration;
    if (fills && EXTENSION_SIZES[system] === dataSize) return true;
    note('extensions', `the encoder has no values for the payload extension ${system}; it would be left out`);
    return false;
  });
  return { ...(stream.type === 'audio' ? nearestAudio(stream, note) : nearestVideo(stream, note)), extensions };
}

/** The profile that would really be encoded. Without substitutions, it differs only in what codecs derive. */
export function nearestEncodable(profile: Profile): { profile: Profile; substitutions: Substitution[] } {
  const substitutions: Substitution[] = [];
  const streams = profile.streams.map((stream) =>
    nearestStream(stream, (field, message) => substitutions.push({ stream: stream.number, field, message })),
  );
  return { profile: { ...profile, streams }, substitutions };
}

/** One sentence for each distinct substitution, naming all the streams that it applies to. */
export function describeSubstitutions(substitutions: readonly Substitution[]): string[] {
  return [...new Set(substitutions.map((each) => each.message))].map((message) => {
    const streams = substitutions.filter((each) => each.message === message).map((each) => each.stream);
    return `${streams.length > 1 ? 'streams' : 'stream'} ${streams.join(', ')}: ${message}`;
  });
}
