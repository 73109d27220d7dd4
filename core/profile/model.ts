// A profile says which streams a file will have. It is plain data, so it can be cloned, compared and undone.
import { audioCodecName, formatTagId, videoCodecName } from '../asf/codec-names.js';
import type { Guid, SharingGuid } from '../asf/guids.js';
import type { Exclusion, StreamPriority } from '../asf/layout.js';
import type { AudioFormat } from '../asf/media-format.js';
import type { PayloadExtensionSystem } from '../asf/objects/stream.js';

export type RateControl =
  | { mode: 'constant' }
  /** The stream's `bitrate` is a placeholder. Quality runs from 1 to 100. */
  | { mode: 'quality'; quality: number }
  /** The stream's `bitrate` is the average. */
  | { mode: 'variable' }
  | { mode: 'peak'; peakBitrate: number; peakBufferMs: number };

interface StreamSettings {
  /** 1 to 63 for Microsoft's tools; ASF allows 127. */
  number: number;
  name: string;
  /** Streams of one type and language that name the same input are made from it. */
  input: string;
  /** Bits a second, without packet overhead. */
  bitrate: number;
  /** Undefined leaves the buffer window to the writer. */
  bufferMs?: number;
  rate: RateControl;
  /** A tag such as `en-us`. */
  language?: string;
  reliable: boolean;
  extensions: PayloadExtensionSystem[];
}

export interface AudioStream extends StreamSettings {
  type: 'audio';
  format: AudioFormat;
}

export interface VideoStream extends StreamSettings {
  type: 'video';
  /** Empty for uncompressed RGB. */
  fourCC: string;
  /** 0 means the same as the input, here and in the next two. */
  width: number;
  height: number;
  frameRate: number;
  bitCount: number;
  keyFrameSpacingMs: number;
  /** At a constant rate, 0 favours smooth motion and 100 sharp pictures. */
  quality: number;
  /** The decoder profile of Windows Media Video 9: empty, `AU`, `SP` or `MP`. */
  complexity: string;
  /** What the decoder needs to start. It comes from an encoder or a file; a .prx has no place for it. */
  codecData?: Uint8Array;
}

export interface ScriptStream extends StreamSettings {
  type: 'script';
}

/** Arbitrary data, files or JPEG images, which the writer stores as they come. */
export interface DataStream extends StreamSettings {
  type: 'binary' | 'file' | 'image';
  majorType: Guid;
  subtype: Guid;
  /** The stream's description as a file holds it, when the profile came from one. */
  typeData?: Uint8Array;
}

export type ProfileStream = AudioStream | VideoStream | ScriptStream | DataStream;

export interface ProfileExclusion extends Exclusion {
  name?: string;
}

export interface BandwidthSharing {
  /** Exclusive streams never send at the same time; partial ones may. */
  kind: keyof typeof SharingGuid;
  bitrate: number;
  bufferMs: number;
  streams: number[];
}

export interface Profile {
  name: string;
  description: string;
  streams: ProfileStream[];
  exclusions: ProfileExclusion[];
  sharing: BandwidthSharing[];
  /** Highest first. */
  priorities: StreamPriority[];
  /** The XML that this was read from. Saving keeps everything in it that the fields above did not change. */
  source?: string;
}

export const FormatTag = {
  pcm: 1,
  wma1: 0x160,
  wma2: 0x161,
  wmaPro: 0x162,
  wmaLossless: 0x163,
  wmaVoice: 0x0a,
} as const;

/** The GUID of a media type or subtype that is named by a format tag or a FourCC. */
export function mediaGuid(id: number | string): Guid {
  const code =
    typeof id === 'number' ? id : [...id].reduce((sum, letter, i) => sum + (letter.charCodeAt(0) & 255) * 256 ** i, 0);
  return `${code.toString(16).toUpperCase().padStart(8, '0')}-0000-0010-8000-00AA00389B71`;
}

export const MajorType = {
  audio: mediaGuid('auds'),
  video: mediaGuid('vids'),
  script: mediaGuid('dmcs'),
  image: '34A50FD8-8AA5-4386-81FE-A0EFE0488E31',
  file: 'D9E47579-930E-4427-ADFC-AD80F290E470',
  text: '9BBA1EA7-5AB2-4829-BA57-0940209BCF3E',
} as const;

export const DEFAULT_KEY_FRAME_SPACING_MS = 4000;

/** A whole number where that is what the frame duration, in 100 ns units, was rounded from. */
export function frameRateOf(frameTicks: number): number {
  const rate = frameTicks > 0 ? 1e7 / frameTicks : 0;
  return Math.round(1e7 / Math.round(rate)) === frameTicks ? Math.round(rate) : rate;
}

export function bufferWindowOf(stream: ProfileStream): number {
  return stream.bufferMs ?? (stream.type === 'audio' ? 1500 : 3000);
}

export function codecNameOf(stream: ProfileStream): string {
  if (stream.type === 'video') return videoCodecName(stream.fourCC) ?? stream.fourCC;
  if (stream.type === 'audio') return audioCodecName(stream.format.formatTag) ?? formatTagId(stream.format.formatTag);
  if (stream.type === 'script') return 'Script commands';
  return stream.majorType === MajorType.text ? 'Text' : { binary: 'Data', file: 'Files', image: 'JPEG' }[stream.type];
}

/** The usual end of the name of a file with this profile. */
export function suffixFor({ streams }: Profile): string {
  if (streams.some((stream) => stream.type === 'video')) return '.wmv';
  return streams.some((stream) => stream.type === 'audio') ? '.wma' : '.asf';
}

/** One thing to feed the writer, and the streams that are made from it. */
export interface ProfileInput {
  /** Counted from 0 in the order of the profile. */
  number: number;
  name: string;
  type: ProfileStream['type'];
  language?: string;
  streams: number[];
}

export function profileInputs(profile: Profile): ProfileInput[] {
  const inputs = new Map<string, ProfileInput>();
  for (const { number, input, name, type, language } of profile.streams) {
    const key = JSON.stringify([type, input || number, language?.toLowerCase()]);
    const entry = inputs.get(key) ?? { number: inputs.size, name: input || name, type, language, streams: [] };
    entry.streams.push(number);
    inputs.set(key, entry);
  }
  return [...inputs.values()];
}
