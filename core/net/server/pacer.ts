import type { Layout } from '../../asf/layout.js';

export interface FastStart {
  /** This much content goes out ahead of the clock. */
  durationMs: number;
  /** At this many bits a second; by default at once. */
  bitrate?: number;
}

/** A longer step in send time is taken for damage, and not waited out. */
const MAX_STEP_MS = 10_000;
export const MAX_FAST_START_MS = 10_000;

export function bitrateOf(layout: Layout): number {
  const sum = layout.streams.reduce((total, stream) => total + (stream.networkBitrate ?? stream.bitrate), 0);
  return layout.properties.maxBitrate || sum;
}

/** Says when each packet is due. All times count from one start, so that delays never add up. */
export class Pacer {
  /** Content sent so far. */
  positionMs = 0;
  private latestSendTime?: number;
  private startedAt = performance.now();
  private readonly burstMs: number;
  private readonly burstSpeed: number;

  /** Without a wish from the client, the fast start fills the buffer that the header asks for. */
  constructor(
    layout: Layout,
    private readonly speed: number,
    fastStart?: FastStart,
  ) {
    this.burstMs = Math.min(fastStart?.durationMs ?? Math.max(layout.prerollMs, 2000), MAX_FAST_START_MS);
    this.burstSpeed = Math.max(speed, (fastStart?.bitrate ?? Infinity) / (bitrateOf(layout) || 1));
  }

  advanceTo(sendTime: number): void {
    if (this.latestSendTime === undefined) this.startedAt = performance.now();
    const step = sendTime - (this.latestSendTime ?? sendTime);
    if (step < 0 && step > -MAX_STEP_MS) return;
    this.positionMs += Math.min(Math.max(step, 0), MAX_STEP_MS);
    this.latestSendTime = sendTime;
  }

  /** How long until the latest packet is due. */
  get waitMs(): number {
    const burst = Math.min(this.positionMs, this.burstMs);
    return this.startedAt + burst / this.burstSpeed + (this.positionMs - burst) / this.speed - performance.now();
  }

  /** How far sending is behind real time; negative while it is ahead. */
  get lagMs(): number {
    return performance.now() - this.startedAt - this.positionMs;
  }
}
