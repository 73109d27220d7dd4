import type { CodecContext, Frame, Packet } from 'node-av/lib';
import { PayloadExtensionGuid } from '../../asf/guids.js';
import type { Timecode } from '../../asf/timecode.js';
import type { VideoStream } from '../../profile/model.js';
import type { Av } from '../av.js';
import { checkResult } from '../decode/native.js';
import type { PixelAspect } from '../decode/types.js';
import { extensionDataOf, timecodeCounter } from './extensions.js';
import { FilterChain, frameFormat, type FilterStep } from './filter.js';
import { openEncoder, type Emit, type Lane, type TimedFrame } from './lane.js';
import { pixelAspectOf, resolveVideoStream, scaledSize, type Fit, type PictureShape } from './picture-shape.js';
import { RateControl, type FramePlan } from './rate-control.js';

export interface VideoLaneOptions {
  fit?: Fit;
  /** Of the first frame, for frames that bring none. */
  timecode?: string;
  /** How long the input is expected to be. */
  expectedMs?: number;
  /** Nothing is encoded from this time on. */
  untilMs?: number;
}

/** FFmpeg's unit of quality for each step of the quantiser. */
const LAMBDA = 118;
/** The longest run of frames without a key frame that the encoders allow. */
const LONGEST_GROUP = 600;
/** A longer pause in the input is left as a gap instead of being filled with repeats. */
const LONGEST_FILL_MS = 600_000;

/** Encodes WMV 7 or 8. A frame is compressed on another thread while the caller prepares the next. */
export class VideoLane implements Lane {
  readonly stream: VideoStream;
  readonly pixelAspect: PixelAspect;
  reachedMs = 0;
  private context: CodecContext;
  private readonly packet: Packet;
  private readonly rate: RateControl;
  private readonly frameMs: number;
  /** Frames are repeated or left out to meet the stream's rate. Otherwise they keep their own times. */
  private readonly regular: boolean;
  private readonly timecodeAt: ((timeMs: number) => Timecode) | undefined;
  private chain: FilterChain | undefined;
  /** The latest input, which is converted only if it comes to be shown. */
  private held: (TimedFrame & { converted: boolean }) | undefined;
  private slot = 0;
  private lastMs = -Infinity;
  private count = 0n;
  private readonly frames = { offered: 0, stored: 0 };
  private working: Promise<void> = Promise.resolve();

  constructor(
    private readonly av: Av,
    wanted: VideoStream,
    private readonly input: PictureShape,
    private readonly emit: Emit,
    private readonly options: VideoLaneOptions = {},
  ) {
    const stream = (this.stream = resolveVideoStream(wanted, input));
    this.regular = wanted.frameRate > 0;
    this.frameMs = 1000 / stream.frameRate;
    this.pixelAspect = pixelAspectOf(stream, input, options.fit ?? 'keep');
    const timecoded = stream.extensions.some(({ system }) => system === PayloadExtensionGuid.timecode);
    if (timecoded) this.timecodeAt = timecodeCounter(options.timecode ?? '00:00:00:00', stream.frameRate);
    this.rate = new RateControl(stream, this.frameMs, options.expectedMs || undefined);
    this.context = this.open();
    stream.codecData = new Uint8Array(this.context.extraData ?? []);
    this.packet = new av.Packet();
    this.packet.alloc();
  }

  get warning(): string | undefined {
    const { offered, stored } = this.frames;
    if (stored === offered) return undefined;
    const loss = `stream ${this.stream.number}: ${offered - stored} of ${offered} frames were dropped to hold its bit rate`;
    return `${loss}; raise that, or lower the size or frame rate`;
  }

  async write(input: TimedFrame): Promise<void> {
    const { timeMs, durationMs } = input;
    // Each slot takes the input that is nearest to it.
    const reach = Math.min(this.frameMs, durationMs || this.frameMs) / 2;
    if (this.regular && (!this.held || timeMs - this.slot * this.frameMs > LONGEST_FILL_MS)) {
      this.slot = Math.max(0, Math.floor((timeMs + reach) / this.frameMs));
    }
    if (this.regular) await this.fillUntil(timeMs - reach);
    else if (this.lastMs < 0 && timeMs >= 1) await this.show(0);
    this.held?.frame.free();
    this.held = { ...input, frame: input.frame.clone()!, converted: false };
    this.reachedMs = Math.max(this.reachedMs, timeMs + (durationMs || this.frameMs));
    if (this.regular) await this.fillUntil(timeMs + reach);
    else if (timeMs > -0.5) await this.show(timeMs);
  }

  async end(): Promise<void> {
    if (this.regular) await this.fillUntil(this.reachedMs - this.frameMs / 4);
    if (this.lastMs < 0) await this.show(0);
    await this.working;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await Promise.allSettled([this.working]);
    this.held?.frame.free();
    this.chain?.[Symbol.dispose]();
    this.context.freeContext();
    this.packet.free();
  }

