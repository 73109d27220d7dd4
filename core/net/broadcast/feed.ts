// Feeds a writer's sinks from files in real time, without re-encoding.
import { setImmediate as yieldToOthers, setTimeout as sleep } from 'node:timers/promises';
import { AsfError, codeOf, messageOf } from '../../asf/error.js';
import { ObjectGuid } from '../../asf/guids.js';
import { findObjects, replaceObject, type Header } from '../../asf/header.js';
import type { WriterSink } from '../../write/sink.js';
import { AsfWriter } from '../../write/writer.js';
import type { StreamHeader } from '../client/link.js';
import { locationUrl, walkLocation } from '../playlist/walk.js';
import { continuationOf, type Continuation } from '../splice/continuation.js';
import { readItem, readParts, type Batch } from '../splice/read-parts.js';
import { isUrl, withoutCredentials } from '../urls.js';
import { openWritten, type WrittenSource } from './written.js';

/** A file, a playlist, a stream's address, or content that is written as it is needed. */
export type BroadcastSource = string | WrittenSource;

export interface FeedOptions {
  /** Starts again after the last source, with times that keep rising. */
  loop?: boolean;
  /** Ends the broadcast cleanly. */
  signal?: AbortSignal;
  /** A multiple of real time. */
  speed?: number;
  onProgress?(progress: { location: string; timeMs: number }): void;
  /** A source failed and was skipped, or could not keep up. Each message comes once. */
  onWarning?(message: string): void;
}

const RUN_BYTES = 4096;
const MAX_WARNINGS = 100;
/** After a longer hold-up, such as a computer that slept, the feed goes on from where it was instead of racing. */
const MAX_CATCH_UP_MS = 10_000;

function named(location: string, error: unknown): AsfError {
  const message = messageOf(error);
  const text = message.startsWith(location) ? message : `${withoutCredentials(location)}: ${message}`;
  return new AsfError(codeOf(error) ?? 'io', text, { cause: error });
}

function fitBehind(first: StreamHeader, next: StreamHeader): Continuation {
  if (next.layout.encrypted)
    throw new AsfError('encrypted', 'content protected by DRM cannot be broadcast, only shared on demand');
  try {
    return continuationOf(first, next);
  } catch (error) {
    throw new AsfError('unlike-files', `${messageOf(error)}, as encoding live with a profile makes them`, {
      cause: error,
    });
  }
}

/** Throws, naming the file, for the first one that cannot be broadcast behind the others. Addresses are not tried. */
export async function checkBroadcastSources(sources: readonly BroadcastSource[]): Promise<void> {
  if (sources.length === 0) throw new AsfError('invalid-argument', 'name at least one file to broadcast');
  let first: StreamHeader | undefined;
  for (const source of sources) {
    if (typeof source !== 'string' || isUrl(source)) continue;
    let location = source;
    try {
      for await (const item of walkLocation(locationUrl(source), { allowAddress: () => false })) {
        if ('error' in item && codeOf(item.error) === 'address-refused') continue;
        if ('error' in item) throw item.error;
        await using presentation = item.presentation;
        location = item.location.endsWith(source) ? source : item.location;
        fitBehind((first ??= presentation), presentation);
        if (presentation.packetCount === 0) throw new AsfError('no-media', 'it holds no media');
      }
    } catch (error) {
      throw named(location, error);
    }
  }
}

/** Markers and header commands are tied to one play of one file. */
function broadcastHeader(header: Header): Header {
  const timed = [ObjectGuid.Marker, ObjectGuid.ScriptCommand].flatMap((guid) => findObjects(header, guid));
  return timed.reduce((rest, object) => replaceObject(rest, object), header);
}

class Feed {
  private writer?: AsfWriter;
  private first?: StreamHeader;
  /** Where the current part starts in the broadcast. */
  offsetMs = 0;
  /** Of the last source that was skipped. */
  failure?: AsfError;
  private startedAt = 0;
  private readonly warnings = new Set<string>();

  constructor(
    private readonly sinks: readonly WriterSink[],
    private readonly options: FeedOptions,
    private readonly keepEvents: boolean,
  ) {}

