// Objects that relate streams to one another.
import type { ByteReader, ByteWriter } from '../bytes.js';
import { ObjectGuid, type Guid } from '../guids.js';
import type { ObjectFormat } from './format.js';

const readStreams = (r: ByteReader): number[] => r.list(r.u16(), 2, () => r.u16());
const writeStreams = (w: ByteWriter, streams: number[]): ByteWriter => w.list16(streams, (stream) => w.u16(stream));

function exclusionOf(guid: Guid, place: 'header' | 'extension'): ObjectFormat<{ type: Guid; streams: number[] }> {
  return {
    guid,
    place,
    read: (r) => ({ type: r.guid(), streams: readStreams(r) }),
    write: (w, v) => writeStreams(w.guid(v.type), v.streams),
  };
}

export const bitrateExclusion = exclusionOf(ObjectGuid.BitrateMutualExclusion, 'header');
export const advancedExclusion = exclusionOf(ObjectGuid.AdvancedMutualExclusion, 'extension');

/** Records exclude one another; the streams of one record play together. */
export const groupExclusion: ObjectFormat<{ type: Guid; records: number[][] }> = {
  guid: ObjectGuid.GroupMutualExclusion,
  place: 'extension',
  read: (r) => ({ type: r.guid(), records: r.list(r.u16(), 2, () => readStreams(r)) }),
  write: (w, v) => w.guid(v.type).list16(v.records, (record) => writeStreams(w, record)),
};

export const PRIORITY_MANDATORY_FLAG = 1;

/** Highest priority first. */
export const streamPrioritization: ObjectFormat<{ records: { stream: number; flags: number }[] }> = {
  guid: ObjectGuid.StreamPrioritization,
  place: 'extension',
  read: (r) => ({ records: r.list(r.u16(), 4, () => ({ stream: r.u16(), flags: r.u16() })) }),
  write: (w, v) => w.list16(v.records, (record) => w.u16(record.stream).u16(record.flags)),
};

export const bandwidthSharing: ObjectFormat<{ type: Guid; bitrate: number; bufferMs: number; streams: number[] }> = {
  guid: ObjectGuid.BandwidthSharing,
  place: 'extension',
  read: (r) => ({ type: r.guid(), bitrate: r.u32(), bufferMs: r.u32(), streams: readStreams(r) }),
  write: (w, v) => writeStreams(w.guid(v.type).u32(v.bitrate).u32(v.bufferMs), v.streams),
};
