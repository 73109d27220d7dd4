// The files that the player has open. Every request names its file by path, so nothing is lost with this process.
import fs from 'node:fs';
import { explainingIoErrors } from '../../io/errors.js';
import { FileSource, sameStamp, stampOf } from '../../io/source.js';
import { openFile, type FilePresentation } from '../../read/file.js';
import { loadAv } from '../av.js';
import { pictureStream } from '../decode/frame.js';
import { StillDecoder } from '../decode/stills.js';
import type { DecodedFrame } from '../decode/video.js';
import { Camera } from './camera.js';
import type { Box, Shot } from './types.js';

export interface StillRequest {
  path: string;
  stream: number;
  timeMs: number;
  /** Pictures to go forward, or back, from the one on show at `timeMs`. It stops at either end. */
  step?: number | undefined;
  box: Box;
}

export interface Lease extends Disposable {
  readonly path: string;
  readonly file: FilePresentation;
}

interface Scrubber {
  lease: Lease;
  stills: StillDecoder;
  camera: Camera;
}

/** A decoder is kept between scrubs, because the next picture is usually near the last. */
const KEPT_SCRUBBERS = 2;
const IDLE_MS = 20_000;

async function stepFrom(
  stills: StillDecoder,
  { timeMs, step = 0 }: StillRequest,
  signal?: AbortSignal,
): Promise<DecodedFrame> {
  let shownMs = timeMs;
  for (let left = Math.abs(step); left > 0; left--) {
    const fromMs = (await stills.at(shownMs, signal)).timeMs;
    const next = await (step > 0 ? stills.after(fromMs, signal) : stills.at(fromMs - 1, signal));
    if (!next || next.timeMs === fromMs) break;
    shownMs = next.timeMs;
  }
  return stills.at(shownMs, signal);
}

export class OpenFiles {
  private readonly leases = new Set<Lease>();
  private scrubbers: Scrubber[] = [];
  private queue: Promise<unknown> = Promise.resolve();
  private idleTimer: NodeJS.Timeout | undefined;

  open(path: string): Lease {
    const file = openFile(path);
    const lease = { path, file, [Symbol.dispose]: () => void (this.leases.delete(lease) && file.close()) };
    this.leases.add(lease);
    return lease;
  }

  /** Closes a file under all who read it, so that it can be replaced on any system. */
  release(path: string): Promise<void> {
    return this.inTurn(() => {
      this.closeScrubbers((each) => each.lease.path === path);
      for (const lease of this.leases) if (lease.path === path) lease[Symbol.dispose]();
    });
  }

  /** The exact picture at a time. */
  still(request: StillRequest, signal?: AbortSignal): Promise<Shot> {
    return this.inTurn(async () => {
      signal?.throwIfAborted();
      const { stills, camera } = await this.scrubberFor(request);
      return camera.shoot(await stepFrom(stills, request, signal), request.box);
    });
  }

  /** For each time, a small picture from at most `slackMs` earlier. A key frame in that reach costs one decoding. */
  async *thumbnails(
    { path, stream, box }: Omit<StillRequest, 'timeMs'>,
    times: readonly number[],
    slackMs: number,
    signal?: AbortSignal,
  ): AsyncGenerator<{ forMs: number; shot: Shot }> {
    const av = await loadAv();
    using lease = this.open(path);
    using stills = new StillDecoder(av, lease.file, pictureStream(lease.file, stream));
    using camera = new Camera(av, 'moving');
    for (const forMs of times) yield { forMs, shot: camera.shoot(await stills.near(forMs, slackMs, signal), box) };
  }

  /** Lets stills, which a person is waiting for, go ahead of each step of background work. */
  async *inBackground<T>(steps: Iterable<T> | AsyncIterable<T>): AsyncGenerator<T> {
    await this.queue;
    for await (const step of steps) {
      yield step;
      await this.queue;
    }
  }

  private inTurn<T>(work: () => T | Promise<T>): Promise<T> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => undefined);
    return result;
  }

  private async scrubberFor({ path, stream }: StillRequest): Promise<Scrubber> {
    const av = await loadAv();
    clearTimeout(this.idleTimer);
    this.idleTimer = setTimeout(() => void this.inTurn(() => this.closeScrubbers(() => true)), IDLE_MS).unref();
    const stamp = await explainingIoErrors(async () => stampOf(fs.statSync(path)));
    const isCurrent = ({ source }: FilePresentation): boolean =>
      source instanceof FileSource && sameStamp(source.stamp, stamp);
    this.closeScrubbers(({ lease }) => lease.path === path && !isCurrent(lease.file));
    const kept = this.scrubbers.find((each) => each.lease.path === path && each.stills.stream.number === stream);
    if (kept) return kept;

    this.closeScrubbers((_, i) => i >= KEPT_SCRUBBERS - 1);
    const lease = this.open(path);
    try {
      const stills = new StillDecoder(av, lease.file, pictureStream(lease.file, stream));
      this.scrubbers.unshift({ lease, stills, camera: new Camera(av, 'still') });
      return this.scrubbers[0]!;
    } catch (error) {
      lease[Symbol.dispose]();
      throw error;
    }
  }

  private closeScrubbers(test: (scrubber: Scrubber, index: number) => boolean): void {
    const closing = this.scrubbers.filter(test);
    this.scrubbers = this.scrubbers.filter((each) => !closing.includes(each));
    for (const { stills, camera, lease } of closing) for (const part of [stills, camera, lease]) part[Symbol.dispose]();
  }
}
