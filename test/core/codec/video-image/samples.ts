import type { VideoImageSample1, VideoImageSample2 } from '../../../../core/codec/video-image/public.js';

export const view = (imageWidth = 2, imageHeight = 2, blend = 1) => ({
  imageWidth,
  imageHeight,
  region: { x: 0, y: 0, width: imageWidth, height: imageHeight },
  blend,
});

export const version2 = (changes: Partial<VideoImageSample2> = {}): VideoImageSample2 => ({
  ...{ version: 2, output: true, usesCurrent: true, usesPrevious: false, keepPrevious: false },
  ...{ viewportWidth: 2, viewportHeight: 2, current: view(), previous: view(2, 2, 0) },
  effect: { type: 0, parameters: [] },
  ...changes,
});

export const version1 = (changes: Partial<VideoImageSample1> = {}): VideoImageSample1 => ({
  ...{ version: 1, output: true, usesCurrent: true, usesPrevious: false, current: {}, previous: {} },
  ...changes,
});

/** An image of one grey. */
export const grey = (level: number, width = 2, height = 2) => new Uint8Array(width * height * 3).fill(level);
