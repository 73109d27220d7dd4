// Turns Video Image samples into frames.
import { bitmapFromBgr, createBitmap, drawRegion, type Bitmap } from './bitmap.js';
import { compose } from './compose.js';
import {
  checkImageBytes,
  invalidSample,
  validateVideoImageSample,
  type ImageMotion,
  type ImageView,
  type Region,
  type VideoImageSample,
} from './sample.js';
import { transitionNameOf, type Effect } from './transitions.js';

export interface Layer {
  bitmap: Bitmap;
  region: Region;
}

export const BLEND: Effect = { type: 0, parameters: [] };
/** Larger than the encoders take, and bounds what a sample can make us allocate. */
const MAX_VIEWPORT_PIXELS = 4096 * 4096;

/** Draws frames of one size from one or two images. */
export class Compositor {
  /** Overwritten by each `draw`. */
  readonly frame: Bitmap;
  private scratch: [Bitmap, Bitmap] | undefined;

  constructor(width: number, height: number) {
    this.frame = createBitmap(width, height);
  }

  /** @param blend the share of `current` in a fade */
  draw(current: Layer, previous?: Layer, effect = BLEND, blend = 1): Bitmap {
    const { frame } = this;
    if (!previous && transitionNameOf(effect.type) !== 'fade-to-color') {
      drawRegion(current.bitmap, current.region, frame);
      return frame;
    }
    const [old, next] = (this.scratch ??= [
      createBitmap(frame.width, frame.height),
      createBitmap(frame.width, frame.height),
    ]);
    drawRegion(current.bitmap, current.region, next);
    if (previous) drawRegion(previous.bitmap, previous.region, old);
    compose(effect, previous ? old : next, next, blend, frame);
    return frame;
  }
}

function regionAfter(use: ImageView | ImageMotion, last: Region): Region {
  if ('region' in use) return use.region;
  if (!use.motion) return last;
  const { scaleX, scaleY, offsetX, offsetY } = use.motion;
  const [width, height] = [last.width / scaleX, last.height / scaleY];
  const [x, y] = [last.x + offsetX + (last.width - width) / 2, last.y + offsetY + (last.height - height) / 2];
  return { x, y, width, height };
}

/** Holds the current and the previous image from one sample to the next. */
export class VideoImageRenderer {
  private current: Layer | undefined;
  private previous: Layer | undefined;
  private compositor: Compositor;

  /** Version 1 samples give no sizes: their images and frames have this one. */
  constructor(private readonly size: { width: number; height: number }) {
    this.compositor = new Compositor(size.width, size.height);
  }

  /** The frame is valid until the next call. Before any output it is black. */
  render(sample: VideoImageSample): Bitmap {
    validateVideoImageSample(sample);
    if (sample.image) this.takeImage(sample, sample.image);
    if (!sample.output) return this.compositor.frame;
    const [current, previous] = (['current', 'previous'] as const).map((role) =>
      (role === 'current' ? sample.usesCurrent : sample.usesPrevious) ? this.move(role, sample[role]) : undefined,
    );
    if (sample.version === 2) this.resize(sample.viewportWidth, sample.viewportHeight);
    const blend = sample.current.blend ?? 1 - (sample.previous.blend ?? 0);
    const effect = sample.version === 2 ? sample.effect : BLEND;
    return this.compositor.draw((current ?? previous)!, current && previous, effect, blend);
  }

  private takeImage(sample: VideoImageSample, image: Uint8Array): void {
    const { width, height } =
      sample.version === 2 ? { width: sample.current.imageWidth, height: sample.current.imageHeight } : this.size;
    checkImageBytes(image, width, height);
    if (sample.version === 1 || !sample.keepPrevious) this.previous = this.current;
    this.current = { bitmap: bitmapFromBgr(image, width, height), region: { x: 0, y: 0, width, height } };
  }

  private move(role: 'current' | 'previous', use: ImageView | ImageMotion): Layer {
    const layer = this[role];
    if (!layer) throw invalidSample(`it uses the ${role} image, and there is none yet`);
    const { width, height } = layer.bitmap;
    if ('region' in use && (use.imageWidth !== width || use.imageHeight !== height)) {
      throw invalidSample(`the ${role} image is ${width}×${height}, not ${use.imageWidth}×${use.imageHeight}`);
    }
    layer.region = regionAfter(use, layer.region);
    return layer;
  }

  private resize(width: number, height: number): void {
    if (width * height > MAX_VIEWPORT_PIXELS) throw invalidSample(`a viewport of ${width}×${height} is too large`);
    const { frame } = this.compositor;
    if (frame.width !== width || frame.height !== height) this.compositor = new Compositor(width, height);
  }
}
