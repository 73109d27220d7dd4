import { NO_BYTES } from '../../asf/bytes.js';
import { AsfError } from '../../asf/error.js';
import type { StreamInfo } from '../../asf/layout.js';
import type { Loss, Sample } from '../../asf/sample.js';
import { countWhile } from '../../asf/search.js';
import type { FilePresentation } from '../../read/file.js';
import { mainStream, streamNumbered } from '../../read/outputs.js';
import { walkStream } from '../../read/scan.js';
import { loadAv } from '../av.js';
import { AudioDecoder, type DecodedAudio } from './audio.js';
import { whyUndecodable } from './codecs.js';
import { PcmConverter } from './pcm.js';
import type { PcmFormat, PcmStream, PcmStreamOptions } from './types.js';

/** A sample, and how many frames the stream has given once it is decoded. */
interface Checkpoint {
  packet: number;
  timeMs: number;
  frames: number;
}

const CHECKPOINT_MS = 1000;
/** A damaged time must not turn into hours of silence. */
const LONGEST_FILL_MS = 600_000;

export function soundStream(file: FilePresentation, options: { stream?: number; language?: string }): StreamInfo {
  const { stream: number, language } = options;
  const stream = number === undefined ? mainStream(file, 'sound', { language }) : streamNumbered(file.layout, number);
  if (!stream) throw new AsfError('no-audio', 'the file has no sound');
  const problem = whyUndecodable(stream, file.layout.encrypted);
  if (problem) throw problem;
  return stream;
}

/** Sample times are too coarse to say where a frame of PCM is, so positions come from counting what was decoded. */
class CountedPcmStream implements PcmStream {
  readonly format: PcmFormat;
  readonly stream: number;
  private readonly checkpoints: Checkpoint[] = [];
  private chunks: Generator<Uint8Array, undefined>;
  private unread = NO_BYTES;
  /** Frames up to the end of `unread`. */
  private decoded = 0;
  private exactLength: number | undefined;
  private endMs: number | undefined;
  private queuedMs = 0;

  constructor(
    private readonly file: FilePresentation,
    private readonly decoder: AudioDecoder,
    private readonly converter: PcmConverter,
    private readonly onLoss?: (loss: Loss) => void,
  ) {
    this.format = converter.format;
    this.stream = decoder.stream.number;
    this.chunks = this.decodeFrom(-1);
  }

  get position(): number {
    return this.decoded - Math.ceil(this.unread.length / this.format.frameSize);
  }

  get length(): number {
    return this.exactLength ?? Math.round((this.file.layout.durationMs * this.format.sampleRate) / 1000);
  }

  read(target: Uint8Array): number {
    let filled = 0;
    while (filled < target.length && this.refill()) {
      const part = this.unread.subarray(0, target.length - filled);
      target.set(part, filled);
      filled += part.length;
      this.unread = this.unread.subarray(part.length);
    }
    return filled;
  }

  seek(frame: number): number {
    if (!(frame >= 0)) throw new AsfError('out-of-range', `${frame} is not a position in the sound`);
    const { checkpoints, format } = this;
    const wanted = Math.floor(frame);
    const nearest = countWhile(checkpoints.length, (i) => checkpoints[i]!.frames <= wanted) - 1;
    if (wanted <= this.position || (checkpoints[nearest]?.frames ?? 0) > this.decoded) {
      this.chunks = this.decodeFrom(nearest);
      this.unread = NO_BYTES;
      this.decoded = checkpoints[nearest]?.frames ?? 0;
    }
    while (this.decoded < wanted) {
      this.unread = NO_BYTES;
      if (!this.refill()) return this.decoded;
    }
    this.unread = this.unread.subarray(this.unread.length - (this.decoded - wanted) * format.frameSize);
    return wanted;
  }

  [Symbol.dispose](): void {
    this.chunks.return(undefined);
    this.decoder[Symbol.dispose]();
    this.converter[Symbol.dispose]();
  }

  private refill(): boolean {
    while (this.unread.length === 0) {
      const { value } = this.chunks.next();
      if (!value) return false;
      this.unread = value;
      this.decoded += value.length / this.format.frameSize;
    }
    return true;
  }

  /** The sound behind a checkpoint, or from the start for -1. */
  private *decodeFrom(checkpoint: number): Generator<Uint8Array, undefined> {
    const { checkpoints } = this;
    for (const sample of this.primedAt(checkpoint)) {
      yield* this.pcmOf(this.decoder.decode(sample));
      const { packet, timeMs } = sample;
      const last = checkpoints.at(-1);
      const due = !last || (timeMs >= last.timeMs + CHECKPOINT_MS && packet >= last.packet);
      if (due || this.queuedMs >= CHECKPOINT_MS) yield this.drain();
      if (due) checkpoints.push({ packet, timeMs, frames: this.decoded });
    }
    yield* this.pcmOf(this.decoder.flush());
    yield this.drain();
    this.exactLength = this.decoded;
  }

  /** Decodes from far enough back that the decoder is in the state it had at the checkpoint. Gives what follows. */
  private primedAt(checkpoint: number): Generator<Sample> {
    const target = this.checkpoints[checkpoint];
    for (let lead = 2; ; lead *= 2) {
      const from = this.checkpoints[checkpoint - lead]?.packet ?? 0;
      const onLoss = this.checkpoints.length === 0 ? this.onLoss : undefined;
      const samples = walkStream(this.file, this.stream, { from, withData: true, onLoss });
      this.decoder.reset();
      this.drain();
      this.endMs = undefined;
      for (let step; target && !(step = samples.next()).done;) {
        for (const { timeMs, durationMs } of this.decoder.decode(step.value)) this.endMs = timeMs + durationMs;
        if (step.value.packet >= target.packet && step.value.timeMs >= target.timeMs) break;
      }
      if (from === 0 || this.endMs !== undefined) return samples;
    }
  }

  /** Silence stands in for lost samples, so that what follows stays at its time. */
  private *pcmOf(frames: Iterable<DecodedAudio>): Generator<Uint8Array> {
    const { sampleRate, frameSize } = this.format;
    for (const { frame, timeMs, durationMs, afterLoss } of frames) {
      const gapMs = afterLoss ? Math.min(LONGEST_FILL_MS, timeMs - (this.endMs ?? timeMs)) : 0;
      this.endMs = timeMs + durationMs;
      this.queuedMs += durationMs;
      if (!afterLoss && this.converter.queue(frame)) continue;
      yield this.drain();
      for (let left = Math.round((gapMs * sampleRate) / 1000); left > 0; left -= sampleRate) {
        yield new Uint8Array(Math.min(left, sampleRate) * frameSize);
      }
      yield this.converter.borrow(frame);
    }
  }

  private drain(): Uint8Array {
    this.queuedMs = 0;
    return this.converter.drain();
  }
}

/** The sound of a file as a seekable run of PCM. The file must stay open while it is read. */
export async function openPcmStream(file: FilePresentation, options: PcmStreamOptions = {}): Promise<PcmStream> {
  const stream = soundStream(file, options);
  const av = await loadAv();
  const converter = new PcmConverter(av, stream, { encoding: options.encoding, channels: options.channels });
  return new CountedPcmStream(file, new AudioDecoder(av, stream), converter, options.onLoss);
}
