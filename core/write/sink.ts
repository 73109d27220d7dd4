import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import type { PacketRun } from '../read/presentation.js';

/** What turns a stream of packets into a finished file. */
export interface Ending {
  /** Replaces the bytes that `begin` was given. Longer than those only when an edit outgrew the padding. */
  headerBytes: Uint8Array;
  /** Goes behind the packets. */
  indexBytes: Uint8Array;
}

/** Where a writer's output goes. Calls come one at a time, and a slow sink slows the writer down. */
export interface WriterSink {
  /**
   * A `file` gets an `Ending`. A `live` sink gets each packet as soon as it is closed, and packets are closed sooner.
   * A `stream` gets neither.
   */
  readonly kind: 'file' | 'stream' | 'live';
  /** The Header object, flagged as a broadcast, and the first 50 bytes of the Data object. */
  begin(headerBytes: Uint8Array): Promise<void> | void;
  /** A `file` must be done with the bytes when it returns or resolves. The other kinds may keep them. */
  write(run: PacketRun): Promise<void> | void;
  end(ending?: Ending): Promise<void> | void;
  /** Called instead of `end` when the writer gives up, or after another call has failed. */
  abort?(reason: unknown): Promise<void> | void;
}

export interface StreamSinkOptions {
  /** Leave the stream open when the writer ends, as standard output needs. */
  keepOpen?: boolean;
  /** Send packets with little delay. */
  live?: boolean;
}

/** Writes to any Node stream. It cannot go back to the header, so the result has no duration or index. */
export function streamSink(stream: Writable, { keepOpen, live }: StreamSinkOptions = {}): WriterSink {
  let failure: Error | undefined;
  stream.on('error', (error) => (failure ??= error));
  const put = (bytes: Uint8Array): Promise<void> =>
    new Promise((resolve, reject) => {
      const settle = (error?: Error | null): void => {
        stream.off('close', closed);
        if (error) reject(failure ?? error);
        else resolve();
      };
      const closed = (): void => settle(new Error('the stream was closed before the writer had finished'));
      stream.once('close', closed).write(bytes, settle);
    });
  return {
    kind: live ? 'live' : 'stream',
    begin: put,
    write: (run) => put(run.bytes),
    end: () => (keepOpen ? undefined : finished(stream.end(), { readable: false })),
    abort: () => void (keepOpen || stream.end()),
  };
}
