// Everything that one sink gets: its own packets, send times and indexes, so that each is a whole file from time 0.
import { randomUUID } from 'node:crypto';
import { NO_BYTES } from '../asf/bytes.js';
import type { Header } from '../asf/header.js';
import { IndexBuilder, type IndexOptions } from '../asf/index-builder.js';
import { serializeIndexes } from '../asf/indexes.js';
import type { Layout, StreamInfo } from '../asf/layout.js';
import type { AudioSpread } from '../asf/media-format.js';
import { countWhile } from '../asf/search.js';
import { readMarkers, readScripts, writeMarkers, writeScripts } from '../edit/event-store.js';
import { declaredRates } from '../profile/selection.js';
import { closingHeaderBytes, newIdentity, openingHeaderBytes } from './closing-header.js';
import type { WriterSample } from './interleaver.js';
import { BucketMeter, SendClock } from './leaky-bucket.js';
import { Packetiser } from './packetiser.js';
import { SinkQueue } from './sink-queue.js';
import type { Ending, WriterSink } from './sink.js';

const MAX_SPAN_MS = { file: 5000, stream: 5000, live: 400 };
/** How long finished packets may wait for their run to fill, which is what a crash can cost. */
const MAX_RUN_AGE_MS = 1000;

export interface MuxerOptions {
  layout: Layout;
  index: IndexOptions;
  /** Streams whose bit rate and buffer window are measured and declared at the end. */
  measured: readonly number[];
  /** The sink joins a write that is under way: it starts at the next key frame, and counts time from there. */
  late: boolean;
}

/** The reader undoes audio spread, and the header goes on declaring it. */
function spread(data: Uint8Array, { span, virtualPacketLength, virtualChunkLength: chunk }: AudioSpread): Uint8Array {
  const rows = virtualPacketLength / chunk;
  if (span < 2 || rows < 2 || !Number.isInteger(rows) || data.length !== span * virtualPacketLength) return data;
  const stored = new Uint8Array(data.length);
  for (let i = 0; i < span * rows; i++) {
    stored.set(data.subarray(i * chunk, (i + 1) * chunk), (Math.floor(i / span) + (i % span) * rows) * chunk);
  }
  return stored;
}

/** Its own, or what is nominal for its stream. */
export function durationOf({ durationMs, data }: WriterSample, { audio, frameRate }: StreamInfo): number {
  if (durationMs) return durationMs;
  return frameRate ? 1000 / frameRate : audio?.bytesPerSecond ? (data.length * 1000) / audio.bytesPerSecond : 0;
}

/** A variable stream drains at its peak. */
function channelRate(layout: Layout): number {
  const rates = declaredRates(layout);
  const peak = ({ number, extended }: StreamInfo): number =>
    Math.max(rates.get(number)!, extended?.alternateBucket.bitrate ?? 0);
  return layout.streams.reduce((sum, stream) => sum + peak(stream), 0);
}

export class Muxer {
  readonly queue: SinkQueue;
  private readonly packetiser: Packetiser;
  private readonly clock: SendClock;
  private readonly index: IndexBuilder | undefined;
  private readonly meters = new Map<number, BucketMeter>();
  private readonly identity = newIdentity(randomUUID().toUpperCase());
  /** About one packet a second, for markers to name. */
  private readonly landmarks: { timeMs: number; packet: number; sendTimeMs: number }[] = [];
  /** Video streams that wait for a key frame. */
  private readonly unstarted: Set<number>;
  private originMs: number | undefined;
  private openingSize: number | undefined;
  private endMs = 0;
  private runTimer: NodeJS.Timeout | undefined;

  /** @param header gives the writer's header as it is now */
  constructor(
    sink: WriterSink,
    private readonly header: () => Header,
    private readonly options: MuxerOptions,
  ) {
    const { layout, late } = options;
    const { packetSize, prerollMs } = layout;
    this.queue = new SinkQueue(sink, packetSize);
    this.clock = new SendClock(channelRate(layout), prerollMs, packetSize);
    this.index = sink.kind === 'file' ? new IndexBuilder(layout, options.index) : undefined;
    this.originMs = late ? undefined : 0;
    this.unstarted = new Set(late ? layout.streams.filter((each) => each.video).map((each) => each.number) : []);
    for (const { number } of layout.streams) this.meters.set(number, new BucketMeter());
    this.packetiser = new Packetiser({
      packetSize,
      maxSpanMs: MAX_SPAN_MS[sink.kind],
      sendTimeOf: (storedTime) => this.noteSendTime(storedTime - prerollMs),
      nextBuffer: () => this.queue.nextBuffer(),
      onRun: (run) => this.queue.write(run),
    });
  }

