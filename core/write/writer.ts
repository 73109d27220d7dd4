import { ByteWriter, encodeUtf16z } from '../asf/bytes.js';
import { AsfError } from '../asf/error.js';
import { ObjectGuid, PayloadExtensionGuid } from '../asf/guids.js';
import { findObjects, type Header } from '../asf/header.js';
import type { IndexKind, IndexOptions } from '../asf/index-builder.js';
import { readLayout, readTiming, type Layout, type StreamInfo } from '../asf/layout.js';
import {
  fileProperties,
  indexParameters,
  mediaObjectIndexParameters,
  timecodeIndexParameters,
} from '../asf/objects/file.js';
import { readObject, setObject } from '../asf/objects/format.js';
import { withFreshPadding } from '../asf/padding.js';
import { checkContents, readContents, writeContents, type Contents } from '../edit/contents.js';
import { checkScript, type ScriptCommand } from '../edit/events.js';
import type { Profile } from '../profile/model.js';
import { BufferPool } from './buffer-pool.js';
import { HEADER_PADDING } from './closing-header.js';
import { Interleaver, type WriterSample } from './interleaver.js';
import { durationOf, Muxer } from './muxer.js';
import { MAX_WRITTEN_PACKET_SIZE, MIN_PACKET_SIZE } from './packetiser.js';
import { headerFromProfile } from './profile-header.js';
import type { WriterSink } from './sink.js';

export interface WriterOptions {
  sinks?: readonly WriterSink[];
  /** How far one stream may run ahead of another before the writer stops waiting. Default: 3000. */
  syncToleranceMs?: number;
  /** Default: the header's, or one that suits the profile's bit rate. */
  packetSize?: number;
  /** The indexes of a file. Default: by time, by timecode where a stream has it, and those the header announces. */
  indexes?: readonly IndexKind[];
  /** With this, a sink that fails is dropped while others remain. Without it, the writer fails. */
  onSinkError?: (error: unknown, sink: WriterSink) => void;
}

const INDEX_PARAMETERS = {
  time: indexParameters,
  frame: mediaObjectIndexParameters,
  timecode: timecodeIndexParameters,
};
const LATEST_STORED_TIME = 0xffffffff;

function indexOptionsOf(header: Header, layout: Layout, kinds?: readonly IndexKind[]): IndexOptions {
  const timecoded = layout.streams.some((stream) =>
    stream.extended?.extensions.some((each) => each.system === PayloadExtensionGuid.timecode),
  );
  const wanted = { time: true, frame: !!readObject(header, mediaObjectIndexParameters), timecode: timecoded };
  const intervalMs = readObject(header, indexParameters)?.interval ?? 0;
  return {
    kinds: kinds ?? (['time', 'frame', 'timecode'] as const).filter((kind) => wanted[kind]),
    intervalMs: intervalMs >= 100 ? intervalMs : undefined,
  };
}

function prepared(header: Header, { packetSize, indexes }: WriterOptions): Header {
  const { properties } = readTiming(header);
  const usable = (size: number): boolean =>
    Number.isInteger(size) && size >= MIN_PACKET_SIZE && size <= MAX_WRITTEN_PACKET_SIZE;
  if (packetSize !== undefined && !usable(packetSize)) {
    throw new AsfError(
      'invalid-value',
      `a packet has ${MIN_PACKET_SIZE} to ${MAX_WRITTEN_PACKET_SIZE} bytes, not ${packetSize}`,
    );
  }
  const size = packetSize ?? (usable(properties.maxPacketSize) ? properties.maxPacketSize : 8000);
  header = setObject(header, fileProperties, { ...properties, minPacketSize: size, maxPacketSize: size });
  for (const kind of ['time', 'frame', 'timecode'] as const) {
    if (indexes && !indexes.includes(kind)) header = setObject(header, INDEX_PARAMETERS[kind], undefined);
  }
  return findObjects(header, ObjectGuid.Padding).length > 0 ? header : withFreshPadding(header, HEADER_PADDING);
}

