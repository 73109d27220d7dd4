import fs from 'node:fs';
import { promisify } from 'node:util';
import { NO_BYTES } from '../asf/bytes.js';
import { AsfError } from '../asf/error.js';
import { readExtent, serializeDataPrefix, type ByteSource, type Extent } from '../asf/extent.js';
import { keyOfGuid, ObjectGuid } from '../asf/guids.js';
import { DATA_PREFIX_SIZE, OBJECT_PREFIX_SIZE, parseHeader, type Header } from '../asf/header.js';
import { INDEX_GUIDS, parseIndex, type Index } from '../asf/indexes.js';
import { readLayout, type Layout } from '../asf/layout.js';
import { explainingIoErrors } from '../io/errors.js';
import { FileSource, memorySource, readHeaderBytes } from '../io/source.js';
import type { PacketRequest, PacketRun, Presentation } from './presentation.js';
import { findCleanStart } from './seek.js';

export interface FileOptions {
  /** How much is read at a time. A run is never less than one packet. Default: 256 KiB. */
  runBytes?: number;
}

const DEFAULT_RUN_BYTES = 256 * 1024;
const MAX_INDEX_SIZE = 256 * 1024 * 1024;
const readAt = promisify(fs.read);

/** An ASF file, on disk or in memory. Besides being a Presentation it can be read synchronously at any packet. */
export class FilePresentation implements Presentation, Disposable {
  readonly headerBytes: Uint8Array;
  readonly header: Header;
  readonly layout: Layout;
  readonly extent: Extent;
  readonly live = false;
  readonly seekable = true;
  readonly packetCount: number;
  private readonly runBytes: number;
  private readonly parsedIndexes = new Map<Index['kind'], (Index | undefined)[]>();
  private readsUnderWay = 0;
  private closed = false;

  constructor(
    readonly source: ByteSource,
    options: FileOptions = {},
  ) {
    const header = readHeaderBytes(source);
    this.headerBytes = new Uint8Array(header.length + DATA_PREFIX_SIZE);
    this.headerBytes.set(header);
    this.header = parseHeader(this.headerBytes);
    this.layout = readLayout(this.header);
    this.extent = readExtent(source, header.length, this.layout);
    this.packetCount = this.extent.packetCount;
    this.runBytes = options.runBytes ?? DEFAULT_RUN_BYTES;
    const { data } = this.extent;
    const stored = data?.guid === ObjectGuid.Data ? source.read(data.offset, DATA_PREFIX_SIZE) : undefined;
    const whole = stored?.length === DATA_PREFIX_SIZE;
    this.headerBytes.set(whole ? stored : serializeDataPrefix(this.layout.properties.fileId, 0, 0), header.length);
  }

  /** The indexes of one kind in stored order, read on first use. A damaged one is undefined. */
  indexes(kind: Index['kind']): readonly (Index | undefined)[] {
    let indexes = this.parsedIndexes.get(kind);
    if (indexes) return indexes;
    const objects = this.extent.trailing.filter((object) => keyOfGuid(INDEX_GUIDS, object.guid) === kind);
    indexes = objects.map(({ offset, size }) => {
      const start = offset + OBJECT_PREFIX_SIZE;
      this.checkOpen();
      try {
        return parseIndex(kind, this.source.read(start, Math.min(size, MAX_INDEX_SIZE) - OBJECT_PREFIX_SIZE), start);
      } catch (error) {
        if (error instanceof AsfError && error.code === 'malformed') return undefined;
        throw error;
      }
    });
    this.parsedIndexes.set(kind, indexes);
    return indexes;
  }

  /** Memory for one run, of at most `limit` packets. */
  createRunBuffer(limit = this.packetCount, runBytes = this.runBytes): Uint8Array {
    const { packetSize } = this.layout;
    const count = Math.min(limit, this.packetCount, Math.max(1, Math.floor(runBytes / packetSize)));
    return new Uint8Array(Buffer.allocUnsafeSlow(count * packetSize).buffer);
  }

