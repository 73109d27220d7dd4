// The five objects that hold attributes. Values stay bytes here; edit/ gives them their types.
import { ByteReader, encodeUtf16z, NO_BYTES } from '../bytes.js';
import { ObjectGuid, type Guid } from '../guids.js';
import type { ObjectFormat } from './format.js';

export const DESCRIPTION_FIELDS = ['Title', 'Author', 'Copyright', 'Description', 'Rating'] as const;

/** The texts of DESCRIPTION_FIELDS; an absent one has no bytes. */
export const contentDescription: ObjectFormat<{ fields: Uint8Array[]; extra?: Uint8Array }> = {
  guid: ObjectGuid.ContentDescription,
  place: 'header',
  read: (r) => ({
    fields: DESCRIPTION_FIELDS.map(() => r.u16()).map((length) => r.take(length)),
    extra: r.rest(),
  }),
  write(w, v) {
    for (const field of v.fields) w.u16(field.length);
    for (const field of v.fields) w.bytes(field);
    w.bytes(v.extra ?? NO_BYTES);
  },
};

export interface ContentBranding {
  /** 0 none, 1 BMP, 2 JPEG, 3 GIF. */
  imageType: number;
  image: Uint8Array;
  /** ASCII with a NUL, as is the next. */
  bannerUrl: Uint8Array;
  copyrightUrl: Uint8Array;
  extra?: Uint8Array;
}

export const contentBranding: ObjectFormat<ContentBranding> = {
  guid: ObjectGuid.ContentBranding,
  place: 'header',
  read: (r) => ({
    imageType: r.u32(),
    image: r.take(r.u32()),
    bannerUrl: r.take(r.u32()),
    copyrightUrl: r.take(r.u32()),
    extra: r.rest(),
  }),
  write(w, v) {
    w.u32(v.imageType).sized32(v.image).sized32(v.bannerUrl).sized32(v.copyrightUrl);
    w.bytes(v.extra ?? NO_BYTES);
  },
};

export interface AttributeRecord {
  name: string;
  /** 0 string, 1 binary, 2 BOOL, 3 DWORD, 4 QWORD, 5 WORD, 6 GUID. */
  typeCode: number;
  data: Uint8Array;
  stream: number;
  language: number;
  /** The record as it was read, which is what gets written. Leave it off a changed record. */
  raw?: Uint8Array;
}

export interface AttributeRecords {
  records: AttributeRecord[];
  extra?: Uint8Array;
}

function readDescriptors(r: ByteReader, stringLength: (declared: number) => number): AttributeRecords {
  const records = r.list(r.u16(), 6, () => {
    const start = r.position;
    const [name, typeCode, length] = [r.utf16(stringLength(r.u16())), r.u16(), r.u16()];
    const data = r.take(typeCode === 0 ? stringLength(length) : length);
    return { name, typeCode, data, stream: 0, language: 0, raw: r.since(start) };
  });
  return { records, extra: r.rest() };
}

export const extendedContentDescription: ObjectFormat<AttributeRecords> = {
  guid: ObjectGuid.ExtendedContentDescription,
  place: 'header',
  read(r) {
    let sawOddLength = false;
    const asDeclared = (length: number): number => {
      sawOddLength ||= length % 2 === 1;
      return length;
    };
    try {
      const result = readDescriptors(r, asDeclared);
      if (!sawOddLength || result.extra?.length === 0) return result;
    } catch (error) {
      if (!sawOddLength) throw error;
    }
    // Old FFmpeg declared strings one byte short. Such records are written anew, with true lengths.
    r.position = 0;
    const { records, extra } = readDescriptors(r, (length) => length + (length % 2));
    return { records: records.map((record) => ({ ...record, raw: undefined })), extra };
  },
  write(w, v) {
    w.list16(v.records, (record) =>
      record.raw ? w.bytes(record.raw) : w.sized16(encodeUtf16z(record.name)).u16(record.typeCode).sized16(record.data),
    );
    w.bytes(v.extra ?? NO_BYTES);
  },
};

function metadataOf(guid: Guid): ObjectFormat<AttributeRecords> {
  return {
    guid,
    place: 'extension',
    read: (r) => ({
      records: r.list(r.u16(), 12, () => {
        const start = r.position;
        const [language, stream, nameLength, typeCode, length] = [r.u16(), r.u16(), r.u16(), r.u16(), r.u32()];
        return { name: r.utf16(nameLength), typeCode, data: r.take(length), stream, language, raw: r.since(start) };
      }),
      extra: r.rest(),
    }),
    write(w, v) {
      w.list16(v.records, (record) => {
        if (record.raw) return w.bytes(record.raw);
        const name = encodeUtf16z(record.name);
        w.u16(record.language).u16(record.stream).u16(name.length).u16(record.typeCode).u32(record.data.length);
        return w.bytes(name).bytes(record.data);
      });
      w.bytes(v.extra ?? NO_BYTES);
    },
  };
}

export const metadata = metadataOf(ObjectGuid.Metadata);
export const metadataLibrary = metadataOf(ObjectGuid.MetadataLibrary);
