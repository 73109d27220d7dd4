// One live feed for any number of readers.
import { AsfError } from '../asf/error.js';
import { parseHeader, type Header } from '../asf/header.js';
import { readLayout, type Layout } from '../asf/layout.js';
import { PacketParser } from '../asf/packet.js';
import type { PacketRequest, PacketRun, Presentation } from '../read/presentation.js';
import type { WriterSink } from './sink.js';

export interface LiveOptions {
  /** How much is kept for readers that fall behind. One that falls further skips ahead. Default: 16 MiB. */
  backlogBytes?: number;
}

/** Fans packets out. `push` never waits for a reader. */
export class LivePresentation implements Presentation {
  readonly live = true;
  readonly seekable = false;
  readonly header: Header;
  readonly layout: Layout;
  private readonly backlogBytes: number;
  private readonly parser = new PacketParser();
  /** Runs by their serial number, oldest first. */
  private readonly runs = new Map<number, PacketRun>();
  private oldest = 0;
  private heldBytes = 0;
  /** Where the latest key frame of each video stream starts. */
  private readonly keyFrames = new Map<number, { serial: number; packet: number }>();
  private readonly videoStreams: Set<number>;
  private readonly waiting = new Set<() => void>();
  private ending: { error?: unknown } | undefined;

  constructor(
    readonly headerBytes: Uint8Array,
    { backlogBytes = 16 * 1024 * 1024 }: LiveOptions = {},
  ) {
    this.header = parseHeader(headerBytes);
    this.layout = readLayout(this.header);
    if (this.layout.packetSize === 0) throw new AsfError('malformed', 'the header gives no packet size');
    this.backlogBytes = backlogBytes;
    this.videoStreams = new Set(this.layout.streams.filter((each) => each.video).map((each) => each.number));
  }

  get ended(): boolean {
    return this.ending !== undefined;
  }

  /** Keeps `run.bytes`, which the caller must not change afterwards. */
  push(run: PacketRun): void {
    if (this.ending) return;
    const serial = this.oldest + this.runs.size;
    this.runs.set(serial, run);
    this.heldBytes += run.bytes.length;
    if (this.videoStreams.size > 0) this.noteKeyFrames(run, serial);
    while (this.heldBytes > this.backlogBytes && this.runs.size > 1) {
      this.heldBytes -= this.runs.get(this.oldest)!.bytes.length;
      this.runs.delete(this.oldest++);
    }
    this.wake();
  }

  /** Readers finish what is held, and then stop, or throw `error`. */
  end(error?: unknown): void {
    this.ending ??= { error };
    this.wake();
  }

  /** Starts at the latest key frame of the wanted video, or at `from.packet` while that is still held. */
  async *packets({ from, streams, signal }: PacketRequest = {}): AsyncGenerator<PacketRun> {
    let next = from && 'packet' in from ? { serial: this.oldest, packet: from.packet } : this.joinPoint(streams);
    let resume: (() => void) | undefined;
    const wake = (): void => resume?.();
    this.waiting.add(wake);
    signal?.addEventListener('abort', wake);
    try {
      for (;;) {
        signal?.throwIfAborted();
        if (next.serial < this.oldest) next = this.joinPoint(streams);
        const run = this.runs.get(next.serial);
        if (run) {
          const skipped = Math.max(0, next.packet - run.firstPacket);
          const bytes = run.bytes.subarray(skipped * this.layout.packetSize);
          next = { serial: next.serial + 1, packet: bytes.length > 0 ? 0 : next.packet };
          if (bytes.length > 0) yield { firstPacket: run.firstPacket + skipped, bytes };
        } else if (!this.ending) await new Promise<void>((resolve) => (resume = resolve));
        else if (this.ending.error === undefined) return;
        else throw this.ending.error;
      }
    } finally {
      this.waiting.delete(wake);
      signal?.removeEventListener('abort', wake);
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.end();
  }

  private joinPoint(streams: readonly number[] | undefined): { serial: number; packet: number } {
    const held = [...this.keyFrames]
      .filter(([stream, { serial }]) => serial >= this.oldest && (streams?.includes(stream) ?? true))
      .map(([, point]) => point)
      .sort((a, b) => a.serial - b.serial || a.packet - b.packet);
    return held[0] ?? { serial: this.oldest + Math.max(0, this.runs.size - 1), packet: 0 };
  }

  private noteKeyFrames({ firstPacket, bytes }: PacketRun, serial: number): void {
    const { parser, layout } = this;
    for (let at = 0, packet = firstPacket; at < bytes.length; at += layout.packetSize, packet++) {
      try {
        parser.parse(bytes, at, layout.packetSize);
      } catch (error) {
        // A damaged packet is passed on like any other; it is only no place to join.
        if (!(error instanceof AsfError)) throw error;
      }
      for (let i = 0; i < parser.payloadCount; i++) {
        const { stream, keyFrame, objectOffset } = parser.payloads[i]!;
        if (keyFrame && objectOffset === 0 && this.videoStreams.has(stream))
          this.keyFrames.set(stream, { serial, packet });
      }
    }
  }

  private wake(): void {
    for (const wake of this.waiting) wake();
  }
}

export interface LiveSink extends WriterSink {
  /** Resolves once the writer has a header to give. */
  readonly presentation: Promise<LivePresentation>;
}

/** Makes a writer's output a `Presentation` that servers and readers can follow. */
export function liveSink(options?: LiveOptions): LiveSink {
  let feed: LivePresentation | undefined;
  let settle: { resolve(feed: LivePresentation): void; reject(reason: unknown): void };
  const presentation = new Promise<LivePresentation>((resolve, reject) => (settle = { resolve, reject }));
  presentation.catch(() => undefined);
  return {
    kind: 'live',
    presentation,
    begin: (headerBytes) => settle.resolve((feed = new LivePresentation(headerBytes, options))),
    write: (run) => feed?.push(run),
    end: () => feed?.end(),
    abort: (reason) => (feed ? feed.end(reason) : settle.reject(reason)),
  };
}
