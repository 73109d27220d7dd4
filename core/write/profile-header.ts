// The header of a file that has a profile's streams.
import { ByteWriter, encodeAscii, NO_BYTES } from '../asf/bytes.js';
import { AsfError } from '../asf/error.js';
import { CorrectionGuid, ExclusionGuid, SharingGuid, StreamTypeGuid, ZERO_GUID } from '../asf/guids.js';
import { createExtension, createHeader, type Header, type HeaderObject } from '../asf/header.js';
import { TICKS_PER_MS } from '../asf/layout.js';
import {
  serializeAudioFormat,
  serializeAudioSpread,
  serializeBinaryFormat,
  serializeVideoFormat,
} from '../asf/media-format.js';
import {
  CodecKind,
  codecList,
  compatibility,
  fileProperties,
  languageList,
  type CodecEntry,
} from '../asf/objects/file.js';
import { encodeObject } from '../asf/objects/format.js';
import { advancedExclusion, bandwidthSharing, bitrateExclusion, groupExclusion } from '../asf/objects/relations.js';
import {
  extendedStreamProperties,
  streamBitrates,
  StreamFlag,
  streamProperties,
  type StreamProperties,
} from '../asf/objects/stream.js';
import type { Attribute } from '../edit/attributes.js';
import { writeContents } from '../edit/contents.js';
import { audioSampleSize, networkBitrateOf, packetSizeFor } from '../profile/estimate.js';
import { bufferWindowOf, codecNameOf, type Profile, type ProfileStream, type VideoStream } from '../profile/model.js';
import { describeStream } from '../profile/summary.js';
import { assertValid } from '../profile/validate.js';

/** Says that a stream's language is not known. */
const NO_LANGUAGE = 'und';
const SHORTEST_PROPERTIES = 66;

function videoTypeData(stream: VideoStream): Uint8Array {
  const { width, height, bitCount, fourCC, codecData = NO_BYTES } = stream;
  if (width === 0 || height === 0) {
    throw new AsfError(
      'invalid-profile',
      `stream ${stream.number} needs a width and a height before it can be written`,
    );
  }
  const unused = { imageSize: 0, xPixelsPerMetre: 0, yPixelsPerMetre: 0, coloursUsed: 0, coloursImportant: 0 };
  const size = { width, height, bitmapWidth: width, bitmapHeight: height };
  return serializeVideoFormat({ ...size, planes: 1, bitCount, fourCC, codecData, ...unused });
}

function typeDataOf(stream: ProfileStream): Uint8Array {
  if (stream.type === 'audio') {
    // Quality-based profiles keep a marker where the byte rate belongs.
    const bytesPerSecond =
      stream.format.bytesPerSecond > 2 ** 30 ? Math.ceil(stream.bitrate / 8) : stream.format.bytesPerSecond;
    return serializeAudioFormat({ ...stream.format, bytesPerSecond });
  }
  if (stream.type === 'video') return videoTypeData(stream);
  if (stream.type === 'script') return NO_BYTES;
  if (stream.typeData) return stream.typeData;
  if (stream.type === 'image') return new Uint8Array(12);
  const plain = { fixedSizeSamples: false, temporalCompression: false, sampleSize: 0 };
  return serializeBinaryFormat({ ...stream, ...plain, formatType: ZERO_GUID, formatData: NO_BYTES });
}

function propertiesOf(stream: ProfileStream): StreamProperties {
  const types = { ...StreamTypeGuid, image: StreamTypeGuid.jfif, file: StreamTypeGuid.fileTransfer };
  const block = stream.type === 'audio' ? audioSampleSize(stream.format) : 0;
  const spread = { span: 1, virtualPacketLength: block, virtualChunkLength: block, silence: new Uint8Array(1) };
  return {
    streamType: types[stream.type],
    correctionType: block ? CorrectionGuid.audioSpread : CorrectionGuid.none,
    timeOffset: 0n,
    flags: stream.number,
    reserved: 0,
    typeData: typeDataOf(stream),
    correctionData: block ? serializeAudioSpread(spread) : NO_BYTES,
  };
}

/** mutagen takes every stream for sound, and refuses a file in which the object is too short to hold a sound format. */
function propertiesObjectOf(stream: ProfileStream): HeaderObject {
  const object = encodeObject(streamProperties, propertiesOf(stream));
  const slack = new Uint8Array(Math.max(0, SHORTEST_PROPERTIES - object.body.length));
  return { ...object, body: new ByteWriter().bytes(object.body).bytes(slack).finish() };
}

