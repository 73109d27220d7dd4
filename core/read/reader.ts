import { AsfError } from '../asf/error.js';
import type { StreamInfo } from '../asf/layout.js';
import { DeliveryClock, type ClockMode } from './clock.js';
import type { Decoded } from './decoder.js';
import { Deliverer, PacketDemand, type Delivery, type ReadOptions } from './delivery.js';
import { listOutputs, type Output } from './outputs.js';
import { BEGINNING, checkRate, invalidRequest, resolvePosition, type Span, type StartPosition } from './position.js';
import type { PacketRun, Presentation } from './presentation.js';

/** Each function opens one entry. The reader closes what it opens. */
export type PlaylistEntries = readonly (() => Presentation | Promise<Presentation>)[];

export interface ReaderOptions<T extends Decoded = never> extends ReadOptions<T> {
  /** Default: `fast`. */
  clock?: ClockMode;
  /** Aborting it stops the reader, and makes a waiting `read` throw. */
  signal?: AbortSignal;
}

export type ReaderEvent<T extends Decoded = never> =
  | Delivery<T>
  /** With the caller's clock: all up to this `deliverTime` has been delivered. */
  | { kind: 'time'; timeMs: number }
  /** The playlist has moved on to this entry, whose times start again. */
  | { kind: 'entry'; timeMs: 0; entry: number };

/** From one `start` to its end. */
interface Pass<T extends Decoded> {
  span: Span;
  clock: DeliveryClock;
  items: AsyncGenerator<Delivery<T>, void>;
  stopper: AbortController;
  /** Read, but not yet due. */
  held?: Delivery<T>;
  reportedLimitMs?: number;
  positionMs: number;
}

/** Delivers the samples of any presentation or playlist in time order, by a clock. Iterate over it to get them. */
export class Reader<T extends Decoded = never> implements AsyncIterable<ReaderEvent<T>>, AsyncDisposable {
  state: 'new' | 'playing' | 'paused' | 'stopped' | 'closed' = 'new';
  /** The current playlist entry. */
  entry = 0;
  private playlist: PlaylistEntries | undefined;
  private deliverer: Deliverer<T>;
  private pass: Pass<T> | undefined;
  private wake: (() => void) | undefined;
  private lastRead: Promise<unknown> = Promise.resolve();
  private readonly onAbort = (): void => this.stop();

  /** The presentation stays open when the reader is closed. */
  constructor(
    presentation: Presentation,
    private readonly options: ReaderOptions<T> = {},
  ) {
    this.deliverer = new Deliverer(presentation, options);
    options.signal?.addEventListener('abort', this.onAbort);
  }

  /** Reads the entries one after another; a `playlist` position moves among them. */
  static async openPlaylist<T extends Decoded = never>(
    entries: PlaylistEntries,
    options?: ReaderOptions<T>,
  ): Promise<Reader<T>> {
    if (!entries[0]) throw invalidRequest('the playlist is empty');
    const first = await entries[0]();
    try {
      const reader = new Reader(first, options);
      reader.playlist = entries;
      return reader;
    } catch (error) {
      await first[Symbol.asyncDispose]();
      throw error;
    }
  }

  get presentation(): Presentation {
    return this.deliverer.presentation;
  }

  get outputs(): Output[] {
    return listOutputs(this.presentation.layout);
  }

  /** The streams that are delivered. */
  get streams(): StreamInfo[] {
    return this.deliverer.tracks.map((track) => track.stream);
  }

  /** Starts or seeks. Reading without it starts at the beginning. A request that is refused changes nothing. */
  async start(position: StartPosition = BEGINNING, { rate = 1 }: { rate?: number } = {}): Promise<void> {
    this.checkOpen();
    checkRate(rate);
    if (position.kind === 'playlist' && position.offset !== 0) await this.enter(position, rate);
    else this.begin(resolvePosition(this.presentation, position, rate), rate);
  }

  pause(): void {
    this.checkOpen();
    if (this.state === 'paused') return;
    if (this.state !== 'playing') throw invalidRequest('the reader is stopped, so it cannot pause');
    this.pass?.clock.pause();
    this.change('paused');
  }

  /** Carries on from a pause, at a new rate if one is given. */
  resume(options: { rate?: number } = {}): void {
    this.checkOpen();
    const { pass } = this;
    if (!pass) throw invalidRequest('the reader is stopped, so it cannot resume; start it instead');
    if ('durationMs' in options) throw invalidRequest('a resume cannot have a duration');
    const { rate = pass.clock.rate } = options;
    const turns = rate < 0 !== pass.span.backward;
    const span = resolvePosition(
      this.presentation,
      turns ? { kind: 'time', timeMs: pass.positionMs } : BEGINNING,
      rate,
    );
    if (turns) return this.begin(span, rate);
    pass.clock.pause();
    pass.clock.rate = rate;
    this.change('playing');
  }

  /** Ends the iteration. `start` begins again. */
  stop(): void {
    if (this.state === 'closed') return;
    this.endPass();
    this.change('stopped');
  }

  /** With the caller's clock, lets everything up to this time through, followed by a `time` event. */
  deliverTime(timeMs: number): void {
    if (this.options.clock !== 'caller') throw invalidRequest("deliverTime needs the clock 'caller'");
    if (!this.pass) throw invalidRequest('the reader is stopped; start it first');
    this.pass.clock.limitMs = timeMs;
    this.pass.reportedLimitMs = undefined;
    this.wake?.();
  }