  /** Reads as many packets as `buffer` holds and the file has, from `firstPacket` on. */
  readRun(firstPacket: number, buffer: Uint8Array): PacketRun {
    const { target, offset } = this.locate(firstPacket, buffer);
    if (this.source instanceof FileSource) return this.runOf(firstPacket, target, this.source.readInto(target, offset));
    const bytes = this.source.read(offset, target.length);
    target.set(bytes);
    return this.runOf(firstPacket, target, bytes.length);
  }

  /** The packets from `from` up to `to`, synchronously. Each run is valid until the next is asked for. */
  *runs(from = 0, to = this.packetCount, runBytes = this.runBytes): Generator<PacketRun> {
    const { packetSize } = this.layout;
    const end = Math.min(to, this.packetCount);
    const buffer = this.createRunBuffer(Math.max(0, end - from), runBytes);
    for (let packet = from; packet < end;) {
      const run = this.readRun(packet, buffer.subarray(0, (end - packet) * packetSize));
      packet += run.bytes.length / packetSize;
      yield run;
    }
  }

  /** What there is of a last packet that the end of the file cuts off. */
  partialPacket(): Uint8Array {
    const { data, packetsStart, truncated, declaredPacketCount, trailing } = this.extent;
    const endsInPackets = truncated || (declaredPacketCount === undefined && trailing.length === 0);
    if (!data || !endsInPackets) return NO_BYTES;
    this.checkOpen();
    return this.source.read(packetsStart + this.packetCount * this.layout.packetSize, this.layout.packetSize);
  }

  async *packets({ from, streams, reuseBuffers, signal }: PacketRequest = {}): AsyncGenerator<PacketRun> {
    let packet = !from ? 0 : 'packet' in from ? from.packet : findCleanStart(this, from.timeMs, streams).packet;
    let buffer: Uint8Array | undefined;
    while (packet < this.packetCount) {
      signal?.throwIfAborted();
      if (!buffer || !reuseBuffers) buffer = this.createRunBuffer(this.packetCount - packet);
      const run = await this.readRunAsync(packet, buffer);
      packet += run.bytes.length / this.layout.packetSize;
      yield run;
    }
  }

  close(): void {
    this.closed = true;
    // A descriptor that is closed under a read could be reused for another file.
    if (this.readsUnderWay === 0 && this.source instanceof FileSource) this.source.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.close();
  }

  private async readRunAsync(firstPacket: number, buffer: Uint8Array): Promise<PacketRun> {
    const { source } = this;
    if (!(source instanceof FileSource)) return this.readRun(firstPacket, buffer);
    const { target, offset } = this.locate(firstPacket, buffer);
    this.readsUnderWay++;
    try {
      const { bytesRead } = await explainingIoErrors(() => readAt(source.descriptor, target, 0, target.length, offset));
      const rest = bytesRead < target.length ? source.readInto(target.subarray(bytesRead), offset + bytesRead) : 0;
      return this.runOf(firstPacket, target, bytesRead + rest);
    } finally {
      this.readsUnderWay--;
      if (this.closed) this.close();
    }
  }

  private locate(firstPacket: number, buffer: Uint8Array): { target: Uint8Array; offset: number } {
    this.checkOpen();
    const { packetSize } = this.layout;
    const count = Math.max(0, Math.min(Math.floor(buffer.length / packetSize), this.packetCount - firstPacket));
    const offset = this.extent.packetsStart + firstPacket * packetSize;
    return { target: buffer.subarray(0, count * packetSize), offset };
  }

  private runOf(firstPacket: number, target: Uint8Array, filled: number): PacketRun {
    if (filled < target.length) throw new AsfError('changed', 'the file became shorter while it was being read');
    return { firstPacket, bytes: target };
  }

  private checkOpen(): void {
    if (this.closed) throw new AsfError('closed', 'the file has been closed');
  }
}

/** Opens an ASF file by path, or one that is in memory. Reads only its header. */
export function openFile(file: string | Uint8Array, options?: FileOptions): FilePresentation {
  if (typeof file !== 'string') return new FilePresentation(memorySource(file), options);
  const source = new FileSource(file);
  try {
    return new FilePresentation(source, options);
  } catch (error) {
    source.close();
    throw error;
  }
}
