// Puts the samples of several streams into time order, holding them no longer than it must.
import type { StreamInfo } from '../asf/layout.js';
import type { BufferPool } from './buffer-pool.js';

/** A compressed sample to write. A `Sample` from the reader is one. */
export interface WriterSample {
  stream: number;
  /** Without preroll. */
  timeMs: number;
  data: Uint8Array;
  /** Default: true, except for video. */
  keyFrame?: boolean;
  /** Counts towards the duration of the file. Default: nominal for the stream. */
  durationMs?: number;
  /** The payload extensions, in the order that the stream declares them. */
  extensionData?: Uint8Array;
}

/** Past this, order gives way to memory. */
const MAX_HELD_BYTES = 128 * 1024 * 1024;

class Queue {
  samples: (WriterSample | undefined)[] = [];
  next = 0;
  /** How far the stream has come. */
  reachedMs = -Infinity;

  /** @param awaited sound and video are waited for; a script or data stream may stay silent for ever */
  constructor(public awaited: boolean) {}

  shift(): void {
    this.samples[this.next++] = undefined;
    if (this.next < 1024 || this.next * 2 < this.samples.length) return;
    this.samples = this.samples.slice(this.next);
    this.next = 0;
  }
}

export class Interleaver {
  private readonly byStream = new Map<number, Queue>();
  private readonly queues: Queue[];
  private newestMs = -Infinity;
  private heldBytes = 0;

  constructor(
    streams: readonly StreamInfo[],
    private readonly toleranceMs: number,
    private readonly pool: BufferPool,
    private readonly deliver: (sample: WriterSample) => void,
  ) {
    for (const { number, audio, video } of streams) this.byStream.set(number, new Queue(!!(audio ?? video)));
    this.queues = [...this.byStream.values()];
  }

  /** Keeps no reference to `sample.data`, unless the pool lent it. */
  add(sample: WriterSample): void {
    const queue = this.byStream.get(sample.stream)!;
    queue.reachedMs = Math.max(queue.reachedMs, sample.timeMs);
    if (queue.awaited) this.newestMs = Math.max(this.newestMs, sample.timeMs);
    const horizonMs = this.horizon();
    if (this.heldBytes === 0 && sample.timeMs <= horizonMs) return this.pass(sample);
    let { data } = sample;
    if (!this.pool.owns(data)) (data = this.pool.allocate(data.length)).set(sample.data);
    queue.samples.push({
      ...sample,
      data,
      extensionData: sample.extensionData && Uint8Array.from(sample.extensionData),
    });
    this.heldBytes += data.length;
    this.release(horizonMs);
  }

  /** Stops waiting for a stream. */
  endStream(stream: number): void {
    this.byStream.get(stream)!.awaited = false;
    this.release(this.horizon());
  }

  /** Delivers everything up to a time. */
  release(untilMs = Infinity): void {
    while (this.heldBytes > 0) {
      let first: Queue | undefined;
      let sample: WriterSample | undefined;
      for (const queue of this.queues) {
        const head = queue.samples[queue.next];
        if (head && (!sample || head.timeMs < sample.timeMs)) [first, sample] = [queue, head];
      }
      if (!first || !sample || (sample.timeMs > untilMs && this.heldBytes <= MAX_HELD_BYTES)) return;
      first.shift();
      this.heldBytes -= sample.data.length;
      this.pass(sample);
    }
  }

  /** No sample earlier than this is still expected. */
  private horizon(): number {
    let slowestMs = Infinity;
    for (const queue of this.queues) if (queue.awaited) slowestMs = Math.min(slowestMs, queue.reachedMs);
    return Math.max(slowestMs, this.newestMs - this.toleranceMs);
  }

  private pass(sample: WriterSample): void {
    this.deliver(sample);
    this.pool.release(sample.data);
  }
}
