import { formatTime } from '../../asf/time.js';
import { aboutFile } from '../../codec/encode/messages.js';
import { readSlideshow, saveSlideshow } from '../../codec/video-image/project.js';
import { createSlideshow, renderSlideshow } from '../../codec/video-image/render.js';
import {
  DEFAULT_TRANSITION,
  SLIDESHOW_LIMITS,
  type Slideshow,
  type SlideTransition,
} from '../../codec/video-image/slideshow.js';
import { TRANSITION_NAMES, TRANSITIONS } from '../../codec/video-image/transitions.js';
import { ENCODABLE } from '../../profile/substitute.js';
import { defineCommand, integerArgument, outputFlags, required, timeArgument, usageError } from '../command.js';
import { terminalProgress } from '../reading.js';
import { print, showProgress, warn } from '../terminal.js';

function transitionArgument(text: string, durationMs: number): (SlideTransition | undefined)[] {
  if (text === 'all') return TRANSITION_NAMES.map((name) => ({ name, durationMs }));
  if (text === 'none') return [undefined];
  const [wanted, detail] = text.toLowerCase().replaceAll('_', '-').split(':');
  const name = TRANSITION_NAMES.find((each) => each === wanted);
  if (!name) throw usageError(`"${text}" is not a transition; choose none, all, ${TRANSITION_NAMES.join(', ')}`);
  if (detail === undefined) return [{ name, durationMs }];
  if (name === 'fade-to-color' && /^#?[\da-f]{6}$/.test(detail))
    return [{ name, durationMs, colour: `#${detail.slice(-6)}` }];
  const last = (TRANSITIONS[name].directions?.length ?? 1) - 1;
  return [{ name, durationMs, direction: integerArgument(detail, `the direction of ${name}`, 0, last) }];
}

function sizeArgument(text: string): { width: number; height: number } {
  const [width = 0, height = 0] = /^(\d+)[x×](\d+)$/i.exec(text)?.slice(1).map(Number) ?? [];
  const [min, max] = ENCODABLE.pictureSize;
  if ([width, height].every((each) => each >= min && each <= max && each % 2 === 0)) return { width, height };
  throw usageError(`--size must be like 1280x720, with even numbers from ${min} to ${max}`);
}

function slideArgument(text: string): number {
  const [timeMs, [min, max]] = [timeArgument(text), SLIDESHOW_LIMITS.durationMs];
  if (timeMs >= min && timeMs <= max) return timeMs;
  throw usageError(`--duration must be from ${formatTime(min)} to ${formatTime(max)}`);
}

function readProject(file: string): Slideshow {
  try {
    return readSlideshow(file);
  } catch (error) {
    throw aboutFile(file, error);
  }
}

export default defineCommand({
  summary: 'Makes a film of photos, with pan, zoom and transitions; or renders a saved slideshow (.json)',
  operands: 'IMAGE...',
  flags: {
    ...outputFlags,
    output: { ...outputFlags.output, help: 'the film to write, or a .json to edit in the window' },
    audio: { value: 'FILE', help: 'sound to play under it' },
    duration: { value: 'TIME', help: 'of each photo; default: 5, or with --audio, what fills the sound' },
    transition: {
      value: 'NAME[:DIRECTION]',
      repeats: true,
      help: 'used in turn; also "none" or "all"; default: cross-fade',
    },
    'transition-time': { value: 'TIME', help: 'default: 1' },
    still: { help: 'show each photo whole, without pan and zoom' },
    size: { value: 'WxH', help: 'default: 1280x720' },
    fps: { value: 'N', help: 'frames a second; default: 25' },
    quality: { value: 'N', help: 'from 1 to 100; default: 85' },
  },
  async run(photos, flags) {
    const output = required(flags.output, '-o');
    const isProject = (file: string): boolean => /\.json$/i.test(file);
    const transitionMs = timeArgument(flags['transition-time'] ?? `${DEFAULT_TRANSITION.durationMs}ms`);
    const names = flags.transition.length > 0 ? flags.transition : [DEFAULT_TRANSITION.name];
    const quality = flags.quality === undefined ? undefined : integerArgument(flags.quality, '--quality', 1, 100);
    const overrides = {
      ...(flags.size !== undefined && sizeArgument(flags.size)),
      ...(flags.fps !== undefined && { frameRate: integerArgument(flags.fps, '--fps', 1, 120) }),
      ...(flags.audio !== undefined && { audio: flags.audio }),
    };
    const pacing = {
      slideMs: flags.duration === undefined ? undefined : slideArgument(flags.duration),
      transitions: names.flatMap((name) => transitionArgument(name, transitionMs)),
      motion: !flags.still,
    };
    const paced = flags.duration ?? flags.transition[0] ?? flags['transition-time'] ?? flags.still;
    if (photos.some(isProject) && (photos.length > 1 || paced)) {
      throw usageError('a saved slideshow has its own photos, times and transitions');
    }
    const show = isProject(photos[0]!)
      ? { ...readProject(photos[0]!), ...overrides }
      : await createSlideshow(photos, { ...overrides, ...pacing });
    const { force } = flags;
    if (isProject(output)) return saveSlideshow(show, output, { force });
    const { durationMs, warnings } = await renderSlideshow(show, output, {
      quality,
      force,
      ...terminalProgress(output),
    });
    showProgress('');
    for (const each of warnings) warn(each);
    print(`${output}: ${formatTime(durationMs)}`);
  },
});
