// Writes samples into a new ASF file that appears whole or not at all.
import fs from 'node:fs';
import { ByteWriter } from '../asf/bytes.js';
import { AsfError } from '../asf/error.js';
import type { ByteSource, TopLevelObject } from '../asf/extent.js';
import { keyOfGuid } from '../asf/guids.js';
import { DATA_PREFIX_SIZE, parseHeader, serializeHeader, type Header } from '../asf/header.js';
import { INDEX_GUIDS } from '../asf/indexes.js';
import { readTiming, type Layout } from '../asf/layout.js';
import { fileProperties } from '../asf/objects/file.js';
import { setObject } from '../asf/objects/format.js';
import type { Sample } from '../asf/sample.js';
import { readAttributes } from '../edit/attribute-store.js';
import { createOutput, type OutputOptions } from '../io/output.js';
import { fileSink } from '../write/file-sink.js';
import type { WriterSink } from '../write/sink.js';
import { AsfWriter } from '../write/writer.js';
import { StreamClock } from './stream-clock.js';

const MAX_CARRIED_OBJECT = 64 * 1024 * 1024;
const FLUSH_BYTES = 16 * 1024 * 1024;
const LATEST_STORED_TIME = 0xffffffff;

export interface WrittenFile {
  path: string;
  durationMs: number;
  streams: { number: number; samples: number }[];
}

export function refuseProtected({ encrypted }: Layout, action: string): void {
  if (encrypted) throw new AsfError('drm', `it is protected by DRM and cannot be ${action}; use an unprotected copy`);
}

/** The objects behind the packets that are no indexes, such as XMP. */
export function extraObjects(source: ByteSource, objects: readonly TopLevelObject[]): Uint8Array {
  const writer = new ByteWriter();
  for (const { guid, offset, size } of objects) {
    const fits = offset + size <= source.size && writer.length + size <= MAX_CARRIED_OBJECT;
    if (fits && !keyOfGuid(INDEX_GUIDS, guid)) writer.bytes(source.read(offset, size));
  }
  return writer.finish();
}

function appending(sink: WriterSink, extra: Uint8Array): WriterSink {
  if (extra.length === 0) return sink;
  return {
    ...sink,
    end(ending) {
      const { headerBytes, indexBytes } = ending!;
      const header = parseHeader(headerBytes);
      const { properties } = readTiming(header);
      const grown = setObject(header, fileProperties, {
        ...properties,
        fileSize: properties.fileSize + BigInt(extra.length),
      });
      return sink.end({
        headerBytes: Buffer.concat([serializeHeader(grown), headerBytes.subarray(-DATA_PREFIX_SIZE)]),
        indexBytes: Buffer.concat([indexBytes, extra]),
      });
    },
  };
}

/** Has the disk take the file in while it is being written, so that the closing sync has little left to wait for. */
function flushing(path: string): WriterSink {
  const sink = fileSink(path);
  let unflushed = 0;
  let flush: Promise<void> | undefined;
  const start = async (): Promise<void> => {
    await using handle = await fs.promises.open(path, 'r+');
    await handle.datasync();
    flush = undefined;
  };
  return {
    ...sink,
    write(run) {
      unflushed += run.bytes.length;
      if (unflushed >= FLUSH_BYTES && !flush) {
        [flush, unflushed] = [start(), 0];
        // `end` reports the failure.
        flush.catch(() => undefined);
      }
      return sink.write(run);
    },
    end: async (ending) => Promise.resolve(flush).then(() => sink.end(ending)),
    abort: async (reason) => Promise.allSettled([flush]).then(() => sink.abort?.(reason)),
  };
}

export class SampleOutput {
  readonly clocks: StreamClock[];
  private readonly byNumber: StreamClock[] = [];

  constructor(private readonly writer: AsfWriter) {
    this.clocks = writer.layout.streams.map((stream) => (this.byNumber[stream.number] = new StreamClock(stream)));
  }

  /** Takes the sample over, and gives it this time. */
  add(sample: Sample, timeMs: number): void {
    const { prerollMs } = this.writer.layout;
    sample.timeMs = Math.min(Math.max(timeMs, -prerollMs), LATEST_STORED_TIME - prerollMs);
    this.byNumber[sample.stream]!.add(sample);
    this.writer.push(sample);
  }

  drain(): Promise<void> {
    return this.writer.drain();
  }

  /** The one attribute that counts samples. */
  updateFrameCounts(): void {
    const stored = readAttributes(this.writer.header);
    const attributes = stored.map((attribute) => {
      const clock = this.byNumber[attribute.stream];
      const counts = clock && attribute.name === 'NumberOfFrames' && attribute.type === 'qword';
      return counts ? { ...attribute, value: BigInt(clock.samples) } : attribute;
    });
    if (attributes.some((attribute, i) => attribute !== stored[i])) this.writer.setContents({ attributes });
  }
}

/** @param fill adds the samples, and gives the duration */
export function writeSamples(
  path: string,
  { header, extra, ...options }: OutputOptions & { header: Header; extra: Uint8Array },
  fill: (output: SampleOutput) => Promise<number>,
): Promise<WrittenFile> {
  return createOutput(path, options, async (temporary) => {
    // The samples come interleaved already.
    await using writer = new AsfWriter(header, { sinks: [appending(flushing(temporary), extra)], syncToleranceMs: 0 });
    const output = new SampleOutput(writer);
    const durationMs = Math.round(await fill(output));
    const streams = output.clocks.map(({ stream, samples }) => ({ number: stream.number, samples }));
    if (streams.every(({ samples }) => samples === 0))
      throw new AsfError('no-samples', 'there is no whole sample to write');
    output.updateFrameCounts();
    await writer.end({ durationMs });
    return { path, durationMs, streams };
  });
}