  private open(): CodecContext {
    const { av, stream } = this;
    const codec = av.Codec.findEncoder(stream.fourCC === 'WMV1' ? av.AV_CODEC_ID_WMV1 : av.AV_CODEC_ID_WMV2);
    return openEncoder(av, codec, (context) => {
      Object.assign(context, { width: stream.width, height: stream.height, gopSize: LONGEST_GROUP });
      context.pixelFormat = av.AV_PIX_FMT_YUV420P;
      // The bitstream has five bits for a frame rate and eleven for a bit rate; the container has the real ones.
      context.timeBase = new av.Rational(1, Math.min(31, Math.ceil(stream.frameRate)));
      context.bitRate = BigInt(Math.min(2047 * 1024, stream.rate.mode === 'quality' ? Infinity : stream.bitrate));
      context.setFlags(av.AV_CODEC_FLAG_QSCALE);
    });
  }

  private async fillUntil(timeMs: number): Promise<void> {
    while (this.slot * this.frameMs < timeMs) await this.show(this.slot++ * this.frameMs);
  }

  private async show(exactMs: number): Promise<void> {
    const { held } = this;
    const timeMs = Math.round(exactMs);
    if (!held || timeMs <= this.lastMs || timeMs >= (this.options.untilMs ?? Infinity)) return;
    this.lastMs = timeMs;
    if (!held.converted) Object.assign(held, { frame: this.convert(held.frame), converted: true });
    await this.working;
    const durationMs = (!this.regular && held.durationMs) || this.frameMs;
    this.working = this.compress({ frame: held.frame.clone()!, timeMs, durationMs, timecode: held.timecode });
    // The next call that waits for it reports a failure.
    this.working.catch(() => undefined);
  }

  /** Frees `frame`, unless that is also the result. */
  private convert(frame: Frame): Frame {
    const { av } = this;
    const { width, height } = this.stream;
    const scaled = scaledSize(this.stream, this.input, this.options.fit ?? 'keep');
    // Windows Media Video cannot say which matrix it has, and players assume BT.601 in the limited range.
    const otherMatrix = [av.AVCOL_SPC_BT709, av.AVCOL_SPC_BT2020_NCL].includes(frame.colorSpace);
    const plain = frame.format === av.AV_PIX_FMT_YUV420P && frame.colorRange !== av.AVCOL_RANGE_JPEG && !otherMatrix;
    const sized = [frame, scaled].every((each) => each.width === width && each.height === height);
    if (plain && sized) return frame;
    if (this.chain?.format !== frameFormat(av, frame)) {
      const steps: FilterStep[] = [
        ['scale', `${scaled.width}:${scaled.height}:flags=bicubic:out_color_matrix=bt601:out_range=tv`],
        ['format', 'yuv420p'],
      ];
      if (scaled.width > width || scaled.height > height) steps.push(['crop', `${width}:${height}`]);
      if (scaled.width < width || scaled.height < height) steps.push(['pad', `${width}:${height}:-1:-1`]);
      const chain = new FilterChain(av, frame, steps);
      this.chain?.[Symbol.dispose]();
      this.chain = chain;
    }
    const converted = this.chain.push(frame).next().value!.clone()!;
    frame.free();
    return converted;
  }

  private async compress({ frame: owned, timeMs, durationMs, timecode }: TimedFrame): Promise<void> {
    using frame = owned;
    const { packet, rate, stream } = this;
    this.frames.offered++;
    let plan = rate.plan(timeMs);
    if (!plan) return;
    await this.encode(frame, plan);
    for (let verdict; (verdict = rate.reconsider(packet.size, plan));) {
      // The encoder cannot take a frame back, so a new one takes over.
      this.context.freeContext();
      this.context = this.open();
      if (verdict === 'drop') return;
      await this.encode(frame, (plan = verdict));
    }
    const { isKeyframe: keyFrame, size } = packet;
    this.frames.stored++;
    const stuffing = rate.record(size, plan, keyFrame);
    const data = stuffing > 0 ? Buffer.concat([packet.data!], size + stuffing) : packet.data!;
    const values = { durationMs, pixelAspect: this.pixelAspect, timecode: timecode ?? this.timecodeAt?.(timeMs) };
    const extensionData = extensionDataOf(stream.extensions, values);
    this.emit({ stream: stream.number, timeMs, durationMs, keyFrame, data, extensionData });
  }

  private async encode(frame: Frame, { quantiser, keyFrame }: FramePlan): Promise<void> {
    const { av, context, packet } = this;
    frame.pts = this.count++;
    frame.quality = quantiser * LAMBDA;
    frame.pictType = keyFrame ? av.AV_PICTURE_TYPE_I : av.AV_PICTURE_TYPE_NONE;
    checkResult(av, await context.sendFrame(frame), 'encode a picture');
    checkResult(av, context.receivePacketSync(packet), 'encode a picture');
  }
}
