// One stream or file as samples that count from zero, ready to be joined to others.
import { SampleAssembler } from '../../asf/assembler.js';
import type { Sample } from '../../asf/sample.js';
import type { PacketRun } from '../../read/presentation.js';
import type { StreamHeader } from '../client/link.js';
import { PacketFilter } from '../packets/filter.js';

export interface PartOptions {
  /** The first packet is not the start of the content. */
  midStream: boolean;
  /** Time that jumps is moved to follow on, as after a broadcast has begun anew. */
  mendJumps: boolean;
  /** Where the wanted span starts on the content's own clock, and its length. */
  startMs?: number;
  limitMs?: number;
}

/** Streams run at most this far apart, beyond the preroll. */
const SKEW_MS = 1000;
/** Frames that are stored out of order go back less than this. */
const BACKWARD_JUMP_MS = 2000;
const FORWARD_JUMP_MS = 600_000;
const MAX_HELD_SAMPLES = 2000;

export class Part {
  /** The time in the content that counts as zero. */
  originMs?: number;
  /** Where the samples so far end. */
  endMs = 0;
  /** Of the latest packet, counted from the first. */
  sendTimeMs = 0;
  packetCount = 0;
  /** Samples or packets that were damaged or never arrived. */
  losses = 0;
  private readonly filter: PacketFilter;
  private readonly assembler: SampleAssembler;
  /** Sound and video, which set the clock, each with its latest time. */
  private readonly latest = new Map<number, number | undefined>();
  private held: Sample[] = [];
  private nextPacket?: number;
  private firstSendTime?: number;

  constructor(
    readonly content: StreamHeader,
    private readonly options: PartOptions,
  ) {
    const { layout } = content;
    this.filter = new PacketFilter(layout, options.midStream);
    this.assembler = new SampleAssembler(layout, {
      onSample: (sample) => this.held.push(sample),
      onLoss: ({ kind }) => (this.losses += Number(kind !== 'missing-packets')),
    });
    const media = layout.streams.filter((stream) => stream.audio ?? stream.video);
    for (const { number } of media.length > 0 ? media : layout.streams) this.latest.set(number, undefined);
  }

  /** The latest time of any sound or video. */
  get latestMs(): number {
    return Math.max(0, ...[...this.latest.values()].map((time) => time ?? 0));
  }

  /** Every stream has passed the end of the wanted span. */
  get finished(): boolean {
    const limit = this.limitMs;
    const allPassed = [...this.latest.values()].every((time = -Infinity) => time >= limit);
    return allPassed || this.latestMs >= limit + this.content.layout.prerollMs + SKEW_MS;
  }

  private get limitMs(): number {
    const { startMs = 0, limitMs = Infinity } = this.options;
    return limitMs + (startMs > 0 ? Math.max(0, startMs - (this.originMs ?? 0)) : 0);
  }

  /** The samples that this run completes, once it is known where time starts. */
  push({ firstPacket, bytes }: PacketRun): Sample[] {
    const { packetSize } = this.content.layout;
    if (firstPacket !== (this.nextPacket ?? firstPacket)) this.filter.noteGap();
    this.nextPacket = firstPacket + bytes.length / packetSize;
    for (let at = 0; at < bytes.length; at += packetSize, this.packetCount++) {
      const packet = this.filter.apply(bytes.subarray(at, at + packetSize));
      if (packet.bytes) this.assembler.pushPacket(packet.bytes, 0, this.packetCount);
      if (packet.sendTime !== undefined) this.sendTimeMs = packet.sendTime - (this.firstSendTime ??= packet.sendTime);
    }
    return this.originMs !== undefined || this.everyStreamBegun() ? this.flush() : [];
  }

  /** The samples that are still held. */
  flush(): Sample[] {
    const samples = this.held.splice(0);
    if (samples.length > 0) this.originMs ??= this.originOf(samples);
    return samples.filter((sample) => this.place(sample));
  }

  private everyStreamBegun(): boolean {
    const begun = [...this.latest.keys()].every((stream) => this.held.some((sample) => sample.stream === stream));
    return begun || this.sendTimeMs > this.content.layout.prerollMs + SKEW_MS || this.held.length > MAX_HELD_SAMPLES;
  }

  /** Whole content keeps its own times. */
  private originOf(samples: Sample[]): number {
    const media = samples.filter((sample) => this.latest.has(sample.stream));
    const first = (media.length > 0 ? media : samples).reduce((least, { timeMs }) => Math.min(least, timeMs), Infinity);
    return this.options.midStream || this.content.layout.broadcast ? first : Math.min(first, 0);
  }

  /** Moves a sample onto this part's clock. False when it lies outside the wanted span. */
  private place(sample: Sample): boolean {
    sample.timeMs -= this.originMs ?? 0;
    if (this.latest.has(sample.stream)) {
      const previous = this.latest.get(sample.stream);
      const jumped = sample.timeMs < (previous ?? 0) - BACKWARD_JUMP_MS || sample.timeMs > this.endMs + FORWARD_JUMP_MS;
      if (jumped && this.options.mendJumps) {
        this.originMs = (this.originMs ?? 0) + sample.timeMs - this.endMs;
        sample.timeMs = this.endMs;
      }
      this.latest.set(sample.stream, Math.max(previous ?? 0, sample.timeMs));
      // Where the header gives no frame rate, a frame lasts as long as the one before it.
      sample.durationMs ||= Math.min(Math.max(1, sample.timeMs - (previous ?? sample.timeMs)), SKEW_MS);
      if (sample.timeMs < this.limitMs) this.endMs = Math.max(this.endMs, sample.timeMs + sample.durationMs);
    }
    sample.timeMs = Math.max(0, sample.timeMs);
    return sample.timeMs < this.limitMs && sample.data.length > 0;
  }
}