function extendedOf(stream: ProfileStream, languages: string[]): HeaderObject {
  const bucket = { bitrate: stream.bitrate, bufferMs: bufferWindowOf(stream), initialFullnessMs: 0 };
  const { rate } = stream;
  const languageIndex = Math.max(0, languages.indexOf(stream.language ?? NO_LANGUAGE));
  const frameTicks = stream.type === 'video' && stream.frameRate > 0 ? (1000 * TICKS_PER_MS) / stream.frameRate : 0;
  return encodeObject(extendedStreamProperties, {
    startTime: 0n,
    endTime: 0n,
    bucket,
    alternateBucket:
      rate.mode === 'peak' ? { ...bucket, bitrate: rate.peakBitrate, bufferMs: rate.peakBufferMs } : bucket,
    maxObjectSize: 0,
    flags: StreamFlag.seekable | (stream.reliable ? StreamFlag.reliable : 0),
    stream: stream.number,
    languageIndex,
    averageTimePerFrame: BigInt(Math.round(frameTicks)),
    names: stream.name ? [{ languageIndex, name: stream.name }] : [],
    extensions: stream.extensions,
  });
}

function codecsOf(streams: ProfileStream[]): CodecEntry[] {
  return streams.flatMap<CodecEntry>((stream) => {
    const entry = { name: codecNameOf(stream), description: describeStream(stream) };
    if (stream.type === 'video')
      return { ...entry, kind: CodecKind.video, info: encodeAscii(stream.fourCC.padEnd(4, '\0')) };
    if (stream.type !== 'audio') return [];
    return { ...entry, kind: CodecKind.audio, info: new ByteWriter().u16(stream.format.formatTag).finish() };
  });
}

/** The first plain bit rate exclusion goes into the object that old players know, of which a header has only one. */
function exclusionsOf({ exclusions }: Profile): HeaderObject[] {
  const plain = exclusions.filter(({ records }) => records.every((record) => record.length === 1));
  return exclusions.map((exclusion) => {
    const [type, { records }] = [ExclusionGuid[exclusion.kind], exclusion];
    if (!plain.includes(exclusion)) return encodeObject(groupExclusion, { type, records });
    const format = exclusion === plain.find((each) => each.kind === 'bitrate') ? bitrateExclusion : advancedExclusion;
    return encodeObject(format, { type, streams: records.flat() });
  });
}

/** Playback may start once the largest bucket could have filled. */
export function prerollFor({ streams, sharing }: Profile): number {
  const windows = streams.map((each) => (each.rate.mode === 'peak' ? each.rate.peakBufferMs : bufferWindowOf(each)));
  return Math.max(...windows, ...sharing.map((each) => each.bufferMs));
}

function rateAttributes(streams: ProfileStream[]): Attribute[] {
  const media = streams.filter((stream) => stream.type === 'audio' || stream.type === 'video');
  const flag = (stream: number, value: boolean): Attribute => ({
    name: 'IsVBR',
    type: 'bool',
    value,
    stream,
    language: 0,
  });
  const flags = media.map((stream) => flag(stream.number, stream.rate.mode !== 'constant'));
  return [
    flag(
      0,
      flags.some((each) => each.value),
    ),
    ...flags,
  ];
}

export function headerFromProfile(profile: Profile, packetSize = packetSizeFor(profile)): Header {
  assertValid(profile);
  const { streams, priorities } = profile;
  const tags = streams.map((stream) => stream.language ?? NO_LANGUAGE);
  const languages = streams.some((stream) => stream.language) ? [...new Set(tags)] : [];
  const rates = streams.map((stream) => ({ flags: stream.number, bitrate: networkBitrateOf(stream, packetSize) }));
  const exclusions = exclusionsOf(profile);
  const isOld = (object: HeaderObject): boolean => object.guid === bitrateExclusion.guid;
  const header = createHeader([
    encodeObject(fileProperties, {
      fileId: ZERO_GUID,
      ...{ fileSize: 0n, creationDate: 0n, packetCount: 0n, playDuration: 0n, sendDuration: 0n, flags: 0 },
      prerollMs: BigInt(prerollFor(profile)),
      minPacketSize: packetSize,
      maxPacketSize: packetSize,
      maxBitrate: rates.reduce((sum, rate) => sum + rate.bitrate, 0),
    }),
    createExtension([
      ...(languages.length > 0 ? [encodeObject(languageList, { languages })] : []),
      encodeObject(compatibility, { profile: 2, mode: 1 }),
      ...streams.map((stream) => extendedOf(stream, languages)),
      ...exclusions.filter((object) => !isOld(object)),
      ...profile.sharing.map((shared) => encodeObject(bandwidthSharing, { ...shared, type: SharingGuid[shared.kind] })),
    ]),
    encodeObject(codecList, { codecs: codecsOf(streams) }),
    ...streams.map((stream) => propertiesObjectOf(stream)),
    ...exclusions.filter(isOld),
    encodeObject(streamBitrates, { streams: rates }),
  ]);
  return writeContents(header, { priorities, attributes: rateAttributes(streams) });
}
