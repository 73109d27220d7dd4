import type { AVPixelFormat } from 'node-av/constants';
import type { CodecContext, Frame } from 'node-av/lib';
import type { Av } from '../av.js';
import { checkResult, pixelFormatOf } from './native.js';
import { Scaler, type Size } from './scale.js';
import type { PixelAspect } from './types.js';

export type ImageType = 'png' | 'jpeg';

export interface ImageOptions {
  /** JPEG's quantiser, from 1 (best) to 31. */
  quantiser?: number;
  scaling?: 'best' | 'fast';
}

/** Turns frames into PNG or JPEG files. */
export class ImageEncoder implements Disposable {
  private readonly scaler: Scaler;
  private state: { key: string; context: CodecContext } | undefined;
  private count = 0n;

  constructor(
    private readonly av: Av,
    private readonly type: ImageType,
    private readonly options: ImageOptions = {},
  ) {
    this.scaler = new Scaler(av, options.scaling);
  }

  /** @param aspect is recorded in the file */
  encode(frame: Frame, size: Size = frame, aspect: PixelAspect = { x: 1, y: 1 }): Uint8Array {
    const { av } = this;
    const context = this.contextFor(this.formatFor(frame), size, aspect);
    const input = this.scaler.scale(frame, context.pixelFormat, size);
    input.pts = this.count++;
    using packet = new av.Packet();
    packet.alloc();
    checkResult(av, context.sendFrameSync(input), 'encode the picture');
    checkResult(av, context.receivePacketSync(packet), 'encode the picture');
    return new Uint8Array(packet.data ?? []);
  }

  [Symbol.dispose](): void {
    this.state?.context.freeContext();
    this.scaler[Symbol.dispose]();
  }

  /** Screen captures keep their colour at full resolution, or their text would smear. */
  private formatFor(frame: Frame): AVPixelFormat {
    const { av } = this;
    if (this.type === 'png') return av.AV_PIX_FMT_RGB24;
    const subsampled = [av.AV_PIX_FMT_YUV420P, av.AV_PIX_FMT_YUVJ420P].includes(pixelFormatOf(frame));
    return subsampled ? av.AV_PIX_FMT_YUVJ420P : av.AV_PIX_FMT_YUVJ444P;
  }

  private contextFor(format: AVPixelFormat, { width, height }: Size, { x, y }: PixelAspect): CodecContext {
    const { av } = this;
    const key = [format, width, height, x, y].join();
    if (this.state?.key === key) return this.state.context;
    this.state?.context.freeContext();
    const codec = av.Codec.findEncoder(this.type === 'png' ? av.AV_CODEC_ID_PNG : av.AV_CODEC_ID_MJPEG);
    const context = new av.CodecContext();
    this.state = { key, context };
    context.allocContext3(codec);
    Object.assign(context, { width, height, threadCount: 1 });
    context.timeBase = new av.Rational(1, 25);
    context.sampleAspectRatio = new av.Rational(x, y);
    context.pixelFormat = format;
    if (this.type === 'jpeg') {
      context.qMin = context.qMax = this.options.quantiser ?? 2;
      // Optimal tables take a second pass to save a few percent.
      context.setOption('huffman', 'default');
    }
    checkResult(av, context.open2Sync(codec), 'encode the picture');
    return context;
  }
}
