import { AsfError } from '../asf/error.js';
import type { StreamInfo } from '../asf/layout.js';
import type { Decoded } from './decoder.js';
import { Deliverer, PacketDemand, type Delivery, type ReadOptions } from './delivery.js';
import type { FilePresentation } from './file.js';
import { listOutputs, type Output } from './outputs.js';
import { BEGINNING, invalidRequest, resolvePosition, type Span, type StartPosition } from './position.js';
import type { PacketRun } from './presentation.js';

/** Pulls samples from a file in time order, without promises. It leaves the file open when it is closed. */
export class SyncReader<T extends Decoded = never> implements Iterable<Delivery<T>>, Disposable {
  readonly outputs: readonly Output[];
  /** The streams that are delivered. */
  readonly streams: readonly StreamInfo[];
  private readonly deliverer: Deliverer<T>;
  private items: Generator<Delivery<T>, void> | undefined;
  /** What was passed over on the way to the next item of one stream. */
  private waiting: Delivery<T>[] = [];
  private closed = false;

  constructor(
    readonly file: FilePresentation,
    options: ReadOptions<T> = {},
  ) {
    this.deliverer = new Deliverer(file, options);
    this.outputs = listOutputs(file.layout);
    this.streams = this.deliverer.tracks.map((track) => track.stream);
  }

  /** Moves to a position. Reading without it starts at the beginning. Only the sign of `rate` matters here. */
  start(position: StartPosition = BEGINNING, { rate = 1 }: { rate?: number } = {}): this {
    if (this.closed) throw invalidRequest('the reader is closed');
    if (position.kind === 'playlist' && position.offset !== 0) {
      throw new AsfError('out-of-range', 'a single file has no other playlist entry');
    }
    const span = resolvePosition(this.file, position, rate);
    this.stop();
    this.items = this.pull(span);
    return this;
  }

  /** The next item, or undefined at the end. With `stream`, the next of that stream; the others wait their turn. */
  read(stream?: number): Delivery<T> | undefined {
    if (stream !== undefined && !this.streams.some((each) => each.number === stream)) {
      throw invalidRequest(`stream ${stream} is not selected`);
    }
    const matches = (item: Delivery<T>): boolean =>
      stream === undefined || ('stream' in item && item.stream === stream);
    const early = this.waiting.findIndex(matches);
    if (early >= 0) return this.waiting.splice(early, 1)[0];
    if (!this.items) this.start();
    for (let step = this.items!.next(); !step.done; step = this.items!.next()) {
      if (matches(step.value)) return step.value;
      this.waiting.push(step.value);
    }
    return undefined;
  }

  *[Symbol.iterator](): Iterator<Delivery<T>> {
    for (let item; (item = this.read());) yield item;
  }

  close(): void {
    this.stop();
    this.closed = true;
    this.deliverer[Symbol.dispose]();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  private stop(): void {
    for (const item of this.waiting.splice(0)) this.deliverer.discard(item);
    this.items?.return();
    this.items = undefined;
  }

  private *pull(span: Span): Generator<Delivery<T>, void> {
    const steps = this.deliverer.deliver(span);
    let runs: Iterator<PacketRun, undefined> | undefined;
    try {
      for (let step = steps.next(); !step.done;) {
        const { value } = step;
        if (value instanceof PacketDemand) {
          const from = value.open?.from;
          if (value.open) runs = this.file.runs(from && 'packet' in from ? from.packet : 0);
          step = steps.next(runs?.next().value);
        } else {
          yield value;
          step = steps.next();
        }
      }
    } finally {
      steps.return();
    }
  }
}
