import type { Av } from '../av.js';
import { ImageEncoder } from '../decode/image.js';
import { displaySize, fitWithin } from '../decode/scale.js';
import type { DecodedFrame } from '../decode/video.js';
import type { Box, Shot } from './types.js';

/** JPEG quantisers. A picture that stands still is looked at more closely. */
const QUANTISERS = { still: 2, moving: 3 };

/** Turns decoded frames into pictures for the screen. */
export class Camera implements Disposable {
  private readonly encoder: ImageEncoder;

  constructor(av: Av, use: keyof typeof QUANTISERS) {
    this.encoder = new ImageEncoder(av, 'jpeg', { quantiser: QUANTISERS[use], scaling: 'fast' });
  }

  shoot({ frame, timeMs, durationMs, pixelAspect, timecode }: DecodedFrame, box: Box): Shot {
    const { width, height } = fitWithin(displaySize(frame, pixelAspect), box);
    const size = { width: Math.min(width, frame.width), height: Math.min(height, frame.height) };
    return { timeMs, durationMs, timecode, width, height, image: this.encoder.encode(frame, size) };
  }

  [Symbol.dispose](): void {
    this.encoder[Symbol.dispose]();
  }
}
