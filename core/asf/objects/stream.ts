// Objects that describe one stream.
import { ByteReader, encodeUtf16z, sizeAt } from '../bytes.js';
import { ObjectGuid, type Guid } from '../guids.js';
import { OBJECT_PREFIX_SIZE, writeObject } from '../header.js';
import { encodeObject, type ObjectFormat } from './format.js';

export const STREAM_NUMBER_MASK = 0x7f;
export const STREAM_ENCRYPTED_FLAG = 0x8000;

export interface StreamProperties {
  streamType: Guid;
  correctionType: Guid;
  /** 100 ns units. */
  timeOffset: bigint;
  /** The stream number and the encrypted flag. */
  flags: number;
  reserved: number;
  typeData: Uint8Array;
  correctionData: Uint8Array;
}

export const streamProperties: ObjectFormat<StreamProperties> = {
  guid: ObjectGuid.StreamProperties,
  place: 'header',
  read(r) {
    const [streamType, correctionType, timeOffset] = [r.guid(), r.guid(), r.u64()];
    const [typeLength, correctionLength, flags, reserved] = [r.u32(), r.u32(), r.u16(), r.u32()];
    const [typeData, correctionData] = [r.take(typeLength), r.take(correctionLength)];
    return { streamType, correctionType, timeOffset, flags, reserved, typeData, correctionData };
  },
  write(w, v) {
    w.guid(v.streamType).guid(v.correctionType).u64(v.timeOffset);
    w.u32(v.typeData.length).u32(v.correctionData.length).u16(v.flags).u32(v.reserved);
    w.bytes(v.typeData).bytes(v.correctionData);
  },
};

export const StreamFlag = { reliable: 1, seekable: 2, noCleanPoints: 4, resendLiveCleanPoints: 8 } as const;
export const VARIABLE_EXTENSION_SIZE = 0xffff;

export interface LeakyBucket {
  /** Without packet overhead. */
  bitrate: number;
  bufferMs: number;
  initialFullnessMs: number;
}

export interface PayloadExtensionSystem {
  system: Guid;
  dataSize: number;
  info: Uint8Array;
}

export interface ExtendedStreamProperties {
  startTime: bigint;
  endTime: bigint;
  bucket: LeakyBucket;
  /** The peak of a variable-rate stream. */
  alternateBucket: LeakyBucket;
  maxObjectSize: number;
  flags: number;
  stream: number;
  languageIndex: number;
  /** 100 ns units. Nominal for video, and sometimes garbage for audio. */
  averageTimePerFrame: bigint;
  names: { languageIndex: number; name: string }[];
  extensions: PayloadExtensionSystem[];
  /** Present for a hidden stream, which has no Stream Properties of its own in the header. */
  embedded?: StreamProperties;
}

function readBucket(r: ByteReader): LeakyBucket {
  return { bitrate: r.u32(), bufferMs: r.u32(), initialFullnessMs: r.u32() };
}

function readEmbedded(r: ByteReader): StreamProperties | undefined {
  if (r.remaining < OBJECT_PREFIX_SIZE || r.guid() !== ObjectGuid.StreamProperties) return undefined;
  const size = sizeAt(r.bytes, r.skip(8));
  if (size < OBJECT_PREFIX_SIZE) r.fail(`its hidden stream declares an impossible size of ${size} bytes`);
  const offset = r.fileOffset + r.position;
  return streamProperties.read(new ByteReader(r.take(size - OBJECT_PREFIX_SIZE), streamProperties.guid, offset));
}

export const extendedStreamProperties: ObjectFormat<ExtendedStreamProperties> = {
  guid: ObjectGuid.ExtendedStreamProperties,
  place: 'extension',
  read(r) {
    const [startTime, endTime, bucket, alternateBucket] = [r.u64(), r.u64(), readBucket(r), readBucket(r)];
    const [maxObjectSize, flags, stream, languageIndex] = [r.u32(), r.u32(), r.u16(), r.u16()];
    const [averageTimePerFrame, nameCount, extensionCount] = [r.u64(), r.u16(), r.u16()];
    return {
      startTime,
      endTime,
      bucket,
      alternateBucket,
      maxObjectSize,
      flags,
      stream,
      languageIndex,
      averageTimePerFrame,
      names: r.list(nameCount, 4, () => ({ languageIndex: r.u16(), name: r.utf16(r.u16()) })),
      extensions: r.list(extensionCount, 22, () => ({ system: r.guid(), dataSize: r.u16(), info: r.take(r.u32()) })),
      embedded: readEmbedded(r),
    };
  },
  write(w, v) {
    w.u64(v.startTime).u64(v.endTime);
    for (const each of [v.bucket, v.alternateBucket])
      w.u32(each.bitrate).u32(each.bufferMs).u32(each.initialFullnessMs);
    w.u32(v.maxObjectSize).u32(v.flags).u16(v.stream).u16(v.languageIndex).u64(v.averageTimePerFrame);
    w.u16(v.names.length).u16(v.extensions.length);
    for (const each of v.names) w.u16(each.languageIndex).sized16(encodeUtf16z(each.name));
    for (const each of v.extensions) w.guid(each.system).u16(each.dataSize).sized32(each.info);
    if (v.embedded) writeObject(w, encodeObject(streamProperties, v.embedded));
  },
};

/** Average rates with packet overhead. `flags` holds the stream number. */
export const streamBitrates: ObjectFormat<{ streams: { flags: number; bitrate: number }[] }> = {
  guid: ObjectGuid.StreamBitrateProperties,
  place: 'header',
  read: (r) => ({ streams: r.list(r.u16(), 6, () => ({ flags: r.u16(), bitrate: r.u32() })) }),
  write: (w, v) => w.list16(v.streams, (each) => w.u16(each.flags).u32(each.bitrate)),
};
