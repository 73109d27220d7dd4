// Finds the clean point at or before a time. An index or a bisection only suggests where to look: the packets decide,
// so a stale or damaged index costs time and never gives a wrong answer.
import { SampleAssembler } from '../asf/assembler.js';
import { IndexType, NO_ENTRY } from '../asf/indexes.js';
import { TICKS_PER_MS, type StreamInfo } from '../asf/layout.js';
import type { Sample } from '../asf/sample.js';
import { countWhile } from '../asf/search.js';
import type { FilePresentation } from './file.js';
import { WALK_RUN_BYTES, walkStream } from './scan.js';

export interface CleanStart {
  /** Reading from here meets a clean point of each stream. */
  packet: number;
  /** Of the earliest video key frame; without video, of the earliest clean point. */
  timeMs: number;
  /** By stream number. A stream with nothing at or before the time is absent. Their `data` is empty. */
  cleanPoints: Map<number, Sample>;
}

/** How far behind its send time a sample is still looked for. Only files that break the rules have any. */
const LATE_SAMPLE_MS = 10_000;

function indexedPacket(file: FilePresentation, stream: StreamInfo, timeMs: number): number | undefined {
  const { prerollMs, packetSize, streams } = file.layout;
  const entryOf = (values: number[], intervalMs: number): number | undefined =>
    values[Math.min(values.length - 1, Math.floor(Math.max(0, timeMs + prerollMs) / intervalMs))];

  for (const index of file.indexes('time')) {
    if (index?.kind !== 'time' || index.interval === 0) continue;
    const column = index.columns.find((each) => each.stream === stream.number && each.type !== IndexType.frameOffset);
    const offset = column && entryOf(column.values, index.interval);
    if (offset !== undefined && offset !== NO_ENTRY) return Math.floor(offset / packetSize);
  }
  const simple = file.indexes('simple')[streams.filter((each) => each.video && !each.hidden).indexOf(stream)];
  if (simple?.kind !== 'simple' || simple.intervalTicks === 0) return undefined;
  return entryOf(simple.packets, simple.intervalTicks / TICKS_PER_MS);
}

const packetsPerWalk = (file: FilePresentation): number => Math.ceil(WALK_RUN_BYTES / file.layout.packetSize);

/** By this send time, every sample that is presented up to `timeMs` has been sent. */
export function sentBy(file: FilePresentation, timeMs: number): number {
  return timeMs + file.layout.prerollMs + LATE_SAMPLE_MS;
}

function bisect(file: FilePresentation, stream: number, timeMs: number): number {
  const step = packetsPerWalk(file);
  let to = file.packetCount;
  const startsEarlier = (position: number): boolean => {
    const from = position * step;
    const [first] = walkStream(file, stream, { from, to, untilSentMs: sentBy(file, timeMs) });
    if (first && first.timeMs <= timeMs) return true;
    to = from + step;
    return false;
  };
  return Math.max(0, countWhile(Math.ceil(file.packetCount / step), startsEarlier) - 1) * step;
}

/** The last packet that is sent at or before a time; the first when there is none. */
export function findPacketSentAt(file: FilePresentation, sendTimeMs: number): number {
  const assembler = new SampleAssembler(file.layout, { streams: [], onSample: () => undefined });
  const buffer = file.createRunBuffer(1);
  const sentEarlier = (packet: number): boolean => {
    assembler.sendTimeMs = Infinity;
    assembler.push(file.readRun(packet, buffer));
    return assembler.sendTimeMs <= sendTimeMs;
  };
  return Math.max(0, countWhile(file.packetCount, sentEarlier) - 1);
}

/** The stream's last clean point at or before `timeMs`. Its `data` is empty. */
export function findCleanPoint(file: FilePresentation, stream: StreamInfo, timeMs: number): Sample | undefined {
  if (file.packetCount === 0) return undefined;
  const hint = indexedPacket(file, stream, timeMs) ?? Infinity;
  let from = hint < file.packetCount ? hint : bisect(file, stream.number, timeMs);
  let searchedFrom = Infinity;
  for (let stride = packetsPerWalk(file); ; stride *= 2) {
    let found: Sample | undefined;
    for (const sample of walkStream(file, stream.number, { from, untilSentMs: sentBy(file, timeMs) })) {
      if (sample.timeMs > timeMs || sample.packet >= searchedFrom) break;
      if (sample.keyFrame) found = sample;
    }
    if (found || from === 0) return found;
    searchedFrom = from;
    from = Math.max(0, from - stride);
  }
}

/** Where to start reading so that each of the audio and video `streams` (default: all) can be decoded at `timeMs`. */
export function findCleanStart(file: FilePresentation, timeMs: number, streams?: readonly number[]): CleanStart {
  const chosen = file.layout.streams.filter((stream) => streams?.includes(stream.number) ?? true);
  const cleanPoints = new Map<number, Sample>();
  let packet = Infinity;
  const seek = (candidates: StreamInfo[], atMs: number): number | undefined => {
    const times = candidates.flatMap((stream) => {
      const point = findCleanPoint(file, stream, atMs);
      if (point) cleanPoints.set(stream.number, point);
      // A stream that starts later must be met from its first sample, which may be stored ahead of the others.
      packet = Math.min(packet, point?.packet ?? firstPacketOf(file, stream.number, atMs) ?? Infinity);
      return point?.timeMs ?? [];
    });
    return times.length > 0 ? Math.min(...times) : undefined;
  };
  const video = chosen.filter((stream) => stream.type === 'video');
  const audio = chosen.filter((stream) => stream.audio);
  const videoMs = seek(video, timeMs);
  const otherMs = seek(video.length + audio.length > 0 ? audio : chosen, videoMs ?? timeMs);
  return { packet: packet === Infinity ? 0 : packet, timeMs: Math.max(0, videoMs ?? otherMs ?? 0), cleanPoints };
}

function firstPacketOf(file: FilePresentation, stream: number, nearMs: number): number | undefined {
  const [first] = walkStream(file, stream, { untilSentMs: sentBy(file, nearMs) });
  return first?.packet;
}
