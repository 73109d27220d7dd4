import type { StreamInfo } from '../asf/layout.js';
import { FilePresentation } from './file.js';
import { holdsPictures, holdsSound } from './outputs.js';
import type { Span } from './position.js';
import type { PacketRequest, Presentation } from './presentation.js';
import { findCleanPoint, findPacketSentAt } from './seek.js';

/** How a reader gets into a presentation to deliver a span. */
export interface Entry {
  from: PacketRequest['from'];
  /** The span's start, moved to a clean point when it is approximate. */
  fromMs: number;
  /** By stream, the time of the first sample to deliver. A stream that is absent starts at its first clean point. */
  firstTimes: Map<number, number>;
}

interface EntryTrack {
  stream: StreamInfo;
  decoder?: { leadInMs: number };
}

export function findEntry(presentation: Presentation, tracks: readonly EntryTrack[], span: Span): Entry {
  const firstTimes = new Map<number, number>();
  const continuous = tracks.filter(({ stream }) => holdsPictures(stream) || holdsSound(stream));
  const sparse = tracks.filter((track) => !continuous.includes(track));
  const isFile = presentation instanceof FilePresentation;
  if (span.fromMs <= 0) {
    for (const { stream } of isFile ? tracks : sparse) firstTimes.set(stream.number, -Infinity);
    return { from: undefined, fromMs: -Infinity, firstTimes };
  }
  if (!isFile) {
    for (const { stream } of sparse) firstTimes.set(stream.number, span.fromMs);
    return { from: { timeMs: span.fromMs }, fromMs: span.approximate ? -Infinity : span.fromMs, firstTimes };
  }

  const leader = continuous.find(({ stream }) => stream.type === 'video') ?? continuous[0];
  const leaderPoint = span.approximate && leader ? findCleanPoint(presentation, leader.stream, span.fromMs) : undefined;
  const fromMs = leaderPoint?.timeMs ?? span.fromMs;
  // A sparse stream has no clean point to look for, but is sent at most a preroll ahead of their time.
  const earliestSent = (): number => findPacketSentAt(presentation, fromMs - presentation.layout.prerollMs - 1);
  let packet = sparse.length > 0 || tracks.length === 0 ? earliestSent() : Infinity;
  for (const { stream } of sparse) firstTimes.set(stream.number, fromMs);
  for (const { stream, decoder } of continuous) {
    let point = findCleanPoint(presentation, stream, fromMs);
    if (point && decoder?.leadInMs && !(span.approximate && stream.type === 'video')) {
      point = findCleanPoint(presentation, stream, point.timeMs - decoder.leadInMs);
    }
    firstTimes.set(stream.number, point?.timeMs ?? -Infinity);
    packet = Math.min(packet, point?.packet ?? 0);
  }
  return { from: { packet }, fromMs, firstTimes };
}
