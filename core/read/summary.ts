import type { StreamType } from '../asf/layout.js';
import type { Loss, Sample } from '../asf/sample.js';
import type { FilePresentation } from './file.js';
import { scanFile, type LongWorkOptions } from './scan.js';

export interface StreamSummary {
  number: number;
  type: StreamType;
  codec: string;
  /** With `bytes`, counts a last sample that the end of the file cuts off, as far as it is there. */
  samples: number;
  bytes: number;
  keyFrames: number;
  largestSample: number;
  /** Null for a stream without samples. */
  firstTimeMs: number | null;
  lastTimeMs: number | null;
}

export interface SampleSummary {
  streams: StreamSummary[];
  /** The first hundred. */
  losses: Loss[];
  lossCount: number;
}

export interface SummaryOptions extends LongWorkOptions {
  /** Sees each whole sample, whose data is valid only during the call. */
  onSample?: (sample: Sample) => void;
}

const LISTED_LOSSES = 100;

/** Reads every sample of every stream and sums them up. */
export async function summarizeSamples(file: FilePresentation, options: SummaryOptions = {}): Promise<SampleSummary> {
  const summary: SampleSummary = { streams: [], losses: [], lossCount: 0 };
  const byNumber: StreamSummary[] = [];
  for (const { number, type, codec } of file.layout.streams) {
    const counts = { samples: 0, bytes: 0, keyFrames: 0, largestSample: 0, firstTimeMs: null, lastTimeMs: null };
    summary.streams.push((byNumber[number] = { number, type, codec, ...counts }));
  }
  const count = (stream: StreamSummary, size: number, timeMs: number): void => {
    stream.samples++;
    stream.bytes += size;
    if (size > stream.largestSample) stream.largestSample = size;
    stream.firstTimeMs ??= timeMs;
    stream.lastTimeMs = timeMs;
  };
  await scanFile(file, {
    ...options,
    // Fragments are copied together only for someone who looks at them.
    data: options.onSample ? 'borrowed' : 'none',
    onSample(sample) {
      const stream = byNumber[sample.stream]!;
      count(stream, sample.size, sample.timeMs);
      if (sample.keyFrame) stream.keyFrames++;
      options.onSample?.(sample);
    },
    onLoss(loss) {
      if (summary.lossCount++ < LISTED_LOSSES) summary.losses.push(loss);
      const { kind, stream, bytesPresent, timeMs } = loss;
      if (kind === 'truncated' && stream !== undefined && bytesPresent) count(byNumber[stream]!, bytesPresent, timeMs);
    },
  });
  return summary;
}