  async play(source: BroadcastSource): Promise<void> {
    try {
      await this.sendAll(source);
    } catch (error) {
      if (!this.options.signal?.aborted) this.skip(typeof source === 'string' ? source : source.name, error);
    }
  }

  async end(error?: unknown): Promise<void> {
    await (error === undefined ? this.writer?.end() : this.writer?.abort(error));
  }

  private async *read(source: BroadcastSource): AsyncGenerator<Batch> {
    const { signal, speed } = this.options;
    const onFailure = (error: unknown, { location }: { location: string }): void => this.skip(location, error);
    const options = { signal, speed, mendJumps: true, runBytes: RUN_BYTES, onFailure };
    if (typeof source === 'string') return yield* readParts(source, options);
    yield* readItem({ presentation: await openWritten(source, signal), location: source.name }, Infinity, options);
  }

  private async sendAll(source: BroadcastSource): Promise<void> {
    let current: { part: Batch['part']; follow?: Continuation } | undefined;
    for await (const batch of this.read(source)) {
      if (batch.part !== current?.part) current = { part: batch.part, follow: this.admit(batch) };
      if (current.follow) await this.send(batch, current.follow);
      else if (batch.live || typeof source !== 'string') return;
    }
  }

  private skip(location: string, error: unknown): void {
    this.failure = named(location, error);
    this.warn(this.failure.message);
  }

  /** Until something plays, a failure may yet become the broadcast's own error. */
  private warn(message: string): void {
    if (this.warnings.has(message) || this.warnings.size >= MAX_WARNINGS) return;
    this.warnings.add(message);
    if (this.writer) this.options.onWarning?.(message);
  }

  /** Undefined for a part that cannot follow. */
  private admit({ part: { content }, location }: Batch): Continuation | undefined {
    let follow: Continuation;
    try {
      follow = fitBehind(this.first ?? content, content);
    } catch (error) {
      return void this.skip(location, error);
    }
    if (this.writer) return follow;
    this.first = content;
    const header = this.keepEvents ? content.header : broadcastHeader(content.header);
    this.writer = new AsfWriter(header, { sinks: this.sinks, syncToleranceMs: 0 });
    this.startedAt = performance.now();
    for (const message of this.warnings) this.options.onWarning?.(message);
    return follow;
  }

  /** Every wait counts from the start of the broadcast, so that no delay adds up over the laps. */
  private async send({ part, samples, run, live, location, lengthMs = 0 }: Batch, follow: Continuation): Promise<void> {
    const { signal, speed = 1 } = this.options;
    // Send times say when a player needs each packet; those that stray from the samples' own times are not believed.
    const earliest = part.latestMs - part.content.layout.prerollMs - 1000;
    const timeMs = this.offsetMs + Math.min(Math.max(part.sendTimeMs, earliest), part.latestMs);
    const waitMs = this.startedAt + timeMs / speed - performance.now();
    const behind = !live && waitMs < -MAX_CATCH_UP_MS;
    if (behind) this.warn(`${location}: it could not be sent in real time, so players had to wait`);
    if (live || behind) this.startedAt -= waitMs;
    // A feed that is catching up still lets the server run.
    else await (waitMs > 0 ? sleep(waitMs, undefined, { signal }).catch(() => undefined) : yieldToOthers());
    for (const sample of samples) this.writer?.push(follow(sample, this.offsetMs));
    await this.writer?.drain();
    this.options.onProgress?.({ location, timeMs });
    if (!run) this.offsetMs += lengthMs;
  }
}

/** Sends sources of one format to the sinks, one after another. Resolves at the end. */
export async function feedBroadcast(
  sources: readonly BroadcastSource[],
  sinks: readonly WriterSink[],
  options: FeedOptions = {},
): Promise<void> {
  const { loop, signal } = options;
  await checkBroadcastSources(sources);
  const feed = new Feed(sinks, options, sources.length === 1 && !loop);
  try {
    do {
      const lapStartMs = feed.offsetMs;
      for (const source of sources) if (!signal?.aborted) await feed.play(source);
      if (feed.offsetMs === lapStartMs && !signal?.aborted)
        throw feed.failure ?? new AsfError('no-media', 'the sources hold no media');
    } while (loop && !signal?.aborted);
  } catch (error) {
    await feed.end(error);
    throw error;
  }
  await feed.end();
}