/** Two strings, each ending in NUL. */
export function scriptSample({ timeMs, type, argument }: ScriptCommand): { timeMs: number; data: Uint8Array } {
  return { timeMs, data: new ByteWriter().bytes(encodeUtf16z(type)).bytes(encodeUtf16z(argument)).finish() };
}

/** Interleaves compressed samples into ASF, for any number of sinks. */
export class AsfWriter implements AsyncDisposable {
  readonly layout: Layout;
  private current: Header;
  private readonly streams: Map<number, StreamInfo>;
  private readonly pool = new BufferPool();
  private readonly interleaver: Interleaver;
  private readonly index: IndexOptions;
  private readonly measured: number[];
  private readonly ends = new Float64Array(128);
  private muxers: Muxer[] = [];
  private state: 'new' | 'begun' | 'writing' | 'closed' = 'new';
  private failure: { error: unknown } | undefined;

  /** From a file's header, every object is kept; only sizes, times, marker positions and the file ID change. */
  constructor(
    source: Profile | Header,
    private readonly options: WriterOptions = {},
  ) {
    const profile = 'streams' in source ? source : undefined;
    this.current = prepared('streams' in source ? headerFromProfile(source, options.packetSize) : source, options);
    this.layout = readLayout(this.current);
    this.streams = new Map(this.layout.streams.map((stream) => [stream.number, stream]));
    this.index = indexOptionsOf(this.current, this.layout, options.indexes);
    this.measured = profile?.streams.filter((each) => each.rate.mode !== 'constant').map((each) => each.number) ?? [];
    this.interleaver = new Interleaver(this.layout.streams, options.syncToleranceMs ?? 3000, this.pool, (sample) => {
      this.state = 'writing';
      for (const muxer of this.muxers) muxer.add(sample, this.streams.get(sample.stream)!);
    });
    for (const sink of options.sinks ?? []) this.addSink(sink);
  }

  get header(): Header {
    return this.current;
  }

  get sinks(): WriterSink[] {
    return this.muxers.map((muxer) => muxer.queue.sink);
  }

  get contents(): Contents {
    return readContents(this.current);
  }

  /** Sets attributes, markers, header script commands or priorities. Once writing has begun, only files get them. */
  setContents(changes: Partial<Contents>): void {
    this.checkOpen();
    const { contents } = this;
    checkContents(contents, { ...contents, ...changes }, [...this.streams.keys()]);
    this.current = writeContents(this.current, changes);
  }

  addMarker(timeMs: number, name: string): void {
    this.setContents({ markers: [...this.contents.markers, { timeMs, name }] });
  }

  /** A sink that joins later starts at the next key frame, with its own time 0. */
  addSink(sink: WriterSink): void {
    this.checkOpen();
    if (this.sinks.includes(sink)) throw new AsfError('invalid-value', 'this sink is already attached to the writer');
    const { layout, index, measured } = this;
    const muxer = new Muxer(sink, () => this.current, { layout, index, measured, late: this.state === 'writing' });
    this.muxers.push(muxer);
    if (this.state !== 'new') muxer.begin();
  }

  /** Finishes one sink while the others go on. */
  async removeSink(sink: WriterSink): Promise<void> {
    const muxer = this.muxers.find((each) => each.queue.sink === sink);
    if (!muxer) throw new AsfError('invalid-value', 'this sink is not attached to the writer');
    this.muxers = this.muxers.filter((each) => each !== muxer);
    await muxer.finish();
    if (muxer.queue.failure) throw muxer.queue.failure.error;
  }

  /** Sends the header. The first sample does so too. */
  begin(): Promise<void> {
    return this.state === 'writing' ? this.drain() : this.flush();
  }

  /** Memory for one sample, which `write` takes back without copying. Shorten it with `subarray`. */
  allocate(size: number): Uint8Array {
    return this.pool.allocate(size);
  }

