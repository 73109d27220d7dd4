import type { AVPixelFormat } from 'node-av/constants';
import type { Frame, SoftwareScaleContext } from 'node-av/lib';
import type { Av } from '../av.js';
import { allocateFrame, checkResult, pixelFormatOf } from './native.js';
import type { PixelAspect } from './types.js';

export interface Size {
  width: number;
  height: number;
}

/** The size at which square pixels show the picture in its true shape. Nothing is made smaller. */
export function displaySize({ width, height }: Size, { x, y }: PixelAspect): Size {
  return x >= y ? { width: Math.round((width * x) / y), height } : { width, height: Math.round((height * y) / x) };
}

/** Keeps the shape, and never enlarges. */
export function fitWithin({ width, height }: Size, box: Size): Size {
  const scale = Math.min(1, box.width / width, box.height / height);
  return { width: Math.max(1, Math.round(width * scale)), height: Math.max(1, Math.round(height * scale)) };
}

/** Converts the size and pixel format of frames, which may change from one to the next. */
export class Scaler implements Disposable {
  private state: { key: string; context: SoftwareScaleContext; output: Frame } | undefined;

  constructor(
    private readonly av: Av,
    private readonly quality: 'best' | 'fast' = 'best',
  ) {}

  /** The result is valid until the next call, and is `frame` itself when nothing has to change. */
  scale(frame: Frame, format: AVPixelFormat, { width, height }: Size = frame): Frame {
    const { av } = this;
    const from = { width: frame.width, height: frame.height, format: pixelFormatOf(frame) };
    if (from.width === width && from.height === height && from.format === format) return frame;
    const key = [from.width, from.height, from.format, width, height, format].join();
    if (this.state?.key !== key) {
      this[Symbol.dispose]();
      const context = new av.SoftwareScaleContext();
      const flags = this.quality === 'best' ? av.SWS_BICUBIC : av.SWS_BILINEAR;
      context.getContext(from.width, from.height, from.format, width, height, format, flags);
      const output = Object.assign(allocateFrame(av), { width, height, format });
      this.state = { key, context, output };
      checkResult(av, output.getBuffer(), 'make room for a picture');
    }
    const { context, output } = this.state;
    checkResult(av, context.scaleFrameSync(output, frame), 'convert the picture');
    return output;
  }

  [Symbol.dispose](): void {
    this.state?.context.freeContext();
    this.state?.output.free();
    this.state = undefined;
  }
}
