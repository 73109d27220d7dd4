// Finds the clean point at or before a time. An index or a bisection only suggests where to look: the packets decide,
// so a stale or damaged index costs time and never gives a wrong answer.
import { SampleAssembler } from '../asf/assembler.js';
import { IndexType, NO_ENTRY } from '../asf/indexes.js';
import { TICKS_PER_MS, type StreamInfo } from '../asf/layout.js';
import type { Sample } from '../asf/sample.js';
import { countWhile } from '../asf/search.js';
import type { FilePresentation } from './file.js';

export interface CleanStart {
  /** Reading from here meets a clean point of each stream. */
  packet: number;
  /** Of the earliest video key frame; without video, of the earliest clean point. */
  timeMs: number;
  /** By stream number. A stream with nothing at or before the time is absent. Their `data` is empty. */
  cleanPoints: Map<number, Sample>;
}

const SEEK_RUN_BYTES = 64 * 1024;
/** How far behind its send time a sample is still looked for. Only files that break the rules have any. */
const LATE_SAMPLE_MS = 10_000;
/** Audio that ended longer ago than this has nothing to say at the time sought. */
const LONGEST_AUDIO_SAMPLE_MS = 60_000;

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

/** Visits a stream's samples in a range of packets until `visit` returns false or the send time passes a limit. */
function walk(
  file: FilePresentation,
  stream: number,
  range: { from: number; to: number; untilSentMs: number },
  visit: (sample: Sample) => boolean,
): void {
  let wanted = true;
  const assembler = new SampleAssembler(file.layout, {
    streams: [stream],
    data: 'none',
    onSample: (sample) => (wanted &&= visit(sample)),
  });
  let lateRuns = 0;
  for (const run of file.runs(range.from, range.to, SEEK_RUN_BYTES)) {
    assembler.push(run);
    // One late send time may be damage.
    lateRuns = assembler.sendTimeMs > range.untilSentMs ? lateRuns + 1 : 0;
    if (!wanted || lateRuns > 1) return;
  }
}

function bisect(file: FilePresentation, stream: number, timeMs: number, untilSentMs: number): number {
  const packetsPerRun = Math.ceil(SEEK_RUN_BYTES / file.layout.packetSize);
  let to = file.packetCount;
  const startsEarlier = (run: number): boolean => {
    const from = run * packetsPerRun;
    let earlier = false;
    walk(file, stream, { from, to, untilSentMs }, (sample) => {
      earlier = sample.timeMs <= timeMs;
      return false;
    });
    if (!earlier) to = from + packetsPerRun;
    return earlier;
  };
  return Math.max(0, countWhile(Math.ceil(file.packetCount / packetsPerRun), startsEarlier) - 1) * packetsPerRun;
}

/** The stream's last clean point at or before `timeMs`. Its `data` is empty. */
export function findCleanPoint(file: FilePresentation, stream: StreamInfo, timeMs: number): Sample | undefined {
  if (file.packetCount === 0) return undefined;
  const untilSentMs = timeMs + file.layout.prerollMs + LATE_SAMPLE_MS;
  const hint = indexedPacket(file, stream, timeMs) ?? Infinity;
  let from = hint < file.packetCount ? hint : bisect(file, stream.number, timeMs, untilSentMs);
  let searchedFrom = file.packetCount;
  for (let stride = Math.ceil(SEEK_RUN_BYTES / file.layout.packetSize); ; stride *= 2) {
    let found: Sample | undefined;
    let earliestMs = Infinity;
    walk(file, stream.number, { from, to: file.packetCount, untilSentMs }, (sample) => {
      earliestMs = Math.min(earliestMs, sample.timeMs);
      if (sample.timeMs > timeMs || sample.packet >= searchedFrom) return false;
      if (sample.keyFrame) found = sample;
      return true;
    });
    if (found || from === 0 || (stream.audio && earliestMs < timeMs - LONGEST_AUDIO_SAMPLE_MS)) return found;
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
  let packet: number | undefined;
  const untilSentMs = nearMs + file.layout.prerollMs + LATE_SAMPLE_MS;
  walk(file, stream, { from: 0, to: file.packetCount, untilSentMs }, (sample) => {
    packet = sample.packet;
    return false;
  });
  return packet;
}
