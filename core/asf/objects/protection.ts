// DRM objects. They are parsed to be shown, never to decrypt.
import { decodeAscii, encodeAscii, encodeUtf16z } from '../bytes.js';
import { ObjectGuid, type Guid } from '../guids.js';
import type { ObjectFormat } from './format.js';

export const contentEncryption: ObjectFormat<{
  secret: Uint8Array;
  protectionType: string;
  keyId: string;
  licenceUrl: string;
}> = {
  guid: ObjectGuid.ContentEncryption,
  place: 'header',
  read: (r) => ({
    secret: r.take(r.u32()),
    protectionType: decodeAscii(r.take(r.u32())),
    keyId: decodeAscii(r.take(r.u32())),
    licenceUrl: decodeAscii(r.take(r.u32())),
  }),
  write(w, v) {
    w.sized32(v.secret);
    for (const text of [v.protectionType, v.keyId, v.licenceUrl]) w.sized32(encodeAscii(`${text}\0`));
  },
};

export const extendedContentEncryption: ObjectFormat<{ xml: string }> = {
  guid: ObjectGuid.ExtendedContentEncryption,
  place: 'header',
  read: (r) => ({ xml: r.utf16(r.u32()).replace(/^\uFEFF/, '') }),
  write: (w, v) => w.sized32(encodeUtf16z(`\uFEFF${v.xml}`)),
};

export const digitalSignature: ObjectFormat<{ type: number; signature: Uint8Array }> = {
  guid: ObjectGuid.DigitalSignature,
  place: 'header',
  read: (r) => ({ type: r.u32(), signature: r.take(r.u32()) }),
  write: (w, v) => w.u32(v.type).sized32(v.signature),
};

export const advancedContentEncryption: ObjectFormat<{
  records: { system: Guid; version: number; targets: { type: number; id: Uint8Array }[]; data: Uint8Array }[];
}> = {
  guid: ObjectGuid.AdvancedContentEncryption,
  place: 'extension',
  read: (r) => ({
    records: r.list(r.u16(), 26, () => ({
      system: r.guid(),
      version: r.u32(),
      targets: r.list(r.u16(), 4, () => ({ type: r.u16(), id: r.take(r.u16()) })),
      data: r.take(r.u32()),
    })),
  }),
  write: (w, v) =>
    w.list16(v.records, (record) => {
      w.guid(record.system).u32(record.version);
      w.list16(record.targets, (target) => w.u16(target.type).sized16(target.id)).sized32(record.data);
    }),
};

export const ENCRYPTION_OBJECTS: readonly Guid[] = [
  ObjectGuid.ContentEncryption,
  ObjectGuid.ExtendedContentEncryption,
  ObjectGuid.AdvancedContentEncryption,
  ObjectGuid.ProtectionSystem,
];