  /** Sends the header, unless that is done or this sink still waits for its first key frame. */
  begin(): void {
    if (this.openingSize !== undefined || this.originMs === undefined) return;
    const bytes = openingHeaderBytes(this.ownHeader(), this.identity);
    this.openingSize = bytes.length;
    void this.queue.enqueue(() => this.queue.sink.begin(bytes));
  }

  add(sample: WriterSample, info: StreamInfo): void {
    const { stream, data, extensionData = NO_BYTES, keyFrame = !info.video } = sample;
    if (this.options.late && !this.admits(sample, keyFrame)) return;
    const { packetiser } = this;
    const timeMs = Math.round(sample.timeMs - this.originMs!);
    packetiser.add({
      stream,
      storedTime: timeMs + this.options.layout.prerollMs,
      keyFrame,
      data: info.spread ? spread(data, info.spread) : data,
      extensionData,
      keepWhole: info.audio !== undefined,
    });
    this.endMs = Math.max(this.endMs, timeMs + durationOf(sample, info));
    if (this.index) {
      const { firstPacket: packet, lastPacket } = packetiser;
      this.index.add({ stream, timeMs, keyFrame, packet, lastPacket, extensionData });
      this.meters.get(stream)!.add(timeMs, data.length);
    }
    if (this.queue.sink.kind === 'live') packetiser.emit();
    else this.runTimer ??= setTimeout(() => this.emit(), MAX_RUN_AGE_MS).unref();
  }

  /** Pads the open packet and sends everything. */
  flush(): Promise<void> {
    this.packetiser.closePacket();
    this.emit();
    return this.queue.enqueue(() => undefined);
  }

  /** @param durationMs on the writer's clock; the end of the last sample when undefined */
  finish(durationMs?: number): Promise<void> {
    this.originMs ??= 0;
    this.begin();
    void this.flush();
    const ownMs = durationMs === undefined ? this.endMs : Math.max(0, durationMs - this.originMs);
    const header = this.ownHeader();
    return this.queue.enqueue(() => this.queue.sink.end(this.index && this.ending(header, this.index, ownMs)));
  }

  abort(reason: unknown): Promise<void> {
    void this.flush();
    return this.queue.enqueue(() => this.queue.sink.abort?.(reason));
  }

  private emit(): void {
    clearTimeout(this.runTimer);
    this.runTimer = undefined;
    this.packetiser.emit();
  }

  private admits({ stream, timeMs }: WriterSample, keyFrame: boolean): boolean {
    const starts = this.unstarted.size === 0 || (keyFrame && this.unstarted.has(stream));
    if (starts) this.originMs ??= timeMs;
    if (this.originMs === undefined || timeMs < this.originMs) return false;
    this.begin();
    if (keyFrame) this.unstarted.delete(stream);
    return !this.unstarted.has(stream);
  }

  private noteSendTime(timeMs: number): number {
    const sendTimeMs = this.clock.next(timeMs);
    if (this.index && timeMs >= (this.landmarks.at(-1)?.timeMs ?? -Infinity) + 1000) {
      this.landmarks.push({ timeMs, packet: this.packetiser.packetCount, sendTimeMs });
    }
    return sendTimeMs;
  }

  private ownHeader(): Header {
    const { originMs = 0 } = this;
    const shifted = <T extends { timeMs: number }>(events: T[]): T[] =>
      events
        .map((each) => ({ ...each, timeMs: Math.round(each.timeMs - originMs) }))
        .filter((each) => each.timeMs >= 0);
    let header = this.header();
    if (originMs !== 0) header = writeMarkers(header, shifted(readMarkers(header)));
    if (originMs !== 0) header = writeScripts(header, shifted(readScripts(header)));
    return this.index?.declareIn(header) ?? header;
  }

  private ending(header: Header, index: IndexBuilder, durationMs: number): Ending {
    const { landmarks, identity } = this;
    const indexBytes = serializeIndexes(index.finish(identity.fileId!, durationMs));
    const headerBytes = closingHeaderBytes(header, identity, this.openingSize!, {
      packetCount: this.packetiser.packetCount,
      durationMs,
      sendDurationMs: Math.max(this.clock.endMs, durationMs),
      indexSize: indexBytes.length,
      meters: this.meters,
      measured: this.options.measured,
      locate: (timeMs) =>
        landmarks[countWhile(landmarks.length, (i) => landmarks[i]!.timeMs < timeMs) - 1] ?? {
          packet: 0,
          sendTimeMs: 0,
        },
    });
    return { headerBytes, indexBytes };
  }
}
