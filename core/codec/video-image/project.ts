// A slideshow on disk: JSON with a version, and with paths relative to the project where they can be.
import path from 'node:path';
import { z } from 'zod';
import { AsfError, messageOf } from '../../asf/error.js';
import { writeOutput, type OutputOptions } from '../../io/output.js';
import { readTextFile } from '../../io/text.js';
import { ENCODABLE } from '../../profile/substitute.js';
import { SLIDESHOW_LIMITS, type Slideshow } from './slideshow.js';
import { TRANSITION_NAMES, TRANSITIONS } from './transitions.js';

const VERSION = 1;
const FORMAT = 'asf-workbench-slideshow';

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

function invalid(problem: string): AsfError {
  return new AsfError('invalid-slideshow', `the slideshow cannot be used: ${problem}`);
}

export function checkSlideshow(value: unknown): Slideshow {
  const { data, error } = slideshowSchema.safeParse(value);
  if (data) return data;
  throw invalid(`${error.issues[0]!.path.join('.')}: ${error.issues[0]!.message}`);
}

function withPaths(show: Slideshow, convert: (file: string) => string): Slideshow {
  const slides = show.slides.map((each) => ({ ...each, path: convert(each.path) }));
  return { ...show, slides, audio: show.audio && convert(show.audio) };
}

export function parseSlideshow(text: string, folder: string): Slideshow {
  let value: { format?: unknown; version?: unknown } | null;
  try {
    value = JSON.parse(text) as typeof value;
  } catch (error) {
    throw invalid(`it is not JSON (${messageOf(error)})`);
  }
  if (value?.format !== FORMAT) throw invalid('this file is not a saved slideshow');
  if (value.version !== VERSION) throw invalid('it was saved by a newer release');
  return withPaths(checkSlideshow(value), (each) => path.resolve(folder, each));
}

export function readSlideshow(project: string): Slideshow {
  return parseSlideshow(readTextFile(project).text, path.dirname(project));
}

export function saveSlideshow(show: Slideshow, project: string, options?: OutputOptions): Promise<void> {
  const portable = (each: string): string => path.relative(path.dirname(project), each).replaceAll(path.sep, '/');
  const stored = { format: FORMAT, version: VERSION, ...withPaths(checkSlideshow(show), portable) };
  const inputs = [...show.slides.map((each) => each.path), ...(show.audio ? [show.audio] : [])];
  return writeOutput(project, `${JSON.stringify(stored, undefined, 2)}\n`, { ...options, inputs });
}
