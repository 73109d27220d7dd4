// Decoders that keep to a span of time, as the readers need them.
import type { SampleAllocator } from '../../asf/allocator.js';
import type { Sample } from '../../asf/sample.js';
import type { Decoded, SampleDecoder } from '../../read/decoder.js';
import type { AudioDecoder, DecodedAudio } from './audio.js';
import type { PcmConverter } from './pcm.js';
import type { Sound } from './types.js';
import type { DecodedFrame, VideoDecoder } from './video.js';

/** Gives the picture that is on show at the start of the span and those that follow, each through `render`. */
export class PictureSpan<T extends Decoded> implements SampleDecoder<T> {
  private fromMs = -Infinity;
  private untilMs = Infinity;
  /** The latest picture ahead of the span. Only the next one tells whether it is still on show. */
  private earlier: DecodedFrame | undefined;

  constructor(
    private readonly decoder: VideoDecoder,
    private readonly render: (decoded: DecodedFrame) => T | undefined,
    private readonly renderer?: Disposable,
  ) {}

  get leadInMs(): number {
    return this.decoder.leadInMs;
  }

  start(fromMs: number, untilMs: number): void {
    this.decoder.reset();
    this.hold(undefined);
    this.fromMs = fromMs;
    this.untilMs = untilMs;
  }

  decode(sample: Sample): Iterable<T> {
    return this.within(this.decoder.decode(sample));
  }

  *flush(): Iterable<T> {
    yield* this.within(this.decoder.flush());
    yield* this.releaseEarlier();
  }

  [Symbol.dispose](): void {
    this.hold(undefined);
    this.decoder[Symbol.dispose]();
    this.renderer?.[Symbol.dispose]();
  }

  private *within(frames: Iterable<DecodedFrame>): Generator<T> {
    for (const decoded of frames) {
      if (decoded.timeMs < this.fromMs) {
        this.hold(decoded);
        continue;
      }
      if (decoded.timeMs === this.fromMs) this.hold(undefined);
      yield* this.releaseEarlier();
      const rendered = decoded.timeMs < this.untilMs ? this.render(decoded) : undefined;
      if (rendered) yield rendered;
    }
  }

  private *releaseEarlier(): Generator<T> {
    const rendered = this.earlier && this.render(this.earlier);
    this.hold(undefined);
    if (rendered) yield rendered;
  }

  private hold(decoded: DecodedFrame | undefined): void {
    this.earlier?.frame.free();
    const frame = decoded?.frame.clone();
    this.earlier = decoded && frame ? { ...decoded, frame } : undefined;
  }
}

/** Gives PCM, cut to the span at both ends. */
export class SoundSpan implements SampleDecoder<Sound> {
  /** Enough for the bit reservoir of MP3, and to meet a frame at which WMA Lossless can start. */
  readonly leadInMs = 1000;
  private fromMs = -Infinity;
  private untilMs = Infinity;
  private endMs = 0;

  constructor(
    private readonly decoder: AudioDecoder,
    private readonly converter: PcmConverter,
    private readonly allocator?: SampleAllocator,
  ) {}

  start(fromMs: number, untilMs: number): void {
    this.decoder.reset();
    this.converter.reset();
    this.fromMs = fromMs;
    this.untilMs = untilMs;
  }

  decode(sample: Sample): Iterable<Sound> {
    return this.within(this.decoder.decode(sample));
  }

  *flush(): Iterable<Sound> {
    yield* this.within(this.decoder.flush());
    yield* this.trimmed(this.converter.convert(), this.endMs);
    this.converter.reset();
  }

  [Symbol.dispose](): void {
    this.decoder[Symbol.dispose]();
    this.converter[Symbol.dispose]();
  }

  private *within(frames: Iterable<DecodedAudio>): Generator<Sound> {
    for (const { frame, timeMs, durationMs } of frames) {
      this.endMs = timeMs + durationMs;
      if (this.endMs > this.fromMs && timeMs < this.untilMs) yield* this.trimmed(this.converter.convert(frame), timeMs);
    }
  }

  private *trimmed(data: Uint8Array, timeMs: number): Generator<Sound> {
    const { format } = this.converter;
    const framesPerMs = format.sampleRate / 1000;
    const first = Math.max(0, Math.round((this.fromMs - timeMs) * framesPerMs));
    const end = Math.min(data.length / format.frameSize, Math.round((this.untilMs - timeMs) * framesPerMs));
    if (end <= first) return void this.allocator?.release?.(data);
    yield {
      kind: 'sound',
      stream: this.decoder.stream.number,
      timeMs: timeMs + first / framesPerMs,
      durationMs: (end - first) / framesPerMs,
      format,
      data: data.subarray(first * format.frameSize, end * format.frameSize),
    };
  }
}
