// Finds video frames by number and by timecode. Frames count from 0.
import { AsfError } from '../asf/error.js';
import { PayloadExtensionGuid } from '../asf/guids.js';
import { IndexType, NO_ENTRY } from '../asf/indexes.js';
import type { StreamInfo } from '../asf/layout.js';
import { parsePayloadExtensions } from '../asf/payload-extensions.js';
import type { Sample } from '../asf/sample.js';
import { countWhile } from '../asf/search.js';
import { compareTimecodes, formatTimecode, type Timecode } from '../asf/timecode.js';
import type { FilePresentation } from './file.js';
import { walkStream } from './scan.js';

/** A timecode whose range may be left open, in which case the first range that holds it is meant. */
export type TimecodeQuery = { range?: number; value: number };

interface FrameIndex {
  interval: number;
  offsets: number[];
  skips: number[] | undefined;
}

function frameIndexOf(file: FilePresentation, stream: number): FrameIndex | undefined {
  for (const index of file.indexes('frame')) {
    if (index?.kind !== 'frame' || index.interval === 0) continue;
    const columns = index.columns.filter((column) => column.stream === stream);
    const offsets = columns.find(({ type }) => type === IndexType.packet || type === IndexType.object)?.values;
    const skips = columns.find(({ type }) => type === IndexType.frameOffset)?.values;
    if (offsets && (skips || index.interval === 1)) return { interval: index.interval, offsets, skips };
  }
  return undefined;
}

export function hasFrameIndex(file: FilePresentation, stream: number): boolean {
  return frameIndexOf(file, stream) !== undefined;
}

/** The nearest packet from which frames can be counted, and the number of the first frame that starts in it. */
function countingPoint(file: FilePresentation, stream: number, frame: number): { packet: number; frame: number } {
  const { interval = 1, offsets = [], skips } = frameIndexOf(file, stream) ?? {};
  // One entry back, because Microsoft's writer closes the index with an entry that stands for no frame.
  for (let entry = Math.min(offsets.length - 2, Math.floor(frame / interval)); entry > 0; entry--) {
    const packet = offsets[entry]! / file.layout.packetSize;
    const skip = skips ? skips[entry]! : entry - offsets.indexOf(offsets[entry]!);
    const sound = Number.isInteger(packet) && packet >= 0 && packet < file.packetCount && skip !== NO_ENTRY;
    if (sound && skip <= entry * interval) return { packet, frame: entry * interval - skip };
  }
  return { packet: 0, frame: 0 };
}

/** Uses the frame index, or counts from the start without one. Undefined past the last frame; `data` is empty. */
export function findFrame(file: FilePresentation, stream: number, frame: number): Sample | undefined {
  const start = countingPoint(file, stream, frame);
  let number = start.frame;
  for (const sample of walkStream(file, stream, { from: start.packet })) if (number++ === frame) return sample;
  return undefined;
}

export function carriesTimecode(stream: StreamInfo): boolean {
  return stream.extended?.extensions.some((each) => each.system === PayloadExtensionGuid.timecode) ?? false;
}

function indexedTimecodePacket(file: FilePresentation, stream: number, query: TimecodeQuery): number {
  for (const index of file.indexes('timecode')) {
    const column = index?.kind === 'timecode' && index.columns.find((each) => each.stream === stream);
    if (!column) continue;
    const entryAt = (i: number): Timecode => ({ range: index.ranges[i]!, value: index.timecodes[i]! });
    const upTo = (wanted: Timecode): number =>
      countWhile(index.ranges.length, (i) => compareTimecodes(entryAt(i), wanted) <= 0);
    for (const range of query.range === undefined ? new Set(index.ranges) : [query.range]) {
      const entry = upTo({ range, value: query.value }) - 1;
      const reaches = index.ranges[entry + 1] === range || index.timecodes[entry] === query.value;
      const offset = column.values[entry] ?? NO_ENTRY;
      if (index.ranges[entry] === range && reaches && offset >= 0) return Math.floor(offset / file.layout.packetSize);
    }
  }
  return 0;
}

function scanForTimecode(
  file: FilePresentation,
  stream: StreamInfo,
  query: TimecodeQuery,
  from: number,
): Sample | undefined {
  let rangeBelow: number | undefined;
  for (const sample of walkStream(file, stream.number, { from })) {
    const { timecode } = parsePayloadExtensions(stream.extended?.extensions ?? [], sample.extensionData);
    if (!timecode || timecode.range !== (query.range ?? timecode.range)) continue;
    if (timecode.value < query.value) rangeBelow = timecode.range;
    else if (timecode.value === query.value || rangeBelow === timecode.range) return sample;
  }
  return undefined;
}

/** The frame with a timecode, or the next one where its range skips it. Uses the timecode index, or else scans. */
export function findTimecode(file: FilePresentation, stream: StreamInfo, query: TimecodeQuery): Sample | undefined {
  if (!carriesTimecode(stream)) {
    throw new AsfError('no-timecode', `stream ${stream.number} carries no SMPTE timecode; use a time or a frame`);
  }
  const from = indexedTimecodePacket(file, stream.number, query);
  return scanForTimecode(file, stream, query, from) ?? (from > 0 ? scanForTimecode(file, stream, query, 0) : undefined);
}

export function noSuchTimecode(query: TimecodeQuery): AsfError {
  return new AsfError('out-of-range', `no frame has the timecode ${formatTimecode(query)}`);
}

export function noSuchFrame(frame: number): AsfError {
  return new AsfError('out-of-range', `there is no frame ${frame}: the video is shorter (frames count from 0)`);
}
