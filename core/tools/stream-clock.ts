import type { StreamInfo } from '../asf/layout.js';
import type { Sample } from '../asf/sample.js';

/** Sound and video run without a break and set the clock; scripts, pictures and data come when they please. */
export const isContinuous = (stream: StreamInfo): boolean => stream.audio !== undefined || stream.type === 'video';

/** A longer step between two samples is a pause, not the length of the first. */
const LONGEST_SAMPLE_MS = 10_000;
const LONGEST_FRAME_MS = 1000;
const DURATION_SLACK_MS = 2000;
/** A last picture may stay on the screen this long. */
const STILL_TAIL_MS = 60_000;

/** Follows the times of one stream's samples. */
export class StreamClock {
  samples = 0;
  firstMs = 0;
  lastMs = 0;
  /** About how long the last sample lasts. */
  lengthMs = 0;
  shortestStepMs = Infinity;
  longestStepMs = 0;

  constructor(readonly stream: StreamInfo) {}

  get endMs(): number {
    return this.lastMs + this.lengthMs;
  }

  add({ timeMs, durationMs }: Pick<Sample, 'timeMs' | 'durationMs'>): void {
    const stepMs = timeMs - this.lastMs;
    if (this.samples++ === 0) this.firstMs = timeMs;
    else if (stepMs >= 0 && stepMs <= LONGEST_SAMPLE_MS) {
      if (stepMs < this.shortestStepMs) this.shortestStepMs = stepMs;
      if (stepMs > this.longestStepMs) this.longestStepMs = stepMs;
    }
    this.lastMs = timeMs;
    // Many writers give every frame a duration of 0 or 1 ms.
    if (durationMs > 1) this.lengthMs = Math.min(durationMs, LONGEST_SAMPLE_MS);
    else if (this.samples > 1 && stepMs > 0 && stepMs <= LONGEST_FRAME_MS) this.lengthMs = stepMs;
  }
}

/** The streams that tell how long a file is. */
export function leadingClocks(clocks: readonly StreamClock[]): StreamClock[] {
  const used = clocks.filter((clock) => clock.samples > 0);
  const continuous = used.filter((clock) => isContinuous(clock.stream));
  return continuous.length > 0 ? continuous : used;
}

export function endOf(clocks: readonly StreamClock[]): number {
  return Math.max(0, ...leadingClocks(clocks).map((clock) => clock.endMs));
}

/** How a declared duration compares with the samples, allowing for what the last one may hold. */
export function judgeDuration(durationMs: number, clocks: readonly StreamClock[]): 'right' | 'too-short' | 'too-long' {
  const leading = leadingClocks(clocks);
  if (durationMs + DURATION_SLACK_MS < Math.max(0, ...leading.map((clock) => clock.lastMs))) return 'too-short';
  const reach = ({ stream, endMs, longestStepMs, samples }: StreamClock): number =>
    endMs + (stream.audio ? DURATION_SLACK_MS + (samples > 1 ? longestStepMs : LONGEST_SAMPLE_MS) : 0);
  const hasSound = leading.some((clock) => clock.stream.audio);
  const lastEventMs = Math.max(0, ...clocks.map((clock) => clock.lastMs));
  const latestMs = Math.max(lastEventMs, ...leading.map(reach)) + (hasSound ? DURATION_SLACK_MS / 2 : STILL_TAIL_MS);
  return durationMs > latestMs ? 'too-long' : 'right';
}

/** The time that counts as 0 in a capture, whose clock may have run since the broadcast began. */
export function captureStart(clocks: readonly StreamClock[]): number {
  const firstMs = Math.min(...leadingClocks(clocks).map((clock) => clock.firstMs));
  return firstMs > LONGEST_FRAME_MS && firstMs < Infinity ? firstMs : 0;
}
