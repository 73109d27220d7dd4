// What a header says about the media, gathered from the objects that share the job.
import { audioCodecName, formatTagId, videoCodecName } from './codec-names.js';
import { AsfError } from './error.js';
import { BinaryMediaGuid, CorrectionGuid, ExclusionGuid, keyOfGuid, StreamTypeGuid, type Guid } from './guids.js';
import { findObjects, type Header } from './header.js';
import {
  parseAudioFormat,
  parseAudioSpread,
  parseBinaryFormat,
  parseImageSize,
  parseVideoFormat,
  type AudioFormat,
  type AudioSpread,
  type BinaryFormat,
  type VideoFormat,
} from './media-format.js';
import { FileFlag, fileProperties, languageList, type FileProperties } from './objects/file.js';
import { readObject, readObjects } from './objects/format.js';
import { ENCRYPTION_OBJECTS } from './objects/protection.js';
import {
  advancedExclusion,
  bitrateExclusion,
  groupExclusion,
  PRIORITY_MANDATORY_FLAG,
  streamPrioritization,
} from './objects/relations.js';
import {
  extendedStreamProperties,
  STREAM_ENCRYPTED_FLAG,
  STREAM_NUMBER_MASK,
  streamBitrates,
  streamProperties,
  type ExtendedStreamProperties,
  type StreamProperties,
} from './objects/stream.js';

export const MAX_PACKET_SIZE = 1024 * 1024;
export const TICKS_PER_MS = 10_000;

export type StreamType = 'audio' | 'video' | 'script' | 'image' | 'file' | 'binary' | 'unknown';

interface StreamMedia {
  type: StreamType;
  /** The codec's real name. */
  codec: string;
  /** Its FourCC or format tag; empty where the stream has neither. */
  codecId: string;
  /** Also set on the binary stream that holds a DVR-MS recording's sound. */
  audio?: AudioFormat;
  video?: VideoFormat;
  image?: { width: number; height: number };
  binary?: BinaryFormat;
}

export interface StreamInfo extends StreamMedia {
  number: number;
  /** Declared only inside Extended Stream Properties, where old players do not look. */
  hidden: boolean;
  encrypted: boolean;
  /** Bits a second of the media alone; 0 when the header does not say. */
  bitrate: number;
  /** With packet overhead, where the header gives that figure. */
  networkBitrate?: number;
  /** Nominal frames a second. */
  frameRate?: number;
  language?: string;
  name?: string;
  spread?: AudioSpread;
  properties: StreamProperties;
  extended?: ExtendedStreamProperties;
}

export interface Exclusion {
  kind: keyof typeof ExclusionGuid;
  /** One record plays at a time, with all its streams. */
  records: number[][];
}

export interface StreamPriority {
  stream: number;
  mandatory: boolean;
}

export interface Timing {
  prerollMs: number;
  /** Without preroll; 0 when the header does not know it, as in a live capture. */
  durationMs: number;
  broadcast: boolean;
  /** 0 when the header's is impossible. */
  packetSize: number;
  properties: FileProperties;
}

export interface Layout extends Timing {
  /** By stream number, hidden ones included. */
  streams: StreamInfo[];
  languages: string[];
  exclusions: Exclusion[];
  /** Highest first. */
  priorities: StreamPriority[];
  /** Uses DRM. */
  encrypted: boolean;
}

/** A stream whose format cannot be read is still listed, copied and kept. */
function unlessMalformed<T>(parse: (bytes: Uint8Array) => T, bytes: Uint8Array): T | undefined {
  try {
    return parse(bytes);
  } catch (error) {
    if (error instanceof AsfError) return undefined;
    throw error;
  }
}

function audioMedia(bytes: Uint8Array): Omit<StreamMedia, 'type'> {
  const audio = unlessMalformed(parseAudioFormat, bytes);
  const codecId = audio ? formatTagId(audio.formatTag) : '';
  return { audio, codecId, codec: (audio && audioCodecName(audio.formatTag)) ?? `Unknown audio ${codecId}`.trim() };
}

