// A slideshow on disk: JSON with a version, and with paths relative to the project where they can be.
import path from 'node:path';
import { messageOf } from '../../asf/error.js';
import { writeOutput, type OutputOptions } from '../../io/output.js';
import { readTextFile } from '../../io/text.js';
import { checkSlideshow, invalidSlideshow } from './schema.js';
import type { Slideshow } from './slideshow.js';

const VERSION = 1;
const FORMAT = 'asf-workbench-slideshow';

function withPaths(show: Slideshow, convert: (file: string) => string): Slideshow {
  const slides = show.slides.map((each) => ({ ...each, path: convert(each.path) }));
  return { ...show, slides, audio: show.audio && convert(show.audio) };
}

export function parseSlideshow(text: string, folder: string): Slideshow {
  let value: { format?: unknown; version?: unknown } | null;
  try {
    value = JSON.parse(text) as typeof value;
  } catch (error) {
    throw invalidSlideshow(`it is not JSON (${messageOf(error)})`);
  }
  if (value?.format !== FORMAT) throw invalidSlideshow('this file is not a saved slideshow');
  if (value.version !== VERSION) throw invalidSlideshow('it was saved by a newer release');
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
