// Renders a slideshow and encodes it.
import { parse } from 'node:path';
import { AsfError } from '../../asf/error.js';
import type { Profile } from '../../profile/model.js';
import { audioStream, createProfile, videoStream } from '../../profile/streams.js';
import type { LongWorkOptions } from '../../read/scan.js';
import type { WriterSink } from '../../write/sink.js';
import { loadAv, type Av } from '../av.js';
import type { EncodeResult } from '../encode/encode.js';
import { decodingFeed, Feed, runFeeds, withSinks } from '../encode/feed.js';
import { FrameEncoder, type InputSetup } from '../encode/frame-encoder.js';
import { warningsInto } from '../encode/messages.js';
import { openSource } from '../encode/open-source.js';
import { probeSource } from '../encode/probe.js';
import { frameOfBitmap } from '../encode/raw-frames.js';
import type { SourceFrame } from '../encode/source.js';
import type { Bitmap } from './bitmap.js';
import { loadPhoto, photoShape } from './photo.js';
import { Compositor } from './renderer.js';
import { checkSlideshow } from './schema.js';
import {
  DEFAULT_FRAME,
  DEFAULT_SLIDE_MS,
  DEFAULT_TRANSITION,
  defaultMotion,
  drawMoment,
  fitSlides,
  momentAt,
  slideTimes,
  WHOLE_PHOTO,
  type Slideshow,
  type SlideTransition,
} from './slideshow.js';

export interface SlideshowSettings extends Partial<Omit<Slideshow, 'slides'>> {
  /** Of each slide. Default: five seconds, or with sound, what makes the show as long as that. */
  slideMs?: number;
  /** Used in turn; `undefined` is a cut. Default: a cross fade. */
  transitions?: readonly (SlideTransition | undefined)[];
  /** False shows each photo whole and still. */
  motion?: boolean;
}

export interface RenderOptions extends LongWorkOptions {
  /** From 1 to 100. Default: 85. */
  quality?: number;
  force?: boolean;
}

const FADE_OUT_MS = 2000;
const SHORTEST_FITTED_SLIDE_MS = 1000;
const LARGEST_PHOTO = 8192;

/** A slideshow of these photos, with a gentle pan and zoom on each. */
export async function createSlideshow(photos: readonly string[], settings: SlideshowSettings = {}): Promise<Slideshow> {
  const av = await loadAv();
  const { width = DEFAULT_FRAME.width, height = DEFAULT_FRAME.height, frameRate = DEFAULT_FRAME.frameRate } = settings;
  const { audio, slideMs, transitions = [DEFAULT_TRANSITION], motion = true } = settings;
  const slides = photos.map((path, i) => {
    const shape = photoShape(av, path);
    const framing = motion ? defaultMotion(i, shape, { width, height }) : { start: WHOLE_PHOTO, end: WHOLE_PHOTO };
    const transition = transitions[Math.max(0, i - 1) % transitions.length];
    return { path, durationMs: slideMs ?? DEFAULT_SLIDE_MS, ...framing, transition };
  });
  const soundMs = audio === undefined || slideMs !== undefined ? 0 : (await probeSource(audio)).durationMs;
  const fitted = soundMs > 0 ? fitSlides(slides, Math.max(soundMs, slides.length * SHORTEST_FITTED_SLIDE_MS)) : slides;
  return checkSlideshow({ width, height, frameRate, slides: fitted, audio });
}

function* framesOf(av: Av, { width, height, frameRate, slides }: Slideshow): Generator<SourceFrame> {
  const compositor = new Compositor(width, height);
  const times = slideTimes(slides);
  const photos = new Map<number, Bitmap>();
  const photoOf = (index: number): Bitmap => {
    if (!photos.has(index)) {
      for (const held of photos.keys()) if (held < index - 1) photos.delete(held);
      // As large as its closest view needs, and with room for a photo of another shape than the frame.
      const { path, start, end } = slides[index]!;
      const side = Math.min(LARGEST_PHOTO, Math.max(width, height) * Math.max(1, start.zoom, end.zoom) * 3);
      photos.set(index, loadPhoto(av, path, { width: side, height: side }));
    }
    return photos.get(index)!;
  };
  const durationMs = 1000 / frameRate;
  for (let count = 0; count * durationMs < times.at(-1)! - 0.5; count++) {
    const timeMs = count * durationMs;
    using frame = frameOfBitmap(av, drawMoment(compositor, slides, momentAt(slides, times, timeMs), photoOf));
    yield { frame, timeMs, durationMs };
  }
}

function profileOf({ width, height, frameRate, audio }: Slideshow, quality: number): Profile {
  // A guess, which sets the size of packets. The header declares the rate that was measured.
  const bitrate = Math.ceil(width * height * frameRate * 0.1);
  const video = videoStream(1, { width, height, frameRate, bitrate, rate: { mode: 'quality', quality } });
  return createProfile({ name: 'Slideshow', streams: audio ? [video, audioStream(2, { bitrate: 160_000 })] : [video] });
}

/** The result is Windows Media Video 8, with a marker at each slide. Nothing open encodes the Video Image codecs. */
export async function renderSlideshow(
  slideshow: Slideshow,
  target: string | readonly WriterSink[],
  options: RenderOptions = {},
): Promise<EncodeResult> {
  const show = checkSlideshow(slideshow);
  const { slides, audio } = show;
  if (slides.length === 0) throw new AsfError('invalid-slideshow', 'the slideshow has no photos');
  const av = await loadAv();
  const warnings: string[] = [];
  const times = slideTimes(slides);
  const untilMs = times.at(-1)!;
  using sound = audio === undefined ? undefined : await openSource(audio);
  const track = sound?.tracks.find(({ type }) => type === 'audio');
  if (sound && !track) throw new AsfError('no-audio', `${audio} has no sound`);
  using soundFeed = sound && decodingFeed(sound, track!, 0, warningsInto(warnings));
  using pictureFeed = new Feed(framesOf(av, show));
  const feeds = soundFeed ? [pictureFeed, soundFeed] : [pictureFeed];
  feeds.forEach((feed, input) => feed.inputs.push(input));
  const fadeOutMs = sound && sound.durationMs > untilMs + 100 ? Math.min(FADE_OUT_MS, untilMs / 4) : 0;
  const setups = new Map<number, InputSetup>([
    [0, { picture: show }],
    [1, { untilMs, fadeOutMs }],
  ]);
  const inputs = [...slides.map((slide) => slide.path), ...(audio ? [audio] : [])];
  return await withSinks(target, { force: options.force, inputs }, async (sinks) => {
    await using encoder = await FrameEncoder.open(av, profileOf(show, options.quality ?? 85), setups, { sinks });
    encoder.writer.setContents({
      markers: slides.map((slide, i) => ({ timeMs: times[i]!, name: parse(slide.path).name })),
    });
    await runFeeds(encoder, feeds, { ...options, expectedMs: untilMs, untilMs });
    return { durationMs: await encoder.end(untilMs), profile: encoder.profile, substitutions: [], warnings };
  });
}
