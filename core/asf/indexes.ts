// The four index objects that may follow the packets. ASF specification, chapter 6.
import { ByteReader, ByteWriter } from './bytes.js';
import { ObjectGuid, type Guid } from './guids.js';
import { OBJECT_PREFIX_SIZE } from './header.js';

export const IndexType = { packet: 1, object: 2, cleanPoint: 3, frameOffset: 0xff } as const;
/** An entry that points nowhere, as inside the preroll. */
export const NO_ENTRY = -1;
const STORED_NO_ENTRY = 0xffffffff;

/** Belongs to one video stream that is not hidden: the first to the one with the lowest number, and so on. */
export interface SimpleIndex {
  kind: 'simple';
  fileId: Guid;
  /** Entry i stands for the stored time (preroll included) i × interval, in 100 ns units. */
  intervalTicks: number;
  /** Where the latest key frame starts, and how many packets it spans. */
  packets: number[];
  packetCounts: number[];
}

export interface IndexColumn {
  stream: number;
  /** One of IndexType. */
  type: number;
  /** Bytes from the first packet. In a `frameOffset` column, frames to skip in the packet of the stream's other one. */
  values: number[];
}

/** The Index object (`time`) or the Media Object Index (`frame`). */
export interface IntervalIndex {
  kind: 'time' | 'frame';
  /** Milliseconds of stored time, or frames, between entries. */
  interval: number;
  columns: IndexColumn[];
}

export interface TimecodeIndex {
  kind: 'timecode';
  /** With `timecodes`, the position that each entry stands for. */
  ranges: number[];
  timecodes: number[];
  columns: IndexColumn[];
}

export type Index = SimpleIndex | IntervalIndex | TimecodeIndex;

export const INDEX_GUIDS: Record<Index['kind'], Guid> = {
  simple: ObjectGuid.SimpleIndex,
  time: ObjectGuid.Index,
  frame: ObjectGuid.MediaObjectIndex,
  timecode: ObjectGuid.TimecodeIndex,
};

function readSimple(r: ByteReader): SimpleIndex {
  const [fileId, intervalTicks] = [r.guid(), Number(r.u64())];
  r.skip(4);
  const packetCounts: number[] = [];
  const packets = r.list(r.u32(), 6, () => {
    const packet = r.u32();
    packetCounts.push(r.u16());
    return packet;
  });
  return { kind: 'simple', fileId, intervalTicks, packets, packetCounts };
}

function readBlocks(r: ByteReader, kind: 'time' | 'frame' | 'timecode'): IntervalIndex | TimecodeIndex {
  const [interval, columnCount, blockCount] = [r.u32(), r.u16(), r.u32()];
  if (columnCount === 0 && blockCount > 0) r.fail('it has entries for no stream');
  const columns = r.list(columnCount, 4, (): IndexColumn => ({ stream: r.u16(), type: r.u16(), values: [] }));
  const ranges: number[] = [];
  const timecodes: number[] = [];
  r.list(blockCount, 4 + 8 * columnCount, () => {
    const entryCount = r.u32();
    const range = kind === 'timecode' ? r.u16() : 0;
    const positions = columns.map(() => Number(r.u64()));
    r.list(entryCount, 4 * columnCount, () => {
      if (kind === 'timecode') {
        ranges.push(range);
        timecodes.push(r.u32());
      }
      columns.forEach(({ type, values }, i) => {
        const value = r.u32();
        const base = type === IndexType.frameOffset ? 0 : positions[i]!;
        values.push(value === STORED_NO_ENTRY ? NO_ENTRY : base + value);
      });
    });
  });
  return kind === 'timecode' ? { kind, ranges, timecodes, columns } : { kind, interval, columns };
}

/**
 * Throws `malformed` for a damaged index.
 * @param body what follows the object's GUID and size
 */
export function parseIndex(kind: Index['kind'], body: Uint8Array, fileOffset = 0): Index {
  const reader = new ByteReader(body, INDEX_GUIDS[kind], fileOffset);
  return kind === 'simple' ? readSimple(reader) : readBlocks(reader, kind);
}

function writeSimple(w: ByteWriter, { fileId, intervalTicks, packets, packetCounts }: SimpleIndex): void {
  w.guid(fileId).u64(intervalTicks);
  w.u32(packetCounts.reduce((a, b) => Math.max(a, b), 0)).u32(packets.length);
  packets.forEach((packet, i) => w.u32(packet).u16(packetCounts[i]!));
}

interface Block {
  start: number;
  end: number;
  /** What each column's offsets count from; undefined until the column has an entry. */
  positions: (number | undefined)[];
}

/** A new block begins where a 32-bit offset no longer reaches, and at each timecode range. */
function splitIntoBlocks(columns: IndexColumn[], ranges: number[] | undefined): Block[] {
  const blocks: Block[] = [];
  for (let entry = 0; entry < (columns[0]?.values.length ?? 0); entry++) {
    let block = blocks.at(-1);
    const offsets = columns.map(({ type, values }) => (type === IndexType.frameOffset ? NO_ENTRY : values[entry]!));
    const fits = offsets.every((offset, i) => {
      const distance = offset - (block?.positions[i] ?? offset);
      return offset === NO_ENTRY || (distance >= 0 && distance < STORED_NO_ENTRY);
    });
    if (!block || !fits || ranges?.[entry] !== ranges?.[block.start]) {
      blocks.push((block = { start: entry, end: entry, positions: [] }));
    }
    for (const [i, offset] of offsets.entries()) {
      if (offset !== NO_ENTRY) block.positions[i] ??= offset < STORED_NO_ENTRY ? 0 : offset;
    }
    block.end++;
  }
  return blocks;
}

function writeBlocks(w: ByteWriter, index: IntervalIndex | TimecodeIndex): void {
  const timecoded = index.kind === 'timecode' ? index : undefined;
  const blocks = splitIntoBlocks(index.columns, timecoded?.ranges);
  w.u32(index.kind === 'timecode' ? 1 : index.interval);
  w.u16(index.columns.length).u32(blocks.length);
  for (const { stream, type } of index.columns) w.u16(stream).u16(type);
  for (const { start, end, positions } of blocks) {
    w.u32(end - start);
    if (timecoded) w.u16(timecoded.ranges[start]!);
    index.columns.forEach((_, i) => w.u64(positions[i] ?? 0));
    for (let entry = start; entry < end; entry++) {
      if (timecoded) w.u32(timecoded.timecodes[entry]!);
      for (const [i, { values }] of index.columns.entries()) {
        w.u32(values[entry] === NO_ENTRY ? STORED_NO_ENTRY : values[entry]! - (positions[i] ?? 0));
      }
    }
  }
}

/** Whole objects, one after another, as they stand behind the Data object. */
export function serializeIndexes(indexes: readonly Index[]): Uint8Array {
  const objects = new ByteWriter();
  for (const index of indexes) {
    const body = new ByteWriter();
    if (index.kind === 'simple') writeSimple(body, index);
    else writeBlocks(body, index);
    objects.guid(INDEX_GUIDS[index.kind]).u64(OBJECT_PREFIX_SIZE + body.length);
    objects.bytes(body.finish());
  }
  return objects.finish();
}
