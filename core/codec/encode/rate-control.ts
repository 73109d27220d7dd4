// Chooses each frame's quantiser so that a video stream keeps to its bit rate and leaky bucket.
import { bufferWindowOf, type VideoStream } from '../../profile/model.js';

/** At 1 the codecs clip the coefficients of sharp edges, and pictures get worse again. */
const FINEST = 2;
const COARSEST = 31;
/** How long an error may take to be paid back, how large it may grow unchecked, and how much may be saved up. */
const PACING = {
  constant: { horizonMs: 2000, toleranceMs: 400, savingsMs: 3000 },
  variable: { horizonMs: 10_000, toleranceMs: 5000, savingsMs: 30_000 },
};
/** Bits times quantiser for each pixel of an ordinary key frame, until a real one has been seen. */
const ASSUMED_COMPLEXITY = 3;

const clamp = (value: number, min: number, max: number): number => Math.min(max, Math.max(min, value));

/** Quality 100 is the finest quantiser and 1 the coarsest, in steps of equal proportion. */
function quantiserForQuality(quality: number): number {
  return Math.round(FINEST * (COARSEST / FINEST) ** ((100 - quality) / 99));
}

export interface FramePlan {
  quantiser: number;
  keyFrame: boolean;
}

/**
 * A frame's size is taken to be its complexity divided by its quantiser. What a key frame overspends is paid back
 * by the time of the next one; any other error, within the horizon or by the end of the stream.
 */
export class RateControl {
  /** Bits a millisecond. */
  private readonly rate: number;
  private readonly pacing: (typeof PACING)['constant'];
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
  private key: { timeMs: number; excess: number; paybackMs: number } | undefined;
  /** The encoder's last frame was not kept, so nothing can refer to it. */
  private broken = false;

  /** @param endMs when the stream is expected to end */
  constructor(
    private readonly stream: VideoStream,
    private frameMs: number,
    private readonly endMs = Infinity,
  ) {
    const { rate, bitrate } = stream;
    const bucketOf = (bitsPerSecond: number, windowMs: number): typeof this.bucket => ({
      rate: bitsPerSecond / 1000,
      bits: (bitsPerSecond * Math.max(windowMs, frameMs * 2)) / 1000,
    });
    this.rate = bitrate / 1000;
    this.pacing = PACING[rate.mode === 'constant' ? 'constant' : 'variable'];
    if (rate.mode === 'constant') this.bucket = bucketOf(bitrate, bufferWindowOf(stream));
    if (rate.mode === 'peak') this.bucket = bucketOf(rate.peakBitrate, rate.peakBufferMs);
    this.coarsest = rate.mode === 'constant' ? COARSEST - Math.round(stream.quality * 0.07) : COARSEST;
    this.keyComplexity = stream.width * stream.height * ASSUMED_COMPLEXITY;
  }

  /** How to encode the frame at this time, or undefined to drop it. */
  plan(timeMs: number): FramePlan | undefined {
    const { key, stream } = this;
    this.advance(timeMs);
    const due = !key || this.broken || timeMs + this.frameMs / 2 >= key.timeMs + stream.keyFrameSpacingMs;
    if (stream.rate.mode === 'quality') return { quantiser: quantiserForQuality(stream.rate.quality), keyFrame: due };
    // A key frame that the rest of the stream cannot pay for is not worth having.
    const keyFrame = due && (!key || this.broken || this.keyComplexity / COARSEST <= this.payable);
    const error = this.debt - (key ? key.excess * Math.max(0, 1 - (timeMs - key.timeMs) / key.paybackMs) : 0);
    const wanted = this.steadyQuantiser(error);
    const forced = (keyFrame ? this.keyComplexity : (this.complexity ?? 0)) / Math.max(1, this.room);
    const overspent = wanted > this.coarsest && error > this.tolerance && !keyFrame;
    if (this.bucket && key && (overspent || (forced > COARSEST && this.mayWait))) return undefined;
    this.quantiser = clamp(wanted, FINEST, this.coarsest);
    return { quantiser: Math.round(clamp(Math.max(this.quantiser, forced * 1.25), FINEST, COARSEST)), keyFrame };
  }

