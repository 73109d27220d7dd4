import { z } from 'zod';
import { AsfError } from '../../asf/error.js';
import { ENCODABLE } from '../../profile/substitute.js';
import { SLIDESHOW_LIMITS, type Slideshow } from './slideshow.js';
import { TRANSITION_NAMES, TRANSITIONS } from './transitions.js';

const file = z.string().min(1).max(32_768);
const length = z.int().min(ENCODABLE.pictureSize[0]).max(ENCODABLE.pictureSize[1]).multipleOf(2);
const framing = z.object({ x: z.number(), y: z.number(), zoom: z.number().min(0) });
const transition = z
  .object({
    name: z.enum(TRANSITION_NAMES),
    durationMs: z.number().min(0),
    direction: z.int().min(0).optional(),
    colour: z
      .string()
      .regex(/^#[\da-f]{6}$/i)
      .optional(),
  })
  .refine(({ name, direction = 0 }) => direction < (TRANSITIONS[name].directions?.length ?? 1), 'no such direction');
const slide = z.object({
  path: file,
  durationMs: z.int().min(SLIDESHOW_LIMITS.durationMs[0]).max(SLIDESHOW_LIMITS.durationMs[1]),
  start: framing,
  end: framing,
  transition: transition.optional(),
});

export const slideshowSchema = z.object({
  width: length,
  height: length,
  frameRate: z.number().min(1).max(120),
  slides: z.array(slide).max(SLIDESHOW_LIMITS.slides),
  audio: file.optional(),
});

export function invalidSlideshow(problem: string): AsfError {
  return new AsfError('invalid-slideshow', `the slideshow cannot be used: ${problem}`);
}

export function checkSlideshow(value: unknown): Slideshow {
  const { data, error } = slideshowSchema.safeParse(value);
  if (data) return data;
  throw invalidSlideshow(`${error.issues[0]!.path.join('.')}: ${error.issues[0]!.message}`);
}
