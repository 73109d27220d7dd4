// Objects that describe the file as a whole.
import { encodeUtf16z, NO_BYTES } from '../bytes.js';
import { ObjectGuid, ReservedGuid, type Guid } from '../guids.js';
import type { ObjectFormat } from './format.js';

export const FileFlag = { broadcast: 1, seekable: 2 } as const;

export interface FileProperties {
  fileId: Guid;
  fileSize: bigint;
  /** 100 ns units since 1601. */
  creationDate: bigint;
  packetCount: bigint;
  /** 100 ns units, preroll included. */
  playDuration: bigint;
  /** 100 ns units. */
  sendDuration: bigint;
  prerollMs: bigint;
  flags: number;
  minPacketSize: number;
  maxPacketSize: number;
  maxBitrate: number;
  /** Bytes behind the known fields. */
  extra?: Uint8Array;
}

export const fileProperties: ObjectFormat<FileProperties> = {
  guid: ObjectGuid.FileProperties,
  place: 'header',
  read: (r) => ({
    fileId: r.guid(),
    fileSize: r.u64(),
    creationDate: r.u64(),
    packetCount: r.u64(),
    playDuration: r.u64(),
    sendDuration: r.u64(),
    prerollMs: r.u64(),
    flags: r.u32(),
    minPacketSize: r.u32(),
    maxPacketSize: r.u32(),
    maxBitrate: r.u32(),
    extra: r.rest(),
  }),
  write(w, v) {
    w.guid(v.fileId).u64(v.fileSize).u64(v.creationDate).u64(v.packetCount);
    w.u64(v.playDuration).u64(v.sendDuration).u64(v.prerollMs);
    w.u32(v.flags).u32(v.minPacketSize).u32(v.maxPacketSize).u32(v.maxBitrate);
    w.bytes(v.extra ?? NO_BYTES);
  },
};

export const CodecKind = { video: 1, audio: 2, unknown: 0xffff } as const;

export interface CodecEntry {
  kind: number;
  name: string;
  description: string;
  /** A FourCC or a format tag. */
  info: Uint8Array;
}

export const codecList: ObjectFormat<{ reserved?: Guid; codecs: CodecEntry[] }> = {
  guid: ObjectGuid.CodecList,
  place: 'header',
  read: (r) => ({
    reserved: r.guid(),
    codecs: r.list(r.u32(), 8, () => ({
      kind: r.u16(),
      name: r.utf16(r.u16() * 2),
      description: r.utf16(r.u16() * 2),
      info: r.take(r.u16()),
    })),
  }),
  write(w, v) {
    w.guid(v.reserved ?? ReservedGuid.codecList).u32(v.codecs.length);
    for (const codec of v.codecs) {
      w.u16(codec.kind);
      for (const text of [codec.name, codec.description]) w.u16(text.length + 1).bytes(encodeUtf16z(text));
      w.sized16(codec.info);
    }
  },
};

export const errorCorrection: ObjectFormat<{ type: Guid; data: Uint8Array }> = {
  guid: ObjectGuid.ErrorCorrection,
  place: 'header',
  read: (r) => ({ type: r.guid(), data: r.take(r.u32()) }),
  write: (w, v) => w.guid(v.type).sized32(v.data),
};

export const languageList: ObjectFormat<{ languages: string[] }> = {
  guid: ObjectGuid.LanguageList,
  place: 'extension',
  read: (r) => ({ languages: r.list(r.u16(), 1, () => r.utf16(r.u8())) }),
  write: (w, v) => w.list16(v.languages, (tag) => w.u8(tag.length * 2 + 2).bytes(encodeUtf16z(tag))),
};

export const compatibility: ObjectFormat<{ profile: number; mode: number }> = {
  guid: ObjectGuid.Compatibility,
  place: 'extension',
  read: (r) => ({ profile: r.u8(), mode: r.u8() }),
  write: (w, v) => w.u8(v.profile).u8(v.mode),
};

function filler(guid: Guid, place: 'header' | 'extension'): ObjectFormat<{ length: number }> {
  return {
    guid,
    place,
    read: (r) => ({ length: r.rest().length }),
    write: (w, v) => w.bytes(new Uint8Array(v.length)),
  };
}

export const padding = filler(ObjectGuid.Padding, 'header');
export const indexPlaceholder = filler(ObjectGuid.IndexPlaceholder, 'extension');

export interface IndexParameters {
  /** Milliseconds for the Index, objects for the Media Object Index, unused for the Timecode Index. */
  interval: number;
  specifiers: { stream: number; type: number }[];
}

function parametersOf(guid: Guid): ObjectFormat<IndexParameters> {
  return {
    guid,
    place: 'extension',
    read: (r) => ({ interval: r.u32(), specifiers: r.list(r.u16(), 4, () => ({ stream: r.u16(), type: r.u16() })) }),
    write: (w, v) => w.u32(v.interval).list16(v.specifiers, (each) => w.u16(each.stream).u16(each.type)),
  };
}

export const indexParameters = parametersOf(ObjectGuid.IndexParameters);
export const mediaObjectIndexParameters = parametersOf(ObjectGuid.MediaObjectIndexParameters);
export const timecodeIndexParameters = parametersOf(ObjectGuid.TimecodeIndexParameters);
