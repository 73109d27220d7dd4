// Walks over the samples of a file without a reader's ordering and decoding.
import { setImmediate } from 'node:timers/promises';
import type { SampleAllocator } from '../asf/allocator.js';
import { NO_BYTES } from '../asf/bytes.js';
import { SampleAssembler, type AssemblerOptions } from '../asf/assembler.js';
import type { Loss, Sample } from '../asf/sample.js';
import type { FilePresentation } from './file.js';

/** Small, because most walks stop after a few samples. */
export const WALK_RUN_BYTES = 64 * 1024;
const BREATH_MS = 10;

export interface LongWorkOptions {
  signal?: AbortSignal;
  /** From 0 to 1. */
  onProgress?: (fraction: number) => void;
}

/** Lets long synchronous work share its thread: `if (pace.due) await pace.breathe(fraction)`. */
export class Pace {
  private since = performance.now();

  constructor(private readonly options: LongWorkOptions = {}) {
    options.signal?.throwIfAborted();
  }

  get due(): boolean {
    return performance.now() - this.since > BREATH_MS;
  }

  async breathe(fraction: number): Promise<void> {
    this.options.onProgress?.(Math.min(1, fraction));
    await setImmediate();
    this.options.signal?.throwIfAborted();
    this.since = performance.now();
  }
}

/** Salvages what a cut-off last packet holds, and reports a file that ends early. */
export function endOfFile(file: FilePresentation, assembler: SampleAssembler, onLoss?: (loss: Loss) => void): void {
  assembler.end(file.partialPacket());
  if (file.layout.packetSize === 0) {
    const message = 'the header gives an impossible packet size; repair the file';
    return onLoss?.({ kind: 'missing-packets', packet: 0, timeMs: 0, message });
  }
  const { truncated, packetCount, declaredPacketCount } = file.extent;
  if (!truncated) return;
  const message = `the file ends after ${packetCount} of its ${declaredPacketCount} packets`;
  onLoss?.({ kind: 'truncated', packet: packetCount, timeMs: assembler.sendTimeMs, message });
}

/** Reads the whole file once, in stored order and constant memory. */
export async function scanFile(file: FilePresentation, options: AssemblerOptions & LongWorkOptions): Promise<void> {
  const assembler = new SampleAssembler(file.layout, options);
  const pace = new Pace(options);
  for (const run of file.runs()) {
    assembler.push(run);
    if (pace.due) await pace.breathe(run.firstPacket / file.packetCount);
  }
  endOfFile(file, assembler, options.onLoss);
}

export interface WalkOptions {
  from?: number;
  to?: number;
  /** Gives up at packets that are sent after this time. */
  untilSentMs?: number;
  /** Without it, each sample's `data` is empty. */
  withData?: boolean;
  onLoss?: (loss: Loss) => void;
}

/** Small samples share their memory, because a buffer for each costs as much as decoding it. */
function slabAllocator(): SampleAllocator {
  let free = NO_BYTES;
  return {
    allocate(size) {
      if (size > WALK_RUN_BYTES / 8) return new Uint8Array(size);
      if (size > free.length) free = new Uint8Array(WALK_RUN_BYTES);
      const data = free.subarray(0, size);
      free = free.subarray(size);
      return data;
    },
  };
}

/** One stream's samples, beginning with the first that starts in packet `from`. */
export function* walkStream(file: FilePresentation, stream: number, options: WalkOptions = {}): Generator<Sample> {
  const { from = 0, to = file.packetCount, untilSentMs = Infinity } = options;
  const found: Sample[] = [];
  const assembler = new SampleAssembler(file.layout, {
    streams: [stream],
    data: options.withData ? slabAllocator() : 'none',
    mendTimes: true,
    onSample: (sample) => found.push(sample),
    onLoss: options.onLoss,
  });
  let lateRuns = 0;
  for (const run of file.runs(from, to, WALK_RUN_BYTES)) {
    assembler.push(run);
    yield* found.splice(0);
    // One late send time may be damage.
    lateRuns = assembler.sendTimeMs > untilSentMs ? lateRuns + 1 : 0;
    if (lateRuns > 1) return;
  }
  if (to >= file.packetCount) endOfFile(file, assembler, options.onLoss);
  yield* found;
}
