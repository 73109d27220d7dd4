/** `paced` delivers in real time, `fast` as quickly as it is asked, and `caller` up to each `deliverTime`. */
export type ClockMode = 'paced' | 'fast' | 'caller';

/** Says when each item is due. It starts with the first item that it is asked about. */
export class DeliveryClock {
  /** The caller's latest `deliverTime`. */
  limitMs: number | undefined;
  private anchor: { mediaMs: number; wallMs: number } | undefined;
  private pausedAtMs: number | undefined;

  constructor(
    private readonly mode: ClockMode,
    public rate: number,
    /** Items ahead of it, which only prime a decoder, are due at once. */
    private readonly startMs: number | undefined,
  ) {}

  /** Milliseconds to wait; Infinity until something changes. */
  delayOf(timeMs: number): number {
    if (this.mode === 'fast') return 0;
    if (this.mode === 'caller') {
      return this.limitMs !== undefined && (timeMs - this.limitMs) * this.rate <= 0 ? 0 : Infinity;
    }
    this.anchor ??= { mediaMs: this.pausedAtMs ?? this.startMs ?? timeMs, wallMs: performance.now() };
    return Math.max(0, this.anchor.wallMs + (timeMs - this.anchor.mediaMs) / this.rate - performance.now());
  }

  pause(): void {
    if (!this.anchor) return;
    this.pausedAtMs = this.anchor.mediaMs + (performance.now() - this.anchor.wallMs) * this.rate;
    this.anchor = undefined;
  }
}
