// The buffer model of ASF: data enters a bucket at its presentation time and leaves it at the bit rate.

/** Packets are sent at least this long before they are due, where the preroll allows it. */
const SAFETY_MS = 250;

/** Gives each packet the time at which the one before it has left the bucket. */
export class SendClock {
  /** Of the last packet. */
  sendTimeMs = 0;
  /** When the last packet has been sent. */
  endMs = 0;
  private bits = 0;
  private firstMs: number | undefined;

  /** @param bitrate with packet overhead; 0 when unknown */
  constructor(
    private readonly bitrate: number,
    private readonly prerollMs: number,
    private readonly packetSize: number,
  ) {}

  /** @param timeMs of the earliest sample in the packet, without preroll */
  next(timeMs: number): number {
    this.firstMs ??= timeMs;
    // A full bucket bursts rather than deliver a sample late.
    const deadline = timeMs + this.prerollMs - Math.min(SAFETY_MS, this.prerollMs / 2);
    this.sendTimeMs = Math.max(this.sendTimeMs, Math.floor(Math.min(Math.max(timeMs, this.endMs), deadline)));
    // Streams that keep to their declared rate never raise this; variable ones that understate it do.
    this.bits += this.packetSize * 8;
    const observed = (this.bits * 1000) / Math.max(1, timeMs - this.firstMs + this.prerollMs);
    const duration = this.bitrate > 0 ? (this.packetSize * 8000) / Math.max(this.bitrate, observed) : 0;
    this.endMs = Math.max(this.sendTimeMs, Math.min(this.endMs, deadline)) + duration;
    return this.sendTimeMs;
  }
}

const SLOT_MS = 500;

/** Measures a stream, so that a variable one can declare the bucket that it really needs. */
export class BucketMeter {
  bytes = 0;
  largestSample = 0;
  samples = 0;
  private readonly slots: { timeMs: number; bytes: number }[] = [];

  add(timeMs: number, size: number): void {
    this.bytes += size;
    this.samples++;
    this.largestSample = Math.max(this.largestSample, size);
    const slot = this.slots.at(-1);
    if (slot && timeMs < slot.timeMs + SLOT_MS) slot.bytes += size;
    else this.slots.push({ timeMs, bytes: size });
  }

  /** The buffer window at `bitrate`, overstated by at most half a second. */
  windowAt(bitrate: number): number {
    let [level, highest, previousMs] = [0, 0, 0];
    for (const { timeMs, bytes } of this.slots) {
      level = Math.max(0, level - (timeMs - previousMs)) + (bytes * 8000) / bitrate;
      highest = Math.max(highest, level);
      previousMs = timeMs;
    }
    return Math.ceil(highest);
  }
}
