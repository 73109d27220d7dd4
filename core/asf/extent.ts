// Where the packets and the objects behind them lie, judged by the real length of the file.
import { ByteWriter, guidAt, sizeAt } from './bytes.js';
import { keyOfGuid, ObjectGuid, type Guid } from './guids.js';
import { DATA_PREFIX_SIZE, OBJECT_PREFIX_SIZE } from './header.js';
import type { Timing } from './layout.js';

/** Random access to the bytes of a file. */
export interface ByteSource {
  readonly size: number;
  /** Fewer bytes only at the end of the source. */
  read(offset: number, length: number): Uint8Array;
}

export interface TopLevelObject {
  guid: Guid;
  offset: number;
  /** As declared; the last object of a truncated file runs past its end. */
  size: number;
}

export interface Extent {
  /** Undefined when no Data object follows the header. */
  data?: TopLevelObject;
  /** Where packet 0 starts. */
  packetsStart: number;
  /** Whole packets that are really there. */
  packetCount: number;
  /** What the Data object promises; undefined for a capture that was never finished. */
  declaredPacketCount?: number;
  /** The file ends before its packets do. */
  truncated: boolean;
  /** Indexes and whatever else follows the packets. */
  trailing: TopLevelObject[];
}

const MAX_TRAILING_OBJECTS = 1000;
/** How far behind the header a misplaced Data object is looked for. */
const DATA_SEARCH_WINDOW = 64 * 1024;

function objectAt(source: ByteSource, offset: number): TopLevelObject | undefined {
  const bytes = source.read(offset, OBJECT_PREFIX_SIZE);
  return bytes.length < OBJECT_PREFIX_SIZE ? undefined : { guid: guidAt(bytes, 0), offset, size: sizeAt(bytes, 16) };
}

function findData(source: ByteSource, headerSize: number): TopLevelObject | undefined {
  const next = objectAt(source, headerSize);
  if (!next || next.guid === ObjectGuid.Data) return next;
  const window = source.read(headerSize, DATA_SEARCH_WINDOW);
  for (let at = window.indexOf(0x36); at >= 0 && at + 16 <= window.length; at = window.indexOf(0x36, at + 1)) {
    if (guidAt(window, at) === ObjectGuid.Data) return objectAt(source, headerSize + at);
  }
  return undefined;
}

function readTrailing(source: ByteSource, start: number): TopLevelObject[] {
  const objects: TopLevelObject[] = [];
  for (let offset = start; objects.length < MAX_TRAILING_OBJECTS;) {
    const object = objectAt(source, offset);
    if (!object || object.size < OBJECT_PREFIX_SIZE) break;
    if (offset + object.size > source.size && !keyOfGuid(ObjectGuid, object.guid)) break;
    objects.push(object);
    offset += object.size;
  }
  return objects;
}

export function readExtent(source: ByteSource, headerSize: number, timing: Timing): Extent {
  const data = findData(source, headerSize);
  const packetsStart = (data?.offset ?? headerSize) + DATA_PREFIX_SIZE;
  const packetsIn = (bytes: number): number =>
    timing.packetSize > 0 ? Math.floor(Math.max(0, bytes) / timing.packetSize) : 0;
  const present = packetsIn(source.size - packetsStart);
  const promised = timing.broadcast ? undefined : Number(timing.properties.packetCount);

  if (!data) {
    return { packetsStart, packetCount: 0, declaredPacketCount: promised, truncated: !!promised, trailing: [] };
  }
  const end = data.offset + data.size;
  const trailing = end >= packetsStart && end < source.size ? readTrailing(source, end) : [];
  // A recorder that never came back to the header leaves a size that covers no packets, or a made-up one.
  const unfinished =
    data.size <= DATA_PREFIX_SIZE ? present > 0 || timing.broadcast : timing.broadcast && end !== source.size;
  if (unfinished && trailing.length === 0) {
    return { data, packetsStart, packetCount: present, truncated: false, trailing };
  }
  const declaredPacketCount = packetsIn(data.size - DATA_PREFIX_SIZE);
  const packetCount = Math.min(present, declaredPacketCount);
  return { data, packetsStart, packetCount, declaredPacketCount, truncated: end > source.size, trailing };
}

/** The 50 bytes ahead of the first packet. */
export function serializeDataPrefix(fileId: Guid, packetCount: number, packetSize: number): Uint8Array {
  const writer = new ByteWriter().guid(ObjectGuid.Data).u64(DATA_PREFIX_SIZE + packetCount * packetSize);
  return writer.guid(fileId).u64(packetCount).u16(0x0101).finish();
}
