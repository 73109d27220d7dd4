import { allocateFrom } from '../../asf/allocator.js';
import type { Av } from '../av.js';
import { asBuffer, checkResult } from './native.js';
import type { Scaler } from './scale.js';
import type { Picture, PictureOptions } from './types.js';
import type { DecodedFrame } from './video.js';

/** Copies a decoded frame out of FFmpeg's memory. */
export function pictureOf(
  av: Av,
  scaler: Scaler,
  stream: number,
  { frame, timeMs, durationMs, pixelAspect }: DecodedFrame,
  { format = 'rgb24', size, allocator }: PictureOptions,
): Picture {
  const pixelFormat = av.avGetPixFmtFromName(format);
  const scaled = scaler.scale(frame, pixelFormat, size);
  const { width, height } = scaled;
  const data = allocateFrom(allocator, av.avImageGetBufferSize(pixelFormat, width, height, 1), stream);
  const planes = [scaled.data, scaled.linesize] as const;
  const result = av.avImageCopyToBuffer(asBuffer(data), data.length, ...planes, pixelFormat, width, height, 1);
  checkResult(av, result, 'copy the picture');
  const stretched = { x: pixelAspect.x * frame.width * height, y: pixelAspect.y * frame.height * width };
  return {
    kind: 'picture',
    stream,
    timeMs,
    durationMs,
    keyFrame: frame.keyFrame !== 0,
    width,
    height,
    pixelAspect: size ? stretched : pixelAspect,
    format,
    data,
  };
}
