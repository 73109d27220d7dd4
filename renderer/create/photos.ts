// Photos as the codec process decodes them, so that the preview shows what the film will.
import { useCallback } from 'react';
import { bitmapFromRgba, type Bitmap } from '../../core/codec/video-image/bitmap.js';
import { useAsync } from '../ui/useAsync.js';
import { createApi } from './api.js';

const SIZES = { thumbnail: { side: 128, kept: 2000 }, working: { side: 1280, kept: 12 } };
type PhotoSize = keyof typeof SIZES;

/** The least recently used comes first. */
const caches: Record<PhotoSize, Map<string, Promise<Bitmap>>> = { thumbnail: new Map(), working: new Map() };

export function loadPhoto(path: string, size: PhotoSize): Promise<Bitmap> {
  const [cache, { side, kept }] = [caches[size], SIZES[size]];
  const photo =
    cache.get(path) ??
    createApi.call('photo', { path, side }).then(({ rgba, width, height }) => bitmapFromRgba(rgba, width, height));
  cache.delete(path);
  cache.set(path, photo);
  if (cache.size > kept) cache.delete(cache.keys().next().value!);
  photo.catch(() => cache.delete(path));
  return photo;
}

export function usePhoto(path: string, size: PhotoSize): { value?: Bitmap; error?: string } {
  return useAsync(useCallback(() => loadPhoto(path, size), [path, size]));
}

export function paint(canvas: HTMLCanvasElement | null, { width, height, pixels }: Bitmap): void {
  if (!canvas) return;
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const bytes = new Uint8ClampedArray(pixels.buffer as ArrayBuffer);
  canvas.getContext('2d')!.putImageData(new ImageData(bytes, width, height), 0, 0);
}