  /** Takes each stream's samples in decoding order, and resolves when the sinks are ready for more. */
  async write(sample: WriterSample): Promise<void> {
    this.push(sample);
    if (this.muxers.some((muxer) => muxer.queue.congested)) await this.drain();
  }

  /** `write` for callers that cannot wait, and that await `drain` now and then. */
  push(sample: WriterSample): void {
    this.start();
    const { stream, timeMs, data } = sample;
    const info = this.streamInfo(stream);
    const storedTime = timeMs + this.layout.prerollMs;
    if (!(storedTime >= 0 && storedTime <= LATEST_STORED_TIME)) {
      throw new AsfError(
        'invalid-time',
        `a sample of stream ${stream} has the time ${timeMs} ms, which ASF cannot hold`,
      );
    }
    if (data.length === 0) throw new AsfError('invalid-value', `a sample of stream ${stream} at ${timeMs} ms is empty`);
    this.ends[stream] = Math.max(this.ends[stream]!, timeMs + durationOf(sample, info));
    this.interleaver.add(sample);
  }

  /** Writes a command to a script stream: by default, the first one. */
  async writeScript(command: ScriptCommand, stream?: number): Promise<void> {
    const target = this.layout.streams.find(
      (each) => each.type === 'script' && each.number === (stream ?? each.number),
    );
    if (!target) throw new AsfError('no-such-stream', 'there is no such script stream; add one to the profile');
    checkScript(command, undefined);
    await this.write({ stream: target.number, ...scriptSample(command) });
  }

  /** Where the samples that a stream has been given end. */
  reachedMs(stream: number): number {
    return this.ends[this.streamInfo(stream).number]!;
  }

  /** Says that a stream has no more samples, so that the others need not wait for it. */
  endStream(stream: number): void {
    this.start();
    this.interleaver.endStream(this.streamInfo(stream).number);
  }

  async drain(): Promise<void> {
    for (const muxer of this.muxers) await muxer.queue.drain();
    this.checkSinks();
  }

  /** Sends everything now, at the price of a padded packet. */
  async flush(): Promise<void> {
    this.start();
    this.interleaver.release();
    await Promise.all(this.muxers.map((muxer) => muxer.flush()));
    this.checkSinks();
  }

  /** Finishes every sink. The duration defaults to the end of the last sample. */
  async end({ durationMs }: { durationMs?: number } = {}): Promise<void> {
    this.start();
    this.interleaver.release();
    this.state = 'closed';
    await Promise.all(this.muxers.map((muxer) => muxer.finish(durationMs)));
    this.checkSinks();
  }

  /** Sends what it has and lets go of the sinks without finishing them. Files stay playable. */
  async abort(reason: unknown = new AsfError('aborted', 'the writer was stopped before the end')): Promise<void> {
    if (this.state === 'closed') return;
    this.interleaver.release();
    this.state = 'closed';
    await Promise.all(this.muxers.map((muxer) => muxer.abort(reason)));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.abort();
  }

  private streamInfo(stream: number): StreamInfo {
    const info = this.streams.get(stream);
    if (info) return info;
    throw new AsfError(
      'no-such-stream',
      `there is no stream ${stream}; the writer has ${[...this.streams.keys()].join(', ')}`,
    );
  }

  private checkOpen(): void {
    if (this.state === 'closed') throw new AsfError('closed', 'the writer has ended');
  }

  private start(): void {
    this.checkOpen();
    this.checkSinks();
    if (this.state !== 'new') return;
    this.state = 'begun';
    for (const muxer of this.muxers) muxer.begin();
  }

  private checkSinks(): void {
    for (const { queue } of this.muxers) {
      if (!queue.failure) continue;
      this.muxers = this.muxers.filter((muxer) => muxer.queue !== queue);
      if (this.options.onSinkError && this.muxers.length > 0) this.options.onSinkError(queue.failure.error, queue.sink);
      else this.failure ??= queue.failure;
    }
    if (this.failure) throw this.failure.error;
  }
}
