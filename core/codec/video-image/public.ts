export type { Bitmap } from './bitmap.js';
export { readSlideshow, saveSlideshow } from './project.js';
export { createSlideshow, renderSlideshow, type RenderOptions, type SlideshowSettings } from './render.js';
export { VideoImageRenderer } from './renderer.js';
export {
  parseVideoImageSample,
  serializeVideoImageSample,
  validateVideoImageSample,
  type ImageMotion,
  type ImageView,
  type Region,
  type VideoImageSample,
  type VideoImageSample1,
  type VideoImageSample2,
} from './sample.js';
export type { Framing, Slide, Slideshow, SlideTransition } from './slideshow.js';
export { effectAt, TRANSITION_NAMES, TRANSITIONS, type Effect, type TransitionName } from './transitions.js';
