// How an input's pictures are brought to the size, shape and colours of a stream.
import type { VideoStream } from '../../profile/model.js';
import { ENCODABLE, encodableLength } from '../../profile/substitute.js';
import type { PixelAspect } from '../decode/types.js';

/**
 * For an input of another shape than the stream. `keep` uses the whole frame and records the shape for players,
 * `pad` adds black bars, `crop` cuts the edges off, and `stretch` distorts.
 */
export type Fit = 'keep' | 'pad' | 'crop' | 'stretch';
export const FITS = ['keep', 'pad', 'crop', 'stretch'] as const;

/** An input's pictures as they are meant to be seen, so after any rotation. */
export interface PictureShape {
  width: number;
  height: number;
  /** 0 when it is not known. */
  frameRate: number;
  pixelAspect?: PixelAspect;
}

const USUAL_FRAME_RATE = 25;
const SQUARE = { x: 1, y: 1 };

const displayAspect = ({ width, height, pixelAspect = SQUARE }: PictureShape): number =>
  (width * pixelAspect.x) / (height * pixelAspect.y);

/** Fills in what a profile leaves to the input. */
export function resolveVideoStream(stream: VideoStream, input: PictureShape): VideoStream {
  const shrink = Math.min(1, ENCODABLE.pictureSize[1] / Math.max(input.width, input.height));
  const width = stream.width || (stream.height ? stream.height * displayAspect(input) : input.width * shrink);
  const height = stream.height || (stream.width ? stream.width / displayAspect(input) : input.height * shrink);
  const frameRate = stream.frameRate || Math.min(1000, input.frameRate) || USUAL_FRAME_RATE;
  return {
    ...stream,
    width: encodableLength(Math.round(width)),
    height: encodableLength(Math.round(height)),
    frameRate,
  };
}

/** The shape of the stream's pixels, as the nearest ratio of two bytes. */
export function pixelAspectOf(stream: VideoStream, input: PictureShape, fit: Fit): PixelAspect {
  const wanted = fit === 'keep' ? (displayAspect(input) * stream.height) / stream.width : 1;
  if (Math.abs(wanted - 1) < 0.01) return SQUARE;
  let best = SQUARE;
  for (let y = 1; y <= 255; y++) {
    const x = Math.min(255, Math.max(1, Math.round(wanted * y)));
    if (Math.abs(x / y - wanted) < Math.abs(best.x / best.y - wanted) - 1e-9) best = { x, y };
  }
  return best;
}

/** The size to scale to. What then differs from the stream's size is padded or cropped. */
export function scaledSize(stream: VideoStream, input: PictureShape, fit: Fit): { width: number; height: number } {
  const { width, height } = stream;
  const wider = (displayAspect(input) * height) / width;
  if (fit === 'keep' || fit === 'stretch') return { width, height };
  const even = (length: number): number => Math.max(2, 2 * Math.round(length / 2));
  return wider > 1 === (fit === 'pad')
    ? { width, height: even(height / wider) }
    : { width: even(width * wider), height };
}
