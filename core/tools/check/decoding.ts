// Decodes every sample on its way past, and notes where the decoders refuse one.
import { AsfError } from '../../asf/error.js';
import type { Layout } from '../../asf/layout.js';
import type { Sample } from '../../asf/sample.js';
import { formatTime } from '../../asf/time.js';
import type { Av } from '../../codec/av.js';
import { AudioDecoder } from '../../codec/decode/audio.js';
import { VideoDecoder } from '../../codec/decode/video.js';
import { holdsPictures, holdsSound } from '../../read/outputs.js';
import type { Findings } from './findings.js';

/** One fault spoils what follows it, so refusals this close together are one finding. */
const SAME_FAULT_MS = 2000;

interface Track {
  decoder: AudioDecoder | VideoDecoder;
  samples: number;
  frames: number;
  faultMs: number;
}

export class DecodeCheck implements Disposable {
  private readonly tracks = new Map<number, Track>();

  constructor(
    av: Av,
    layout: Layout,
    private readonly findings: Findings,
  ) {
    for (const stream of layout.encrypted
      ? []
      : layout.streams.filter((each) => holdsSound(each) || holdsPictures(each))) {
      try {
        const decoder = holdsSound(stream) ? new AudioDecoder(av, stream) : new VideoDecoder(av, stream);
        this.tracks.set(stream.number, { decoder, samples: 0, frames: 0, faultMs: -Infinity });
      } catch (error) {
        if (!(error instanceof AsfError)) throw error;
        findings.add('not-decoded', 'warning', `Not decoded: ${error.message}.`, { stream: stream.number });
      }
    }
  }

  add(sample: Sample, offset: number): void {
    const { stream, timeMs } = sample;
    const track = this.tracks.get(stream);
    if (!track) return;
    const { rejected } = track.decoder;
    // A recording may begin between key frames, which is no fault.
    const begun = track.frames > 0;
    track.samples++;
    track.frames += countAll(track.decoder.decode(sample));
    if (!begun || track.decoder.rejected === rejected) return;
    if (timeMs > track.faultMs + SAME_FAULT_MS) {
      const message = `The decoder refuses the sample of stream ${stream} at ${formatTime(timeMs)}.`;
      this.findings.add('decode-error', 'error', message, { stream, timeMs, offset });
    }
    track.faultMs = timeMs;
  }

  finish(): void {
    for (const [stream, { decoder, samples, frames }] of this.tracks) {
      if (frames + countAll(decoder.flush()) > 0 || samples === 0 || decoder.rejected === 0) continue;
      this.findings.add('decode-error', 'error', `Nothing of stream ${stream} can be decoded.`, { stream });
    }
  }

  [Symbol.dispose](): void {
    for (const { decoder } of this.tracks.values()) decoder[Symbol.dispose]();
  }
}

function countAll(frames: Iterator<unknown>): number {
  let count = 0;
  while (!frames.next().done) count++;
  return count;
}
