// Decodes a video stream and encodes it as H.264.
import type { Stream } from 'node-av/lib';
import type { Header } from '../../asf/header.js';
import type { StreamInfo } from '../../asf/layout.js';
import type { Sample } from '../../asf/sample.js';
import { Scaler } from '../decode/scale.js';
import { VideoDecoder, type DecodedFrame } from '../decode/video.js';
import { Encoder } from './encoder.js';
import type { Muxer, Track } from './muxer.js';
import type { PictureShape } from './types.js';

const USUAL_FRAME_RATE = 25;

export class PictureTrack implements Track {
  readonly output: Stream;
  private readonly decoder: VideoDecoder;
  private readonly scaler: Scaler;
  private readonly encoder: Encoder;
  /** By time, of the frames that are inside the encoder. */
  private readonly durations = new Map<number, number>();
  private lastMs = -1;
  private stepMs: number;
  /** A recording may begin between key frames, which is no fault. */
  private rejectedAtStart = 0;

  constructor(
    private readonly muxer: Muxer,
    stream: StreamInfo,
    { width, height, pixelAspect, interlaced }: PictureShape,
    header: Header,
  ) {
    const { av } = muxer;
    const frameRate = stream.frameRate && stream.frameRate <= 240 ? stream.frameRate : USUAL_FRAME_RATE;
    this.stepMs = Math.max(1, Math.round(1000 / frameRate));
    // 4:2:0 needs even sizes. The aspect ratio makes up for the stretch.
    const size = { width: width + (width % 2), height: height + (height % 2) };
    const aspect = new av.Rational(pixelAspect.x * width * size.height, pixelAspect.y * height * size.width);
    this.encoder = new Encoder(muxer, av.FF_ENCODER_LIBX264, 1000, (context) => {
      Object.assign(context, size, { pixelFormat: av.AV_PIX_FMT_YUV420P, threadCount: 0 });
      context.sampleAspectRatio = aspect;
      context.framerate = new av.Rational(Math.max(1, Math.round(frameRate * 1000)), 1000);
      if (interlaced) context.setFlags(av.AV_CODEC_FLAG_INTERLACED_DCT);
      context.setOption('preset', 'veryfast');
      context.setOption('crf', '18');
    });
    this.encoder.durationAt = (timeMs) => {
      const durationMs = this.durations.get(timeMs) ?? this.stepMs;
      this.durations.delete(timeMs);
      return durationMs;
    };
    this.output = this.encoder.output;
    this.output.sampleAspectRatio = aspect;
    this.scaler = new Scaler(av);
    this.decoder = new VideoDecoder(av, stream, header);
  }

  get rejected(): number {
    return this.decoder.rejected - this.rejectedAtStart;
  }

  add(sample: Sample): void {
    for (const decoded of this.decoder.decode(sample)) this.take(decoded);
  }

  end(): void {
    for (const decoded of this.decoder.flush()) this.take(decoded);
    this.encoder.encode(null);
  }

  [Symbol.dispose](): void {
    for (const each of [this.decoder, this.scaler, this.encoder]) each[Symbol.dispose]();
  }

  private take({ frame, timeMs: statedMs }: DecodedFrame): void {
    const { av } = this.muxer;
    const { width, height } = this.encoder.context;
    const timeMs = Math.max(this.lastMs + 1, Math.round(statedMs));
    if (this.lastMs < 0) this.rejectedAtStart = this.decoder.rejected;
    else this.durations.set(this.lastMs, (this.stepMs = timeMs - this.lastMs));
    const input = this.scaler.scale(frame, av.AV_PIX_FMT_YUV420P, { width, height });
    input.pts = BigInt((this.lastMs = timeMs));
    // The encoder would copy the source's frame types and aspect ratio.
    input.pictType = av.AV_PICTURE_TYPE_NONE;
    input.sampleAspectRatio = this.encoder.context.sampleAspectRatio;
    this.encoder.encode(input);
  }
}
