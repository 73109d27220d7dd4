// Builds indexes from samples as they are written or read.
import { PayloadExtensionGuid, type Guid } from './guids.js';
import type { Header } from './header.js';
import { IndexType, NO_ENTRY, type Index, type IndexColumn, type SimpleIndex, type TimecodeIndex } from './indexes.js';
import { TICKS_PER_MS, type Layout, type StreamInfo } from './layout.js';
import { indexParameters, mediaObjectIndexParameters, timecodeIndexParameters } from './objects/file.js';
import { setObject } from './objects/format.js';
import { parsePayloadExtensions } from './payload-extensions.js';
import type { Sample } from './sample.js';
import { compareTimecodes, type Timecode } from './timecode.js';

/** `time` stands for both the Index object and each video stream's Simple Index. */
export type IndexKind = 'time' | 'frame' | 'timecode';

export interface IndexOptions {
  /** Default: `time`. A kind that no stream can have is left out. */
  kinds?: readonly IndexKind[];
  /** Between the entries of the time indexes. Default: 1000. */
  intervalMs?: number;
}

export type IndexedSample = Pick<Sample, 'stream' | 'timeMs' | 'keyFrame' | 'packet' | 'lastPacket'> & {
  extensionData?: Uint8Array;
};

/** Eleven days at one a second. A wild time in a damaged file must not cost gigabytes. */
const MAX_TIME_ENTRIES = 1_000_000;

class StreamRecord {
  /** Stored times of the clean points that a time entry can name: the first, then the last of each interval. */
  readonly keys: { time: number; packet: number; packetCount: number }[] = [];
  readonly framePackets: number[] = [];
  lastKeyPacket = NO_ENTRY;

  constructor(readonly info: StreamInfo) {}
}

export class IndexBuilder {
  private readonly records = new Map<number, StreamRecord>();
  private readonly intervalMs: number;
  private readonly timeStreams: StreamRecord[];
  private readonly frameStreams: StreamRecord[];
  private readonly timecodeStream: StreamRecord | undefined;
  private readonly timecodes: (Timecode & { packet: number })[] = [];
  private lastTime = 0;

  constructor(
    private readonly layout: Pick<Layout, 'streams' | 'prerollMs' | 'packetSize'>,
    { kinds = ['time'], intervalMs = 1000 }: IndexOptions = {},
  ) {
    this.intervalMs = intervalMs;
    for (const info of layout.streams) this.records.set(info.number, new StreamRecord(info));
    const all = [...this.records.values()];
    const video = all.filter(({ info }) => info.type === 'video');
    const timecoded = ({ info }: StreamRecord): boolean | undefined =>
      info.extended?.extensions.some((each) => each.system === PayloadExtensionGuid.timecode);
    this.timeStreams = kinds.includes('time') ? all : [];
    this.frameStreams = kinds.includes('frame') ? video : [];
    this.timecodeStream = kinds.includes('timecode') ? video.find(timecoded) : undefined;
  }

  /** Adds the Parameters objects that announce these indexes. Their size does not depend on the samples. */
  declareIn(header: Header): Header {
    const formats = { time: indexParameters, frame: mediaObjectIndexParameters, timecode: timecodeIndexParameters };
    for (const kind of ['time', 'frame', 'timecode'] as const) {
      const specifiers = this.specifiers(kind);
      const interval = kind === 'time' ? this.intervalMs : 1;
      if (specifiers.length > 0) header = setObject(header, formats[kind], { interval, specifiers });
    }
    return header;
  }

  /** Takes each stream's samples in the order they are stored. */
  add({ stream, timeMs, keyFrame, packet, lastPacket, extensionData }: IndexedSample): void {
    const record = this.records.get(stream);
    if (!record) return;
    const time = timeMs + this.layout.prerollMs;
    const plausible = time < MAX_TIME_ENTRIES * this.intervalMs;
    if (plausible) this.lastTime = Math.max(this.lastTime, time);
    if (keyFrame) record.lastKeyPacket = packet;
    if (keyFrame && plausible) this.addKey(record, time, packet, Math.min(0xffff, lastPacket - packet + 1));
    if (this.frameStreams.includes(record)) record.framePackets.push(packet);
    if (record !== this.timecodeStream || !extensionData || record.lastKeyPacket === NO_ENTRY) return;
    const { timecode } = parsePayloadExtensions(record.info.extended?.extensions ?? [], extensionData);
    if (timecode) this.timecodes.push({ range: timecode.range, value: timecode.value, packet: record.lastKeyPacket });
  }

