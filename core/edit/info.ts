// A file described in values that JSON can hold: what `asfw info --json` prints.
import type { Exclusion, StreamInfo, StreamPriority, StreamType } from '../asf/layout.js';
import type { Attribute } from './attributes.js';
import { computeAttributes, type ComputedAttributes } from './computed.js';
import { pictureOf } from './cover-art.js';
import type { Marker, ScriptCommand } from './events.js';
import type { FileState } from './file-state.js';
import { decodeLyrics, LYRICS_ATTRIBUTE, type SynchronisedLyrics } from './lyrics.js';
import type { AttributeType } from './values.js';

export interface AttributeInfo {
  name: string;
  type: AttributeType;
  /** Binary as base64 (null where it was left out for its size); a QWORD above 2^53 as decimal text. */
  value: string | number | boolean | null;
  stream: number;
  language: number;
  /** Bytes of a binary value. */
  length?: number;
  picture?: { pictureType: number; mimeType: string; description: string; length: number };
  lyrics?: SynchronisedLyrics;
}

export interface StreamSummary {
  number: number;
  type: StreamType;
  /** Its real name, such as `Windows Media Video 9`. */
  codec: string;
  /** Its FourCC or format tag. */
  codecId: string;
  bitrate: number;
  hidden: boolean;
  encrypted: boolean;
  language?: string;
  name?: string;
  width?: number;
  height?: number;
  frameRate?: number;
  channels?: number;
  sampleRate?: number;
  bitsPerSample?: number;
}

/** What no header edit changes. */
export interface MediaInfo {
  path: string;
  size: number;
  /** As the header declares it; 0 when it does not know. */
  durationMs: number;
  /** What is really there, which differs for a truncated file or a live capture. */
  playableMs: number;
  prerollMs: number;
  streams: StreamSummary[];
  exclusions: Exclusion[];
  computed: ComputedAttributes;
  warnings: string[];
}

export interface FileInfo extends MediaInfo {
  languages: string[];
  priorities: StreamPriority[];
  attributes: AttributeInfo[];
  markers: Marker[];
  scripts: ScriptCommand[];
}

export function describeAttribute(attribute: Attribute, largestBinary = Infinity): AttributeInfo {
  const { name, type, value, stream, language } = attribute;
  if (typeof value === 'bigint') {
    return { name, type, value: value <= Number.MAX_SAFE_INTEGER ? Number(value) : String(value), stream, language };
  }
  if (!(value instanceof Uint8Array)) return { name, type, value, stream, language };
  const base64 = value.length <= largestBinary ? Buffer.from(value).toString('base64') : null;
  const info: AttributeInfo = { name, type, value: base64, stream, language, length: value.length };
  const picture = pictureOf(attribute);
  if (picture) {
    const { image, ...about } = picture;
    info.picture = { ...about, length: image.length };
  }
  if (name === LYRICS_ATTRIBUTE) info.lyrics = decodeLyrics(value);
  return info;
}

export function summarizeStream(stream: StreamInfo): StreamSummary {
  const { number, type, codec, codecId, bitrate, hidden, encrypted, language, name, audio } = stream;
  const picture = stream.video ?? stream.image;
  return {
    ...{ number, type, codec, codecId, bitrate, hidden, encrypted, language, name },
    ...(picture && { width: picture.width, height: picture.height }),
    ...(stream.frameRate && { frameRate: Number(stream.frameRate.toFixed(3)) }),
    ...(audio && { channels: audio.channels, sampleRate: audio.sampleRate, bitsPerSample: audio.bitsPerSample }),
  };
}

export function describeMedia(state: FileState): MediaInfo {
  const { path, size, playableMs, warnings } = state;
  const { durationMs, prerollMs, exclusions } = state.layout;
  const streams = state.layout.streams.map(summarizeStream);
  const computed = computeAttributes(state);
  return { path, size, durationMs, playableMs, prerollMs, streams, exclusions, computed, warnings };
}

export function describeFile(state: FileState): FileInfo {
  const { languages, priorities, attributes, markers, scripts } = state.contents;
  return {
    ...describeMedia(state),
    languages: [...languages],
    priorities: [...priorities],
    attributes: attributes.map((attribute) => describeAttribute(attribute)),
    markers: [...markers],
    scripts: [...scripts],
  };
}
