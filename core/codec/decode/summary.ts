import { AsfError } from '../../asf/error.js';
import type { FilePresentation } from '../../read/file.js';
import { holdsPictures, holdsSound } from '../../read/outputs.js';
import type { LongWorkOptions } from '../../read/scan.js';
import { summarizeSamples, type SampleSummary, type StreamSummary } from '../../read/summary.js';
import { loadAv } from '../av.js';
import { AudioDecoder, type DecodedAudio } from './audio.js';
import { whyUndecodable } from './codecs.js';
import { VideoDecoder, type DecodedFrame } from './video.js';

export interface DecodeCounts {
  /** Pictures, or frames of PCM. */
  decodedFrames?: number;
  /** How often the decoder refused data. */
  decodeErrors?: number;
  /** Why the stream could not be decoded at all. */
  problem?: string;
}

export interface DecodeSummary extends SampleSummary {
  streams: (StreamSummary & DecodeCounts)[];
}

/** Like `summarizeSamples`, and also decodes every audio and video stream to its end. */
export async function summarizeDecoding(file: FilePresentation, options?: LongWorkOptions): Promise<DecodeSummary> {
  const av = await loadAv();
  const decoders = new Map<number, AudioDecoder | VideoDecoder>();
  const counts = new Map<number, DecodeCounts>();
  const tally = (stream: number, decoded: Iterable<DecodedAudio | DecodedFrame>): void => {
    const count = counts.get(stream)!;
    for (const each of decoded) count.decodedFrames! += 'pixelAspect' in each ? 1 : each.frame.nbSamples;
  };
  try {
    for (const stream of file.layout.streams.filter((each) => holdsSound(each) || holdsPictures(each))) {
      try {
        const problem = whyUndecodable(stream, file.layout.encrypted);
        if (problem) throw problem;
        decoders.set(stream.number, holdsSound(stream) ? new AudioDecoder(av, stream) : new VideoDecoder(av, stream));
        counts.set(stream.number, { decodedFrames: 0 });
      } catch (error) {
        if (!(error instanceof AsfError)) throw error;
        counts.set(stream.number, { problem: error.message });
      }
    }
    const summary = await summarizeSamples(file, {
      ...options,
      onSample: (sample) => tally(sample.stream, decoders.get(sample.stream)?.decode(sample) ?? []),
    });
    for (const [stream, decoder] of decoders) {
      tally(stream, decoder.flush());
      counts.get(stream)!.decodeErrors = decoder.rejected;
    }
    return { ...summary, streams: summary.streams.map((stream) => ({ ...stream, ...counts.get(stream.number) })) };
  } finally {
    for (const decoder of decoders.values()) decoder[Symbol.dispose]();
  }
}
