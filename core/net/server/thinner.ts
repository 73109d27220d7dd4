// Decides how much to leave out for a client whose link is too slow.
import type { Layout } from '../../asf/layout.js';
import { selectionSteps, type StreamLevel } from '../../profile/selection.js';
import { STREAM_LEVELS } from '../packets/filter.js';

interface ThinningStep {
  levels: ReadonlyMap<number, StreamLevel>;
  bitrate: number;
}

/** A client that loses this much more against real time is thinned one step further. */
const SLIP_MS = 1000;
const FIRST_RETRY_MS = 10_000;
const LAST_RETRY_MS = 160_000;

/** From what the client asked for, which may be several alternatives at once, down to the least worth sending. */
function thinningSteps(layout: Layout, wanted: ReadonlyMap<number, StreamLevel>): ThinningStep[] {
  const streams = [...wanted.keys()].filter((stream) => wanted.get(stream) !== 'off');
  const mandatory = new Set(layout.priorities.filter((each) => each.mandatory).map((each) => each.stream));
  const steps: ThinningStep[] = [{ levels: wanted, bitrate: Infinity }];
  for (const selection of selectionSteps(layout, { streams })) {
    const previous = steps.at(-1)!;
    const levels = new Map(wanted);
    for (const { number, level } of selection.streams) {
      const lower = STREAM_LEVELS.indexOf(level) > STREAM_LEVELS.indexOf(wanted.get(number) ?? 'off');
      if (lower && !mandatory.has(number)) levels.set(number, level);
    }
    if (streams.every((stream) => levels.get(stream) === 'off')) break;
    if (streams.every((stream) => levels.get(stream) === previous.levels.get(stream)))
      previous.bitrate = selection.bitrate;
    else steps.push({ levels, bitrate: selection.bitrate });
  }
  return steps;
}

export class Thinner {
  private steps: ThinningStep[] = [];
  private step = 0;
  /** The best step that the link is said to carry. */
  private bestStep = 0;
  /** A client that is held up while further behind than this is thinned. */
  private toleratedLagMs = 0;
  private calmSince = 0;
  private retryMs = FIRST_RETRY_MS;
  private retrying = false;

  constructor(
    private readonly layout: Layout,
    private readonly enabled: boolean,
    private readonly bandwidth?: number,
  ) {}

  get levels(): ReadonlyMap<number, StreamLevel> {
    return this.steps[this.step]?.levels ?? new Map();
  }

  select(wanted: ReadonlyMap<number, StreamLevel>): void {
    this.steps = this.enabled ? thinningSteps(this.layout, wanted) : [{ levels: wanted, bitrate: 0 }];
    const fitting = this.steps.findIndex((step) => step.bitrate <= (this.bandwidth || Infinity));
    this.step = this.bestStep = fitting < 0 ? this.steps.length - 1 : fitting;
  }

  /**
   * Called after each write. Returns whether the levels have changed.
   * @param blocked the write had to wait for the client; a lag without that is the source's fault
   */
  observe(lagMs: number, blocked: boolean, now = performance.now()): boolean {
    this.toleratedLagMs = Math.max(0, Math.min(this.toleratedLagMs, lagMs + SLIP_MS));
    if (blocked) this.calmSince = now;
    if (blocked && lagMs > this.toleratedLagMs && this.step < this.steps.length - 1) {
      if (this.retrying) this.retryMs = Math.min(this.retryMs * 2, LAST_RETRY_MS);
      this.retrying = false;
      this.toleratedLagMs = lagMs + SLIP_MS;
      this.step++;
      return true;
    }
    if (now - this.calmSince < this.retryMs || this.step === this.bestStep) return false;
    this.retrying = true;
    this.calmSince = now;
    this.step--;
    return true;
  }
}
