// Chooses each frame's quantiser so that a video stream keeps to its bit rate and leaky bucket.
import { bufferWindowOf, type VideoStream } from '../../profile/model.js';

/** At 1 the codecs clip the coefficients of sharp edges, and pictures get worse again. */
const FINEST = 2;
const COARSEST = 31;
/** How long an error may take to be paid back. */
const HORIZON_MS = { constant: 2000, variable: 10_000 };
/** Bits times quantiser for each pixel of an ordinary key frame, until a real one has been seen. */
const ASSUMED_COMPLEXITY = 3;

const clamp = (value: number, min: number, max: number): number => Math.min(max, Math.max(min, value));

/** Quality 100 is the finest quantiser and 1 the coarsest, in steps of equal proportion. */
export function quantiserForQuality(quality: number): number {
  return Math.round(FINEST * (COARSEST / FINEST) ** ((100 - quality) / 99));
}

/**
 * A frame's size is taken to be its complexity divided by its quantiser. What a key frame overspends is paid back
 * by the time of the next one; any other error, within the horizon or by the end of the stream.
 */
export class RateControl {
  /** Bits a millisecond. */
  private readonly rate: number;
  private readonly bucket: { rate: number; bits: number } | undefined;
  /** Beyond this, frames are dropped rather than blurred further. */
  private readonly coarsest: number;
  private keyComplexity: number;
  private complexity: number | undefined;
  private quantiser: number | undefined;
  /** Bits spent beyond the average rate, and those that the bucket holds. */
  private debt = 0;
  private level = 0;
  private timeMs: number | undefined;
  private key = { timeMs: 0, excess: 0, paybackMs: 1 };

  /** @param endMs when the stream is expected to end */
  constructor(
    private readonly stream: VideoStream,
    private frameMs: number,
    private readonly endMs = Infinity,
  ) {
    const { rate, bitrate } = stream;
    this.rate = bitrate / 1000;
    if (rate.mode === 'constant') this.bucket = { rate: this.rate, bits: this.rate * bufferWindowOf(stream) };
    if (rate.mode === 'peak')
      this.bucket = { rate: rate.peakBitrate / 1000, bits: (rate.peakBitrate * rate.peakBufferMs) / 1000 };
    if (this.bucket) this.bucket.bits = Math.max(this.bucket.bits, this.bucket.rate * frameMs * 2);
    this.coarsest = rate.mode === 'constant' ? COARSEST - Math.round(stream.quality * 0.15) : COARSEST;
    this.keyComplexity = stream.width * stream.height * ASSUMED_COMPLEXITY;
  }

  /** The quantiser for the frame at this time, or undefined to drop it. */
  plan(timeMs: number, keyFrame: boolean): number | undefined {
    const { rate } = this.stream;
    if (rate.mode === 'quality') return quantiserForQuality(rate.quality);
    this.advance(timeMs);
    const { key, frameMs } = this;
    const error = this.debt - key.excess * Math.max(0, 1 - (timeMs - key.timeMs) / key.paybackMs);
    const horizonMs = clamp(
      this.remainingMs / 2,
      3 * frameMs,
      HORIZON_MS[rate.mode === 'constant' ? 'constant' : 'variable'],
    );
    const budget = Math.max(this.rate / 8, this.rate - error / horizonMs) * frameMs;
    const complexity = this.complexity ?? this.keyComplexity / 6;
    const keyShare = Math.min(1, frameMs / Math.min(this.stream.keyFrameSpacingMs, this.endMs));
    const wanted = (complexity * (1 - keyShare) + this.keyComplexity * keyShare) / budget;
    // A sudden fall would make one frame as costly as a key frame.
    const smoothed = clamp(wanted, (this.quantiser ?? 0) * 0.85, (this.quantiser ?? Infinity) * 1.5);
    const expected = keyFrame ? this.keyComplexity : complexity;
    const forced = expected / Math.max(1, this.room * 0.8);
    const overspent = smoothed > this.coarsest && error > this.toleranceBits;
    const overflows = forced > COARSEST && this.level > 0;
    if (this.bucket && this.quantiser !== undefined && (overspent || overflows)) return undefined;
    this.quantiser = clamp(smoothed, FINEST, this.coarsest);
    return Math.round(clamp(Math.max(this.quantiser, forced), FINEST, COARSEST));
  }

  /** A coarser quantiser to encode the frame again with, when it has turned out too large. */
  reconsider(bytes: number, quantiser: number): number | undefined {
    const bits = bytes * 8;
    if (bits <= this.room || quantiser >= COARSEST || this.stream.rate.mode === 'quality') return undefined;
    return Math.min(COARSEST, Math.ceil((quantiser * bits) / Math.max(1, this.room * 0.7)));
  }

  /** Counts a frame in. Returns the bytes of stuffing that keep a constant rate up when pictures need less. */
  record(bytes: number, quantiser: number, keyFrame: boolean): number {
    const bits = bytes * 8;
    const excess = bits - this.rate * this.frameMs;
    if (keyFrame) {
      this.keyComplexity = bits * quantiser;
      const paybackMs = Math.max(this.frameMs, Math.min(this.stream.keyFrameSpacingMs, this.remainingMs * 0.9));
      this.key = { timeMs: this.timeMs ?? 0, excess: Math.max(0, excess), paybackMs };
    } else {
      const weight = this.complexity === undefined ? 1 : clamp(this.frameMs / 400, 0.1, 0.5);
      this.complexity = (this.complexity ?? 0) * (1 - weight) + bits * quantiser * weight;
    }
    const unused = -(this.debt + excess) - this.toleranceBits;
    const stuffing =
      this.stream.rate.mode === 'constant' ? Math.floor(clamp(unused, 0, Math.max(0, this.room - bits)) / 8) : 0;
    this.debt += bits + stuffing * 8;
    this.level += bits + stuffing * 8;
    return stuffing;
  }

  /** A stream that outlasts its expected end is taken to go on. */
  private get remainingMs(): number {
    const remainingMs = this.endMs - (this.timeMs ?? 0);
    return remainingMs < -500 ? Infinity : Math.max(this.frameMs, remainingMs);
  }

  /** How far the stream may stray from its rate before frames are dropped or stuffed. */
  private get toleranceBits(): number {
    return this.rate * Math.min(this.stream.rate.mode === 'constant' ? 400 : 5000, this.endMs * 0.03);
  }

  /** The most that the next frame may take: what the bucket has free, and what can still be paid back. */
  private get room(): number {
    const payable = this.rate * (this.remainingMs * 0.6 + this.frameMs) + this.toleranceBits - Math.min(0, this.debt);
    return Math.min(this.bucket ? this.bucket.bits - this.level : Infinity, payable);
  }

  private advance(timeMs: number): void {
    const elapsedMs = timeMs - (this.timeMs ?? timeMs);
    this.timeMs = timeMs;
    // A nominal frame rate need not be the real one.
    if (elapsedMs > 0) this.frameMs += (Math.min(elapsedMs, 1000) - this.frameMs) / 8;
    const savingsMs = this.stream.rate.mode === 'constant' ? 2000 : 30_000;
    this.debt = Math.max(this.debt - this.rate * elapsedMs, -this.rate * savingsMs);
    this.level = Math.max(0, this.level - (this.bucket?.rate ?? 0) * elapsedMs);
  }
}
