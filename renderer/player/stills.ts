// The picture of a player that stands still or is being dragged.
import type { Box, Shot } from '../../core/codec/preview/types.js';
import { reading } from './access.js';
import { playerApi, type Source } from './api.js';
import { develop, type Picture } from './pictures.js';

export interface StillWish {
  source: Source;
  stream: number;
  timeMs: number;
  /** Pictures to go on, or back, from that time. */
  step: number;
  box: Box;
}

interface StillListener {
  /** @param settled no later wish is waiting */
  onPicture(picture: Picture, wish: StillWish, settled: boolean): void;
  onError(error: unknown): void;
}

/** A stream has no stills, so it is played up to its first picture. */
async function fetchShot(
  { source, stream, timeMs, step, box }: StillWish,
  signal: AbortSignal,
): Promise<Shot | undefined> {
  if ('path' in source) return playerApi.call('still', { path: source.path, stream, timeMs, step, box }, signal);
  const request = { source, video: stream, fromMs: timeMs, rate: 1, box, sampleRate: 48_000 };
  for await (const { shots } of playerApi.stream('feed', request, signal)) if (shots[0]) return shots[0];
  return undefined;
}

/** One request is under way at a time, and of those that wait only the latest counts. Steps add up. */
export class Stills {
  private waiting: StillWish | undefined;
  private running: { wish: StillWish; stopper: AbortController } | undefined;
  /** The waiting steps count from the picture that is under way. */
  private chained = false;

  constructor(private readonly listener: StillListener) {}

  ask(wish: StillWish): void {
    const { waiting, running } = this;
    if (wish.step !== 0 && waiting) this.waiting = { ...waiting, step: waiting.step + wish.step };
    else [this.waiting, this.chained] = [wish, wish.step !== 0 && !!running];
    if (!running) void this.work();
  }

  cancel(): void {
    this.running?.stopper.abort();
    this.running = this.waiting = undefined;
  }

  private async work(): Promise<void> {
    for (let wish; (wish = this.take());) {
      const stopper = new AbortController();
      this.running = { wish, stopper };
      try {
        const asked = wish;
        const shot = await reading(wish.source, stopper.signal, (signal) => fetchShot(asked, signal));
        const picture = shot && (await develop(shot));
        if (stopper.signal.aborted) return picture?.bitmap.close();
        const { waiting } = this;
        if (picture && waiting && this.chained) waiting.timeMs = Math.max(0, picture.timeMs);
        if (picture) this.listener.onPicture(picture, wish, !waiting || this.chained);
      } catch (error) {
        if (stopper.signal.aborted) return;
        this.listener.onError(error);
      }
    }
    this.running = undefined;
  }

  private take(): StillWish | undefined {
    const wish = this.waiting;
    this.waiting = undefined;
    return wish;
  }
}
