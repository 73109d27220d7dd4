import { AsfError } from '../../asf/error.js';
import type { StreamInfo } from '../../asf/layout.js';
import type { Sample } from '../../asf/sample.js';
import type { FilePresentation } from '../../read/file.js';
import { Pace, walkStream } from '../../read/scan.js';
import { findCleanPoint } from '../../read/seek.js';
import type { Av } from '../av.js';
import { whyUndecodable } from './codecs.js';
import { VideoDecoder, type DecodedFrame } from './video.js';

/** The pictures just behind the last one asked for are kept, so that stepping back does not decode each time. */
const KEPT = { pixels: 20e6, pictures: 60 };

/** Decodes the exact picture at any time. Its results are valid until the next call, and calls must not overlap. */
export class StillDecoder implements Disposable {
  private readonly decoder: VideoDecoder;
  /** Consecutive pictures, the last of which is the latest decoded. */
  private recent: DecodedFrame[] = [];
  private pictures: Generator<DecodedFrame | undefined> | undefined;
  private fedUntilMs = -Infinity;
  private fromStart = false;
  private ended = false;

  constructor(
    private readonly av: Av,
    private readonly file: FilePresentation,
    readonly stream: StreamInfo,
  ) {
    const problem = whyUndecodable(stream, file.layout.encrypted);
    if (problem) throw problem;
    this.decoder = new VideoDecoder(av, stream, file.header);
  }

  /** The picture on show at a time; the first one for a time ahead of it. */
  async at(timeMs: number, signal?: AbortSignal): Promise<DecodedFrame> {
    const pace = new Pace({ signal });
    const reaches = this.pictures && (this.fromStart || (this.recent[0]?.timeMs ?? Infinity) <= timeMs);
    if (!(reaches && (this.ended || timeMs <= this.fedUntilMs))) {
      const key = this.cleanPoint(timeMs);
      if (!reaches || (key && key.timeMs > this.fedUntilMs)) await this.restart(key, timeMs, pace);
    }
    await this.decodePast(timeMs, pace);
    const picture = this.recent.findLast((each) => each.timeMs <= timeMs) ?? this.recent[0];
    if (picture) return picture;
    const subject = `stream ${this.stream.number} (${this.stream.codec})`;
    const problem = this.fedUntilMs === -Infinity ? 'holds no pictures' : 'is damaged: no picture could be decoded';
    throw new AsfError('no-picture', `${subject} ${problem}`);
  }

  /** The picture that follows the one on show at a time; undefined after the last. */
  async after(timeMs: number, signal?: AbortSignal): Promise<DecodedFrame | undefined> {
    const shown = await this.at(timeMs, signal);
    await this.decodePast(shown.timeMs, new Pace({ signal }));
    return this.recent.find((each) => each.timeMs > shown.timeMs);
  }

  /** The key frame at most `slackMs` before a time, which is quick to get; without one, the exact picture. */
  async near(timeMs: number, slackMs: number, signal?: AbortSignal): Promise<DecodedFrame> {
    const key = this.cleanPoint(timeMs);
    if (!key || key.timeMs < timeMs - slackMs) return this.at(timeMs, signal);
    await this.restart(key, Infinity, new Pace({ signal }));
    return this.recent[0] ?? this.at(timeMs, signal);
  }

  [Symbol.dispose](): void {
    this.forget(Infinity);
    this.pictures = undefined;
    this.decoder[Symbol.dispose]();
  }

  private cleanPoint(timeMs: number): Sample | undefined {
    const key = findCleanPoint(this.file, this.stream, timeMs);
    return key && this.decoder.blendsKeyFrames ? findCleanPoint(this.file, this.stream, key.timeMs - 1) : key;
  }

  /** Starts at `key`, or at an earlier one where the picture at `timeMs` is a B-frame that depends on it. */
  private async restart(key: Sample | undefined, timeMs: number, pace: Pace): Promise<void> {
    for (let backMs = 1; ; backMs *= 4) {
      this.forget(Infinity);
      this.decoder.reset();
      this.pictures = this.decodeFrom(key);
      this.fedUntilMs = -Infinity;
      this.fromStart = !key;
      this.ended = false;
      await this.decodePast(-Infinity, pace);
      const [first] = this.recent;
      const predicted = first?.frame.pictType === this.av.AV_PICTURE_TYPE_B;
      if (!key || (first && first.timeMs <= timeMs && !predicted)) return;
      key = findCleanPoint(this.file, this.stream, key.timeMs - backMs);
    }
  }

  /** Yields undefined after each sample too, so that a long run of undecodable ones can be interrupted. */
  private *decodeFrom(key: Sample | undefined): Generator<DecodedFrame | undefined> {
    for (const sample of walkStream(this.file, this.stream.number, { from: key?.packet, withData: true })) {
      if (key && this.fedUntilMs === -Infinity && !(sample.keyFrame && sample.timeMs >= key.timeMs)) continue;
      this.fedUntilMs = sample.timeMs;
      yield* this.decoder.decode(sample);
      yield undefined;
    }
    yield* this.decoder.flush();
  }

  private async decodePast(timeMs: number, pace: Pace): Promise<void> {
    while (this.pictures && !this.ended && !((this.recent.at(-1)?.timeMs ?? -Infinity) > timeMs)) {
      if (pace.due) await pace.breathe(0);
      const { pictures } = this;
      // Should reading fail, the generator is finished and the next call has to start again.
      this.pictures = undefined;
      const step = pictures.next();
      this.pictures = pictures;
      if (step.done) this.ended = true;
      else if (step.value) this.keep(step.value);
    }
  }

  private keep(decoded: DecodedFrame): void {
    const frame = decoded.frame.clone();
    if (!frame) throw new AsfError('codec-failed', 'there is no memory for a picture');
    this.recent.push({ ...decoded, frame });
    const room = Math.min(KEPT.pictures, Math.max(3, Math.floor(KEPT.pixels / (frame.width * frame.height))));
    this.forget(this.recent.length - room);
  }

  private forget(count: number): void {
    if (count > 0) this.fromStart = false;
    for (const { frame } of this.recent.splice(0, count)) frame.free();
  }
}
