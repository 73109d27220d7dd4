// Drives an encoder from several tracks at once.
import { AsfError } from '../../asf/error.js';
import { createOutput, type OutputOptions } from '../../io/output.js';
import { Pace, type LongWorkOptions } from '../../read/scan.js';
import { fileSink } from '../../write/file-sink.js';
import type { WriterSink } from '../../write/sink.js';
import type { FrameEncoder } from './frame-encoder.js';
import { aboutFile, type Warn } from './messages.js';
import type { Source, SourceFrame, SourceSample, TrackDetails } from './source.js';

/** One track, read a step ahead, and the inputs that it goes to. */
export class Feed implements Disposable {
  readonly inputs: number[] = [];
  /** Undefined at the end. */
  next: SourceFrame | SourceSample | undefined;
  private readonly items: Iterator<SourceFrame | SourceSample, void>;

  constructor(items: Iterable<SourceFrame | SourceSample>) {
    this.items = items[Symbol.iterator]();
    this.advance();
  }

  advance(): void {
    this.next = this.items.next().value ?? undefined;
  }

  [Symbol.dispose](): void {
    this.items.return?.();
  }
}

export const STILL_FRAME_RATE = 5;

function* repeated(frames: Iterable<SourceFrame>, untilMs: number): Generator<SourceFrame> {
  const stepMs = 1000 / STILL_FRAME_RATE;
  for (const still of frames) {
    for (let timeMs = 0; timeMs < untilMs; timeMs += stepMs)
      yield { ...still, timeMs, durationMs: Math.min(stepMs, untilMs - timeMs) };
    return;
  }
}

/** Reads the first frame, so that a track which cannot be decoded fails before anything is written. */
export function decodingFeed(source: Source, track: TrackDetails, stillMs: number, warn: Warn): Feed {
  try {
    const frames = source.frames(track.number, (message) => warn(`${source.path}: ${message}`));
    const feed = new Feed(track.still ? repeated(frames, stillMs) : frames);
    if (feed.next) return feed;
    throw new AsfError('no-samples', `track ${track.number} (${track.description}) holds nothing that can be decoded`);
  } catch (error) {
    throw aboutFile(source.path, error);
  }
}

export interface FeedOptions extends LongWorkOptions {
  /** 0 when it is not known. */
  expectedMs: number;
  untilMs?: number;
}

/** Always reads the track that is furthest behind, so that the writer has little to hold. */
export async function runFeeds(encoder: FrameEncoder, feeds: readonly Feed[], options: FeedOptions): Promise<void> {
  const { expectedMs, untilMs = Infinity } = options;
  const pace = new Pace(options);
  const open = new Set(feeds);
  while (open.size > 0) {
    let feed: Feed | undefined;
    for (const each of open)
      if (!feed || (each.next?.timeMs ?? -Infinity) < (feed.next?.timeMs ?? -Infinity)) feed = each;
    const { next: item, inputs } = feed!;
    if (!item || item.timeMs >= untilMs) {
      open.delete(feed!);
      for (const input of inputs) await encoder.endInput(input);
      continue;
    }
    for (const input of inputs) {
      if ('frame' in item) await encoder.write(input, item);
      else for (const stream of encoder.inputs[input]!.streams) await encoder.writer.write({ ...item, stream });
    }
    if (pace.due) await pace.breathe(expectedMs > 0 ? Math.max(0, item.timeMs) / expectedMs : 0);
    feed!.advance();
  }
}

/** A file appears only once it is whole. Sinks get their packets as they come. */
export function withSinks<T>(
  target: string | readonly WriterSink[],
  options: OutputOptions,
  write: (sinks: readonly WriterSink[]) => Promise<T>,
): Promise<T> {
  if (typeof target !== 'string') return write(target);
  return createOutput(target, options, (temporary) => write([fileSink(temporary)]));
}