function mediaOf({ streamType, typeData }: StreamProperties): StreamMedia {
  switch (keyOfGuid(StreamTypeGuid, streamType)) {
    case 'audio':
      return { type: 'audio', ...audioMedia(typeData) };
    case 'video': {
      const video = unlessMalformed(parseVideoFormat, typeData);
      const codecId = video?.fourCC ?? '';
      const codec = (video && videoCodecName(codecId)) ?? `Unknown video ${codecId}`.trim();
      return { type: 'video', video, codecId, codec };
    }
    case 'script':
      return { type: 'script', codec: 'Script commands', codecId: '' };
    case 'jfif':
    case 'degradableJpeg':
      return { type: 'image', codec: 'JPEG', codecId: '', image: unlessMalformed(parseImageSize, typeData) };
    case 'fileTransfer':
      return {
        type: 'file',
        codec: 'File transfer',
        codecId: '',
        binary: unlessMalformed(parseBinaryFormat, typeData),
      };
    case 'binary': {
      const binary = unlessMalformed(parseBinaryFormat, typeData);
      if (binary?.majorType === BinaryMediaGuid.dvrAudio) {
        return { type: 'binary', binary, ...audioMedia(binary.formatData) };
      }
      const codec = binary?.subtype === BinaryMediaGuid.webStream ? 'Web stream' : 'Binary data';
      return { type: 'binary', binary, codec, codecId: '' };
    }
    case undefined:
      return { type: 'unknown', codec: `Unknown stream type ${streamType}`, codecId: '' };
  }
}

function readStreams(header: Header, languages: string[]): StreamInfo[] {
  const visible = readObjects(header, streamProperties);
  const extendedList = readObjects(header, extendedStreamProperties);
  const rates = readObjects(header, streamBitrates).flatMap((object) => object.streams);
  const streams = new Map<number, StreamInfo>();
  for (const properties of [...visible, ...extendedList.flatMap((each) => each.embedded ?? [])]) {
    const number = properties.flags & STREAM_NUMBER_MASK;
    if (streams.has(number)) continue;
    const media = mediaOf(properties);
    const extended = extendedList.find((each) => each.stream === number);
    const networkBitrate = rates.find((each) => (each.flags & STREAM_NUMBER_MASK) === number)?.bitrate;
    const frameTicks = media.video ? Number(extended?.averageTimePerFrame ?? 0) : 0;
    const spreads = properties.correctionType === CorrectionGuid.audioSpread;
    streams.set(number, {
      number,
      ...media,
      hidden: !visible.includes(properties),
      encrypted: (properties.flags & STREAM_ENCRYPTED_FLAG) !== 0,
      bitrate: extended?.bucket.bitrate || (media.audio?.bytesPerSecond ?? 0) * 8 || (networkBitrate ?? 0),
      networkBitrate,
      frameRate: frameTicks > 0 ? (1000 * TICKS_PER_MS) / frameTicks : undefined,
      language: extended && languages[extended.languageIndex],
      name: extended?.names[0]?.name,
      spread: spreads ? unlessMalformed(parseAudioSpread, properties.correctionData) : undefined,
      properties,
      extended,
    });
  }
  return [...streams.values()].sort((a, b) => a.number - b.number);
}

function readExclusions(header: Header): Exclusion[] {
  const kindOf = (type: Guid): Exclusion['kind'] => keyOfGuid(ExclusionGuid, type) ?? 'unknown';
  return [
    ...[...readObjects(header, bitrateExclusion), ...readObjects(header, advancedExclusion)].map((each) => ({
      kind: kindOf(each.type),
      records: each.streams.map((stream) => [stream]),
    })),
    ...readObjects(header, groupExclusion).map((each) => ({ kind: kindOf(each.type), records: each.records })),
  ];
}

export function readTiming(header: Header): Timing {
  const properties = readObject(header, fileProperties);
  if (!properties) throw new AsfError('malformed', 'the header has no File Properties object', { offset: 0 });
  const prerollMs = Number(properties.prerollMs);
  const broadcast = (properties.flags & FileFlag.broadcast) !== 0;
  const durationMs = broadcast ? 0 : Math.max(0, Number(properties.playDuration) / TICKS_PER_MS - prerollMs);
  const packetSize = properties.maxPacketSize <= MAX_PACKET_SIZE ? properties.maxPacketSize : 0;
  return { prerollMs, durationMs: Math.round(durationMs), broadcast, packetSize, properties };
}

export function readLayout(header: Header): Layout {
  const timing = readTiming(header);
  const languages = readObject(header, languageList)?.languages ?? [];
  const streams = readStreams(header, languages);
  const priorities = readObject(header, streamPrioritization)?.records ?? [];
  return {
    ...timing,
    streams,
    languages,
    exclusions: readExclusions(header),
    priorities: priorities.map(({ stream, flags }) => ({ stream, mandatory: (flags & PRIORITY_MANDATORY_FLAG) !== 0 })),
    encrypted:
      streams.some((stream) => stream.encrypted) ||
      ENCRYPTION_OBJECTS.some((guid) => findObjects(header, guid).length > 0),
  };
}
