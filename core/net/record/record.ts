import fs from 'node:fs';
import path from 'node:path';
import { AsfError, messageOf } from '../../asf/error.js';
import { countOf } from '../../asf/units.js';
import { createOutput } from '../../io/output.js';
import { openFile } from '../../read/file.js';
import type { ReaderOptions } from '../client/options.js';
import { inspectPacket } from '../packets/rewrite.js';
import type { Part } from '../splice/part.js';
import { readParts, type Batch } from '../splice/read-parts.js';
import { isUrl } from '../urls.js';
import { createRecordingOutput, type RecordingOutput } from './output.js';

export interface RecordProgress {
  recordedMs: number;
  /** Where the length of the source, or a duration to record, is known. */
  expectedMs?: number;
  bytes: number;
  live: boolean;
}

export interface RecordOptions extends ReaderOptions {
  /** Stops the recording and keeps what it has. */
  signal?: AbortSignal;
  durationMs?: number;
  /** Replace the output if it exists. */
  force?: boolean;
  /** The code page of a playlist that is not Unicode. */
  encoding?: string;
  onProgress?(progress: RecordProgress): void;
}

export interface Recording {
  /** More than one when the format changed along a playlist: `talk.wmv`, `talk-2.wmv` and so on. */
  files: { path: string; durationMs: number; bytes: number }[];
  /** `incomplete` says that on-demand content broke off, an entry of a playlist did not open, or the disk filled. */
  ending: 'complete' | 'stopped' | 'broadcast-lost' | 'incomplete';
  warnings: string[];
}

function nextFreeName(file: string): string {
  const { dir, name, ext } = path.parse(file);
  for (let number = 2; ; number++) {
    const candidate = path.join(dir, `${name}-${number}${ext}`);
    if (!fs.existsSync(candidate)) return candidate;
  }
}

/** Undefined unless the file has a whole packet. */
function playableMs(path: string): number | undefined {
  try {
    using file = openFile(path);
    const [last] = file.runs(Math.max(0, file.packetCount - 1));
    return last && inspectPacket(last.bytes)?.sendTime;
  } catch {
    return undefined;
  }
}

class Recorder {
  readonly result: Recording = { files: [], ending: 'complete', warnings: [] };
  private readonly batches: AsyncGenerator<Batch>;
  /** Read, and not yet written. */
  private waiting: Batch[] = [];
  private firstFailure: unknown;
  private doneMs = 0;
  private bytes = 0;
  private live = false;

  constructor(
    location: string,
    private readonly options: RecordOptions,
  ) {
    const { result } = this;
    this.batches = readParts(location, {
      ...options,
      // Any speed at all tells a server not to thin the stream.
      speed: options.speed ?? 1,
      onWarning: (message) => result.warnings.push(message),
      onFailure: (error, source) => {
        this.firstFailure ??= error;
        if (result.ending !== 'incomplete') result.ending = source.live ? 'broadcast-lost' : 'incomplete';
        result.warnings.push(messageOf(error));
      },
    });
  }

  get hasMore(): boolean {
    return this.waiting.length > 0;
  }

  /** Writes parts for as long as they have one format. */
  async writeFile(file: string): Promise<{ durationMs: number; bytes: number }> {
    const part = await this.nextPart();
    if (!part) throw this.firstFailure ?? new AsfError('nothing-received', 'no media arrived, so nothing was saved');
    const durationMs = await this.writeParts(part, file).catch((error: unknown) => this.salvage(file, error));
    return { durationMs, bytes: fs.statSync(file).size };
  }

  async close(): Promise<void> {
    await this.batches.return(undefined);
  }

  private async writeParts(first: Part, file: string): Promise<number> {
    await using output = createRecordingOutput(first, file);
    for (let next: Part | undefined = first; next && output.accepts(next); next = await this.nextPart())
      await this.writePart(output);
    return await output.finish();
  }

  /** A broadcast cannot be fetched again, so the packets that reached the disk are kept when writing fails. */
  private salvage(file: string, error: unknown): number {
    const durationMs = this.live ? playableMs(file) : undefined;
    if (durationMs === undefined) throw error;
    this.waiting = [];
    this.result.ending = 'incomplete';
    this.result.warnings.push(`${messageOf(error)}; what was saved plays, and "asfw repair" gives it an index`);
    return durationMs;
  }

  private async read(): Promise<Batch | undefined> {
    const next = await this.batches.next();
    return next.done ? undefined : next.value;
  }

  /** Reads on until some part has a sample. */
  private async nextPart(): Promise<Part | undefined> {
    while (!this.waiting.at(-1)?.samples.length) {
      const batch = await this.read();
      if (batch?.part !== this.waiting[0]?.part) this.waiting = [];
      if (!batch) return undefined;
      this.waiting.push(batch);
    }
    return this.waiting[0]?.part;
  }

  private async writePart(output: RecordingOutput): Promise<void> {
    for (let batch = this.waiting.shift(); batch; batch = this.waiting.shift() ?? (await this.read())) {
      const { part, run, live, location, lengthMs } = batch;
      this.live ||= live;
      await output.write(batch);
      if (!run) {
        this.doneMs += lengthMs ?? 0;
        if (part.losses > 0)
          this.result.warnings.push(`${countOf(part.losses, 'sample')} of ${location} arrived damaged`);
        return;
      }
      this.bytes += run.bytes.length;
      const expectedMs = lengthMs === undefined ? undefined : this.doneMs + lengthMs;
      this.options.onProgress?.({ recordedMs: this.doneMs + part.endMs, expectedMs, bytes: this.bytes, live });
    }
  }
}

/**
 * Saves a stream, or the entries of a playlist, as a seekable and indexed file. What has arrived is saved also
 * when the connection is lost or the signal aborts; only when nothing has arrived does this reject.
 */
export async function recordStream(location: string, output: string, options: RecordOptions = {}): Promise<Recording> {
  if (options.durationMs !== undefined && !(options.durationMs > 0)) {
    throw new AsfError('invalid-time', 'the duration to record must be more than 0');
  }
  const recorder = new Recorder(location, options);
  const { result } = recorder;
  try {
    for (
      let file: string | undefined = output;
      file !== undefined;
      file = recorder.hasMore ? nextFreeName(output) : undefined
    ) {
      const outputOptions = { force: options.force, inputs: isUrl(location) ? [] : [location] };
      result.files.push({
        path: file,
        ...(await createOutput(file, outputOptions, (temporary) => recorder.writeFile(temporary))),
      });
    }
  } finally {
    await recorder.close();
  }
  if (options.signal?.aborted && result.ending === 'complete') result.ending = 'stopped';
  return result;
}