  /** The indexes in the order they are stored. The time indexes reach to the last sample, or to `durationMs`. */
  finish(fileId: Guid, durationMs = 0): Index[] {
    const end = Math.max(this.lastTime, durationMs + this.layout.prerollMs);
    const count = Math.min(MAX_TIME_ENTRIES, Math.floor(end / this.intervalMs) + 2);
    const indexes: Index[] = [];
    if (this.timecodeStream) indexes.push(this.timecodeIndex());
    if (this.frameStreams.length > 0) indexes.push({ kind: 'frame', interval: 1, columns: this.frameColumns() });
    if (this.timeStreams.length === 0) return indexes;

    const columns = this.timeStreams.map((record) => ({
      stream: record.info.number,
      type: IndexType.cleanPoint,
      values: this.keysByInterval(record, count).map((key) => (key ? key.packet * this.layout.packetSize : NO_ENTRY)),
    }));
    const visibleVideo = this.timeStreams.filter(({ info }) => info.type === 'video' && !info.hidden);
    const simple = visibleVideo.map((record) => this.simpleIndex(record, count, fileId));
    return [...indexes, { kind: 'time', interval: this.intervalMs, columns }, ...simple];
  }

  private specifiers(kind: IndexKind): { stream: number; type: number }[] {
    const timecoded = this.timecodeStream ? [this.timecodeStream] : [];
    const records = { time: this.timeStreams, frame: this.frameStreams, timecode: timecoded }[kind];
    const types = kind === 'frame' ? [IndexType.packet, IndexType.frameOffset] : [IndexType.cleanPoint];
    return records.flatMap(({ info }) => types.map((type) => ({ stream: info.number, type })));
  }

  private addKey({ keys }: StreamRecord, time: number, packet: number, packetCount: number): void {
    // A key frame with a damaged, far too late time must not hide the ones behind it.
    while (keys.length > 0 && keys.at(-1)!.time > time) keys.pop();
    const entryOf = (each: number): number => Math.ceil(each / this.intervalMs);
    if (keys.length > 1 && entryOf(keys.at(-1)!.time) === entryOf(time)) keys.pop();
    keys.push({ time, packet, packetCount });
  }

  /** Entries ahead of the first clean point repeat it. */
  private keysByInterval({ keys }: StreamRecord, count: number): (StreamRecord['keys'][number] | undefined)[] {
    let latest = 0;
    return Array.from({ length: count }, (_, entry) => {
      while ((keys[latest + 1]?.time ?? Infinity) <= entry * this.intervalMs) latest++;
      return keys[latest];
    });
  }

  private simpleIndex(record: StreamRecord, count: number, fileId: Guid): SimpleIndex {
    const keys = this.keysByInterval(record, count);
    return {
      kind: 'simple',
      fileId,
      intervalTicks: this.intervalMs * TICKS_PER_MS,
      packets: keys.map((key) => key?.packet ?? 0),
      packetCounts: keys.map((key) => key?.packetCount ?? 1),
    };
  }

  private frameColumns(): IndexColumn[] {
    const length = Math.max(...this.frameStreams.map((record) => record.framePackets.length));
    return this.frameStreams.flatMap(({ info, framePackets }) => {
      const offsets = new Array<number>(length).fill(NO_ENTRY);
      const skips = new Array<number>(length).fill(NO_ENTRY);
      framePackets.forEach((packet, frame) => {
        offsets[frame] = packet * this.layout.packetSize;
        skips[frame] = packet === framePackets[frame - 1] ? skips[frame - 1]! + 1 : 0;
      });
      return [
        { stream: info.number, type: IndexType.packet, values: offsets },
        { stream: info.number, type: IndexType.frameOffset, values: skips },
      ];
    });
  }

  private timecodeIndex(): TimecodeIndex {
    const entries = this.timecodes.toSorted(compareTimecodes);
    const values = entries.map((entry) => entry.packet * this.layout.packetSize);
    return {
      kind: 'timecode',
      ranges: entries.map((entry) => entry.range),
      timecodes: entries.map((entry) => entry.value),
      columns: this.specifiers('timecode').map((specifier) => ({ ...specifier, values })),
    };
  }
}
