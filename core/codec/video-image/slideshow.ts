// A slideshow as plain data, and what it shows at each moment. Pure.
import { countWhile } from '../../asf/search.js';
import type { Bitmap } from './bitmap.js';
import type { Compositor, Layer } from './renderer.js';
import type { Region } from './sample.js';
import { effectAt, type TransitionName } from './transitions.js';

/** A part of a photo, in the shape of the frame. */
export interface Framing {
  /** Its centre, from 0 to 1 across and down the photo. */
  x: number;
  y: number;
  /** 1 is the largest part that fills the frame. Less shows more, down to the whole photo between black bars. */
  zoom: number;
}

export interface SlideTransition {
  name: TransitionName;
  durationMs: number;
  direction?: number;
  /** For `fade-to-color`, as `#rrggbb`. Default: black. */
  colour?: string;
}

export interface Slide {
  path: string;
  /** From the start of its transition to the start of the next slide's. */
  durationMs: number;
  start: Framing;
  end: Framing;
  /** How it replaces the slide before it. Without one it cuts. */
  transition?: SlideTransition;
}

export interface Slideshow {
  width: number;
  height: number;
  frameRate: number;
  slides: Slide[];
  /** A file whose sound plays from the start. It fades out if it is longer than the slides. */
  audio?: string;
}

interface Size {
  width: number;
  height: number;
}

export const SLIDESHOW_LIMITS = { slides: 10_000, durationMs: [100, 3_600_000], zoom: 8 } as const;
export const DEFAULT_SLIDE_MS = 5000;
export const DEFAULT_TRANSITION: SlideTransition = { name: 'cross-fade', durationMs: 1000 };
export const DEFAULT_FRAME = { width: 1280, height: 720, frameRate: 25 };
export const WHOLE_PHOTO: Framing = { x: 0.5, y: 0.5, zoom: 0 };

const clamp = (value: number, min: number, max: number): number => Math.min(max, Math.max(min, value));

/** The zoom that shows the whole photo. */
function widestZoom(photo: Size, frame: Size): number {
  const ratio = photo.width / photo.height / (frame.width / frame.height);
  return Math.min(ratio, 1 / ratio);
}

/** In pixels of the photo. It stays within the photo, or is centred where it is larger. */
export function regionOf({ x, y, zoom }: Framing, photo: Size, frame: Size): Region {
  const filling = Math.min(photo.width / frame.width, photo.height / frame.height);
  const scale = filling / clamp(zoom, widestZoom(photo, frame), SLIDESHOW_LIMITS.zoom);
  const [width, height] = [frame.width * scale, frame.height * scale];
  const place = (centre: number, span: number, length: number): number =>
    span >= length ? (length - span) / 2 : clamp(centre * length - span / 2, 0, length - span);
  return { x: place(x, width, photo.width), y: place(y, height, photo.height), width, height };
}

/** The same framing, with values that need no limiting. */
export function settleFraming(framing: Framing, photo: Size, frame: Size): Framing {
  const { x, y, width, height } = regionOf(framing, photo, frame);
  const zoom = clamp(framing.zoom, widestZoom(photo, frame), SLIDESHOW_LIMITS.zoom);
  return { x: (x + width / 2) / photo.width, y: (y + height / 2) / photo.height, zoom };
}

/** A gentle move that differs from one slide to the next. A photo of quite another shape starts out whole. */
export function defaultMotion(index: number, photo: Size, frame: Size): Pick<Slide, 'start' | 'end'> {
  const widest = widestZoom(photo, frame);
  const wide = { x: 0.5, y: 0.5, zoom: widest < 0.6 ? widest : 1 };
  const close = { x: [0.45, 0.55, 0.55, 0.45][index % 4]!, y: 0.45, zoom: wide.zoom * 1.2 };
  return index % 2 === 0 ? { start: wide, end: close } : { start: close, end: wide };
}

/** When each slide starts, and then when the show ends. */
export function slideTimes(slides: readonly Slide[]): number[] {
  let timeMs = 0;
  return [0, ...slides.map((slide) => (timeMs += slide.durationMs))];
}

/** Stretches or shrinks all slides alike, so that the show lasts this long. */
export function fitSlides<S extends Slide>(slides: readonly S[], durationMs: number): S[] {
  const times = slideTimes(slides);
  const at = (i: number): number => Math.round((times[i]! * durationMs) / times.at(-1)!);
  return slides.map((slide, i) => ({ ...slide, durationMs: clamp(at(i + 1) - at(i), ...SLIDESHOW_LIMITS.durationMs) }));
}

function transitionMs(slides: readonly Slide[], index: number): number {
  const slide = slides[index];
  return index > 0 && slide?.transition ? Math.min(slide.durationMs, slide.transition.durationMs) : 0;
}

export interface Moment {
  index: number;
  /** Since that slide started. */
  elapsedMs: number;
  /** The slide before it is still in view. */
  inTransition: boolean;
}

/** @param times from `slideTimes` */
export function momentAt(slides: readonly Slide[], times: readonly number[], timeMs: number): Moment {
  const index = Math.max(0, countWhile(slides.length, (i) => times[i]! <= timeMs) - 1);
  const elapsedMs = timeMs - times[index]!;
  return { index, elapsedMs, inTransition: elapsedMs < transitionMs(slides, index) };
}

/** A slide goes on moving while the next one comes in. */
function layerOf(slides: readonly Slide[], index: number, elapsedMs: number, bitmap: Bitmap, frame: Size): Layer {
  const slide = slides[index]!;
  const progress = clamp(elapsedMs / (slide.durationMs + transitionMs(slides, index + 1)), 0, 1);
  const [from, to] = [regionOf(slide.start, bitmap, frame), regionOf(slide.end, bitmap, frame)];
  const between = (key: keyof Region): number => from[key] + (to[key] - from[key]) * progress;
  return { bitmap, region: { x: between('x'), y: between('y'), width: between('width'), height: between('height') } };
}

/** @param photoOf gives a slide's photo at any size */
export function drawMoment(
  compositor: Compositor,
  slides: readonly Slide[],
  { index, elapsedMs, inTransition }: Moment,
  photoOf: (index: number) => Bitmap,
): Bitmap {
  const { frame } = compositor;
  const current = layerOf(slides, index, elapsedMs, photoOf(index), frame);
  if (!inTransition) return compositor.draw(current);
  const previous = layerOf(slides, index - 1, slides[index - 1]!.durationMs + elapsedMs, photoOf(index - 1), frame);
  const { name, direction, colour = '#000000' } = slides[index]!.transition!;
  const progress = elapsedMs / transitionMs(slides, index);
  const effect = effectAt(name, progress, frame, direction);
  if (name !== 'fade-to-color') return compositor.draw(current, previous, effect, progress);
  effect.parameters.splice(0, 3, ...[1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16)));
  return compositor.draw(current, previous, effect, Math.round(progress));
}
