import type { Sample } from '../asf/sample.js';

/** Send times that say nothing must not make a reader hold the whole file. */
const MAX_HELD_BYTES = 32 * 1024 * 1024;
const MAX_HELD_SAMPLES = 10_000;

/** Packets are in the order of sending. This merges their streams into the order of presentation. */
export class SampleSorter {
  private readonly queues: Sample[][];
  private heldBytes = 0;
  private heldSamples = 0;

  constructor(private readonly streams: readonly number[]) {
    this.queues = streams.map(() => []);
  }

  add(sample: Sample): void {
    this.queues[this.streams.indexOf(sample.stream)]!.push(sample);
    this.heldBytes += sample.size;
    this.heldSamples++;
  }

  /** The next sample, once no earlier one can still come: all up to `completeUntilMs` have been added. */
  take(completeUntilMs: number): Sample | undefined {
    let earliest: Sample[] | undefined;
    let everyStreamWaits = true;
    for (const queue of this.queues) {
      if (queue.length === 0) everyStreamWaits = false;
      else if (!earliest || queue[0]!.timeMs < earliest[0]!.timeMs) earliest = queue;
    }
    const full = this.heldBytes > MAX_HELD_BYTES || this.heldSamples > MAX_HELD_SAMPLES;
    if (!earliest || !(everyStreamWaits || full || earliest[0]!.timeMs <= completeUntilMs)) return undefined;
    this.heldBytes -= earliest[0]!.size;
    this.heldSamples--;
    return earliest.shift();
  }
}
