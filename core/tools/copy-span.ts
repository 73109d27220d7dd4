// Copies the samples of one stretch of a file to an output, on that output's clock.
import { AsfError } from '../asf/error.js';
import type { StreamInfo } from '../asf/layout.js';
import type { Sample } from '../asf/sample.js';
import type { FilePresentation } from '../read/file.js';
import type { LongWorkOptions } from '../read/scan.js';
import { findCleanStart, findPacketSentAt, sentBy } from '../read/seek.js';
import type { SampleOutput } from './output.js';
import { SampleSalvager } from './salvage/samples.js';
import { DamageCount, offsetOfPacket, packetsOf } from './source.js';

/** Samples are sent at most this long before their preroll. */
const EARLIEST_SENDING_MS = 10_000;

export interface CopiedSpan {
  /** Each stream to copy, with its number in the output. */
  streams: ReadonlyMap<StreamInfo, number>;
  /** Infinite for "from the first sample" and "to the last". */
  fromMs: number;
  toMs: number;
  /** Where video is parted, if elsewhere. */
  video?: { fromMs: number; toMs: number };
  byMs: number;
}

/** Resolves to the number of damaged places that were met. */
export async function copySpan(
  file: FilePresentation,
  span: CopiedSpan,
  output: SampleOutput,
  work: LongWorkOptions,
): Promise<number> {
  const { fromMs, toMs, byMs } = span;
  const tracks: { number: number; fromMs: number; toMs: number; started: boolean; skipped: boolean }[] = [];
  for (const [stream, number] of span.streams) {
    const edges = stream.type === 'video' ? span.video : undefined;
    tracks[stream.number] = {
      number,
      fromMs,
      toMs,
      ...edges,
      started: stream.type !== 'video' || fromMs === -Infinity,
      skipped: false,
    };
  }
  const streams = [...span.streams.keys()].map((stream) => stream.number);
  const onSample = (sample: Sample): void => {
    const track = tracks[sample.stream]!;
    const { timeMs } = sample;
    if (timeMs < track.fromMs || timeMs >= track.toMs) return;
    track.started ||= sample.keyFrame;
    track.skipped ||= !track.started;
    sample.stream = track.number;
    if (track.started) output.add(sample, timeMs + byMs);
  };
  const sentEarliestMs = fromMs - file.layout.prerollMs - EARLIEST_SENDING_MS;
  const firstPacket =
    sentEarliestMs <= 0
      ? 0
      : Math.min(findCleanStart(file, fromMs, streams).packet, findPacketSentAt(file, sentEarliestMs));
  const damage = new DamageCount();
  const from = offsetOfPacket(file, firstPacket);
  const salvager = new SampleSalvager(packetsOf(file), {
    streams,
    from,
    withData: true,
    onSample,
    ...damage.listeners,
  });
  const sentLatestMs = sentBy(file, toMs);
  let lateSteps = 0;
  const between = async (): Promise<boolean> => {
    await output.drain();
    // One late send time may be damage.
    lateSteps = salvager.sendTimeMs > sentLatestMs ? lateSteps + 1 : 0;
    return lateSteps > 1;
  };
  await salvager.run(
    work,
    between,
    toMs === Infinity ? undefined : offsetOfPacket(file, findPacketSentAt(file, sentLatestMs) + 1),
  );
  const video = [...span.streams.keys()]
    .filter((stream) => stream.type === 'video')
    .map(({ number }) => tracks[number]!);
  if (video.some((track) => track.skipped) && !video.some((track) => track.started)) {
    throw new AsfError(
      'no-key-frame',
      'the video has no key frame in that span; choose a longer one, or drop the video',
    );
  }
  return damage.places;
}