  /** What to do with a frame that has turned out too large: encode it again, as a key frame, or drop it. */
  reconsider(bytes: number, { quantiser, keyFrame }: FramePlan): FramePlan | 'drop' | undefined {
    const bits = bytes * 8;
    // The first frame must leave something for the others.
    const room = this.key ? this.room : Math.min(this.room, this.payable * 0.6);
    if (bits <= room || this.stream.rate.mode === 'quality') return undefined;
    const coarser = Math.min(COARSEST, Math.ceil((quantiser * bits) / Math.max(1, room * 0.7)));
    if (coarser > quantiser) return { quantiser: coarser, keyFrame: true };
    if (!this.bucket || !this.key || !this.mayWait) return undefined;
    this.keyComplexity = keyFrame ? bits * quantiser : Math.max(this.keyComplexity, bits * quantiser);
    this.broken = true;
    return 'drop';
  }

  /** Counts a frame in. Returns the bytes of stuffing that keep a constant rate up when pictures need less. */
  record(bytes: number, planned: FramePlan, keyFrame: boolean): number {
    const { frameMs, stream } = this;
    const [bits, share] = [bytes * 8, this.rate * frameMs];
    if (keyFrame) {
      this.keyComplexity = bits * planned.quantiser;
      const paybackMs = Math.max(frameMs, Math.min(stream.keyFrameSpacingMs, this.remainingMs * 0.9));
      this.key = { timeMs: this.timeMs!, excess: Math.max(0, bits - share), paybackMs };
    }
    // In noise the encoder makes key frames of its own accord, and they are then the ordinary ones.
    if (!planned.keyFrame) {
      const weight = this.complexity === undefined ? 1 : clamp(frameMs / 400, 0.1, 0.5);
      this.complexity = (this.complexity ?? 0) * (1 - weight) + bits * planned.quantiser * weight;
    }
    const unused = stream.rate.mode === 'constant' ? share - this.debt - bits - this.tolerance : 0;
    const stuffing = Math.floor(clamp(unused, 0, Math.max(0, this.room - bits)) / 8);
    this.debt += bits + stuffing * 8;
    this.level += bits + stuffing * 8;
    this.broken = false;
    return stuffing;
  }

  /** The quantiser that would hold the rate from here on. */
  private steadyQuantiser(error: number): number {
    const { frameMs, quantiser } = this;
    const horizonMs = clamp(this.remainingMs / 2, 3 * frameMs, this.pacing.horizonMs);
    const budget = Math.max(this.rate / 8, this.rate - error / horizonMs) * frameMs;
    const keyShare = Math.min(1, frameMs / Math.min(this.stream.keyFrameSpacingMs, this.endMs));
    const complexity = (this.complexity ?? this.keyComplexity / 6) * (1 - keyShare) + this.keyComplexity * keyShare;
    // A sudden fall would make one frame as costly as a key frame.
    return clamp(complexity / budget, (quantiser ?? 0) * 0.85, (quantiser ?? Infinity) * 1.5);
  }

  /** A stream that outlasts its expected end is taken to go on. */
  private get remainingMs(): number {
    const remainingMs = this.endMs - (this.timeMs ?? 0);
    return remainingMs < -100 ? Infinity : Math.max(this.frameMs, remainingMs);
  }

  /** How many bits the stream may stray from its rate before frames are dropped or stuffed. */
  private get tolerance(): number {
    return this.rate * Math.min(this.pacing.toleranceMs, this.endMs * 0.03);
  }

  /** What the rest of the stream may still take. */
  private get payable(): number {
    return this.rate * this.remainingMs + 2 * this.tolerance - this.debt;
  }

  /** The most that the next frame may take. */
  private get room(): number {
    return Math.min(this.bucket ? this.bucket.bits - this.level : Infinity, this.payable);
  }

  /** A frame that is larger than the whole bucket has to go through it some time. */
  private get mayWait(): boolean {
    return this.level > 0 || this.payable < (this.bucket?.bits ?? 0);
  }

  private advance(timeMs: number): void {
    const elapsedMs = timeMs - (this.timeMs ?? timeMs);
    this.timeMs = timeMs;
    // A nominal frame rate need not be the real one.
    if (elapsedMs > 0) this.frameMs += (Math.min(elapsedMs, 1000) - this.frameMs) / 8;
    this.debt = Math.max(this.debt - this.rate * elapsedMs, -this.rate * this.pacing.savingsMs);
    this.level = Math.max(0, this.level - (this.bucket?.rate ?? 0) * elapsedMs);
  }
}
