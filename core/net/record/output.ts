// The two ways in which a recording reaches its file.
import { codeOf } from '../../asf/error.js';
import type { Header } from '../../asf/header.js';
import { IndexBuilder } from '../../asf/index-builder.js';
import { serializeIndexes } from '../../asf/indexes.js';
import { readContents, type Contents } from '../../edit/contents.js';
import { closingHeaderBytes, openingHeaderBytes } from '../../write/closing-header.js';
import { fileSink } from '../../write/file-sink.js';
import type { WriterSink } from '../../write/sink.js';
import { AsfWriter } from '../../write/writer.js';
import { inspectPacket } from '../packets/rewrite.js';
import { continuationOf, type Continuation } from '../splice/continuation.js';
import type { Part } from '../splice/part.js';
import type { Batch } from '../splice/read-parts.js';

export interface RecordingOutput extends AsyncDisposable {
  /** Asked before each part is written. */
  accepts(part: Part): boolean;
  write(batch: Batch): Promise<void>;
  /** Resolves to the duration. */
  finish(): Promise<number>;
}

/** Writes whole samples into new packets, so parts can be joined and a cut-off end leaves no fragment. */
class SampleOutput implements RecordingOutput {
  private readonly writer: AsfWriter;
  private readonly events: { markers: Contents['markers'][number][]; scripts: Contents['scripts'][number][] } = {
    markers: [],
    scripts: [],
  };
  private offsetMs = 0;
  private follow: Continuation = (sample) => sample;

  constructor(
    private readonly first: Part,
    path: string,
  ) {
    this.writer = new AsfWriter(first.content.header, { sinks: [fileSink(path)], syncToleranceMs: 0 });
  }

  accepts({ content }: Part): boolean {
    try {
      this.follow = continuationOf(this.first.content, content);
      return !content.layout.encrypted;
    } catch (error) {
      if (codeOf(error) === 'unlike-files') return false;
      throw error;
    }
  }

  async write({ part, samples, run, lengthMs = 0 }: Batch): Promise<void> {
    for (const sample of samples) this.writer.push(this.follow(sample, this.offsetMs));
    await this.writer.drain();
    if (run) return;
    const moved = <Event extends { timeMs: number }>(events: readonly Event[]): Event[] =>
      events
        .map((event) => ({ ...event, timeMs: event.timeMs - (part.originMs ?? 0) }))
        .filter(({ timeMs }) => timeMs >= 0 && timeMs <= lengthMs)
        .map((event) => ({ ...event, timeMs: event.timeMs + this.offsetMs }));
    const { markers, scripts } = readContents(part.content.header);
    this.events.markers.push(...moved(markers));
    this.events.scripts.push(...moved(scripts));
    this.offsetMs += lengthMs;
  }

  async finish(): Promise<number> {
    const { originMs, content } = this.first;
    const untouched = originMs === 0 && this.offsetMs === content.layout.durationMs;
    if (!untouched) this.writer.setContents(this.events);
    await this.writer.end({ durationMs: this.offsetMs });
    return this.offsetMs;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.writer.abort();
  }
}

/** DRM encrypts each payload by itself, so protected content keeps its packets and its times. */
class PacketOutput implements RecordingOutput {
  private readonly sink: WriterSink;
  private readonly index: IndexBuilder;
  private readonly header: Header;
  private readonly opening: Uint8Array;
  /** Where each run starts, for markers to name. */
  private readonly landmarks: { packet: number; sendTimeMs: number }[] = [];
  private packetCount = 0;
  private durationMs = 0;
  private state: 'new' | 'open' | 'closed' = 'new';

  constructor(
    private readonly part: Part,
    path: string,
  ) {
    this.sink = fileSink(path);
    this.index = new IndexBuilder(part.content.layout);
    this.header = this.index.declareIn(part.content.header);
    this.opening = openingHeaderBytes(this.header, {});
  }

  accepts(part: Part): boolean {
    return part === this.part;
  }

  async write({ samples, run, lengthMs = 0 }: Batch): Promise<void> {
    const { originMs = 0, content } = this.part;
    if (this.state === 'new') await this.sink.begin(this.opening);
    this.state = 'open';
    for (const sample of samples) this.index.add({ ...sample, timeMs: sample.timeMs + originMs });
    if (!run) return void (this.durationMs = originMs + lengthMs);
    const sendTimeMs = inspectPacket(run.bytes.subarray(0, content.layout.packetSize))?.sendTime;
    if (sendTimeMs !== undefined) this.landmarks.push({ packet: this.packetCount, sendTimeMs });
    await this.sink.write(run);
    this.packetCount += run.bytes.length / content.layout.packetSize;
  }

  async finish(): Promise<number> {
    const { packetCount, durationMs, landmarks } = this;
    const indexBytes = serializeIndexes(this.index.finish(this.part.content.layout.properties.fileId, durationMs));
    const headerBytes = closingHeaderBytes(this.header, {}, this.opening.length, {
      ...{ packetCount, durationMs, sendDurationMs: durationMs, indexSize: indexBytes.length },
      meters: new Map(),
      measured: [],
      locate: (timeMs) => landmarks.findLast((each) => each.sendTimeMs <= timeMs) ?? { packet: 0, sendTimeMs: 0 },
    });
    await this.sink.end({ headerBytes, indexBytes });
    this.state = 'closed';
    return durationMs;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    if (this.state === 'open') await this.sink.abort?.(undefined);
  }
}

export function createRecordingOutput(part: Part, path: string): RecordingOutput {
  return part.content.layout.encrypted ? new PacketOutput(part, path) : new SampleOutput(part, path);
}