  /** The next event when it is due, or undefined at the end and after `stop`. */
  read(): Promise<ReaderEvent<T> | undefined> {
    const result = this.lastRead.then(() => this.next());
    this.lastRead = result.catch(() => undefined);
    return result;
  }

  async *[Symbol.asyncIterator](): AsyncIterator<ReaderEvent<T>> {
    for (let event; (event = await this.read());) yield event;
  }

  async close(): Promise<void> {
    if (this.state === 'closed') return;
    this.endPass();
    this.change('closed');
    this.options.signal?.removeEventListener('abort', this.onAbort);
    await this.leave(this.deliverer);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  private async next(): Promise<ReaderEvent<T> | undefined> {
    this.options.signal?.throwIfAborted();
    if (this.state === 'new') await this.start();
    for (let pass; (pass = this.pass);) {
      const item = (pass.held ??= await this.fetch(pass));
      if (pass !== this.pass) continue;
      if (!item) return this.finish(pass);
      const { limitMs } = pass.clock;
      const delay = this.state === 'paused' ? Infinity : pass.clock.delayOf(item.timeMs);
      if (delay === 0) {
        pass.held = undefined;
        pass.positionMs = Math.max(0, item.timeMs);
        return item;
      }
      if (this.state === 'playing' && limitMs !== undefined && pass.reportedLimitMs === undefined) {
        return { kind: 'time', timeMs: (pass.reportedLimitMs = limitMs) };
      }
      await this.sleep(delay);
    }
    this.options.signal?.throwIfAborted();
    return undefined;
  }

  private async fetch(pass: Pass<T>): Promise<Delivery<T> | undefined> {
    try {
      const step = await pass.items.next();
      return step.done ? undefined : step.value;
    } catch (error) {
      if (pass !== this.pass) return undefined;
      this.stop();
      throw error;
    }
  }

  private async finish({ span, clock }: Pass<T>): Promise<ReaderEvent<T> | undefined> {
    this.stop();
    if (span.untilMs !== Infinity || !this.playlist?.[this.entry + 1]) return undefined;
    await this.enter({ kind: 'playlist', offset: 1 }, clock.rate);
    return { kind: 'entry', timeMs: 0, entry: this.entry };
  }

  private async enter(position: StartPosition & { kind: 'playlist' }, rate: number): Promise<void> {
    const entry = this.entry + position.offset;
    const open = this.playlist?.[entry];
    if (!open) throw new AsfError('out-of-range', `the playlist has no entry ${entry} (entries count from 0)`);
    const presentation = await open();
    const previous = this.deliverer;
    try {
      this.checkOpen();
      const span = resolvePosition(presentation, position, rate);
      this.deliverer = new Deliverer(presentation, this.options);
      this.entry = entry;
      this.begin(span, rate);
    } catch (error) {
      await presentation[Symbol.asyncDispose]();
      throw error;
    }
    await this.leave(previous);
  }

  private async leave(deliverer: Deliverer<T>): Promise<void> {
    deliverer[Symbol.dispose]();
    if (this.playlist) await deliverer.presentation[Symbol.asyncDispose]();
  }

  private begin(span: Span, rate: number): void {
    this.endPass();
    const stopper = new AbortController();
    const startMs = span.approximate || span.fromMs === 0 ? undefined : span.fromMs;
    const clock = new DeliveryClock(this.options.clock ?? 'fast', rate, startMs);
    const items = pull(this.deliverer, span, stopper.signal);
    this.pass = { span, clock, items, stopper, positionMs: span.fromMs };
    this.change('playing');
  }

  private endPass(): void {
    const { pass } = this;
    this.pass = undefined;
    if (pass?.held) this.deliverer.discard(pass.held);
    pass?.stopper.abort();
    // What an abandoned source has to say no longer matters.
    pass?.items.return().catch(() => undefined);
  }

  private change(state: Reader['state']): void {
    this.state = state;
    this.wake?.();
  }

  private sleep(delayMs: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = delayMs === Infinity ? undefined : setTimeout(resolve, Math.min(delayMs, 60_000));
      this.wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  private checkOpen(): void {
    if (this.state === 'closed') throw invalidRequest('the reader is closed');
  }
}

async function* pull<T extends Decoded>(
  deliverer: Deliverer<T>,
  span: Span,
  signal: AbortSignal,
): AsyncGenerator<Delivery<T>, void> {
  const steps = deliverer.deliver(span);
  let runs: AsyncIterator<PacketRun, undefined> | undefined;
  // The next pass uses the same decoders, so this one must let go of them at once.
  signal.addEventListener('abort', () => steps.return());
  try {
    for (let step = steps.next(); !step.done;) {
      const { value } = step;
      if (value instanceof PacketDemand) {
        if (value.open) {
          await runs?.return?.();
          runs = deliverer.presentation.packets({ ...value.open, reuseBuffers: true, signal })[Symbol.asyncIterator]();
        }
        step = steps.next((await runs?.next())?.value);
      } else {
        yield value;
        step = steps.next();
      }
    }
  } finally {
    steps.return();
    await runs?.return?.();
  }
}
