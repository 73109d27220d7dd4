import type { PacketRun } from '../read/presentation.js';
import type { WriterSink } from './sink.js';

const RUN_BYTES = 1024 * 1024;
/** Past this much unwritten output, the writer is asked to wait. */
const HIGH_WATER_BYTES = 4 * RUN_BYTES;

/** Calls a sink one step at a time, and owns the memory of the runs that are on their way to it. */
export class SinkQueue {
  /** Set by the first step that fails; later steps are skipped. */
  failure: { error: unknown } | undefined;
  private tail: Promise<void> = Promise.resolve();
  private readonly writes: Promise<void>[] = [];
  private pendingBytes = 0;
  private readonly spare: Uint8Array[] = [];

  constructor(
    readonly sink: WriterSink,
    private readonly packetSize: number,
  ) {}

  /** Never rejects: look at `failure`. */
  enqueue(step: () => Promise<void> | void): Promise<void> {
    return (this.tail = this.tail.then(async () => {
      try {
        if (!this.failure) await step();
      } catch (error) {
        this.failure = { error };
        // The first failure is the one to report.
        await Promise.allSettled([(async () => this.sink.abort?.(error))()]);
      }
    }));
  }

  nextBuffer(): Uint8Array {
    return this.spare.pop() ?? new Uint8Array(Math.floor(RUN_BYTES / this.packetSize) * this.packetSize);
  }

  write({ firstPacket, bytes }: PacketRun): void {
    const recycle = (): unknown => this.spare.push(new Uint8Array(bytes.buffer));
    // Only a file promises to let go of the bytes.
    const borrows = this.sink.kind === 'file';
    const run = { firstPacket, bytes: borrows ? bytes : bytes.slice() };
    const cost = borrows ? bytes.buffer.byteLength : bytes.length;
    if (!borrows) recycle();
    this.pendingBytes += cost;
    const written = this.enqueue(() => this.sink.write(run)).then(() => {
      this.pendingBytes -= cost;
      void this.writes.shift();
      if (borrows) recycle();
    });
    this.writes.push(written);
  }

  get congested(): boolean {
    return this.pendingBytes > HIGH_WATER_BYTES;
  }

  async drain(): Promise<void> {
    while (this.congested) await this.writes[0];
  }
}
