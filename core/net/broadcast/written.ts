// A writer's output, taken at the pace of whoever reads it. This is how an encode becomes a source of a broadcast.
import { PassThrough } from 'node:stream';
import { once } from 'node:events';
import { AsfError } from '../../asf/error.js';
import type { PacketRun, Presentation } from '../../read/presentation.js';
import type { WriterSink } from '../../write/sink.js';
import { childAbort } from '../abort.js';
import { readStreamHeader } from '../client/link.js';

/** Content that is made while it is sent, such as a live encode. */
export interface WrittenSource {
  /** For messages. */
  name: string;
  /** Writes the content once, and resolves at its end. A loop calls it again for each lap. */
  write(sink: WriterSink, signal: AbortSignal): Promise<unknown>;
}

export type WrittenItem = { headerBytes: Uint8Array } | PacketRun;

/** The header, then the packets. Leaving the loop stops the writer. */
export async function* outputOf(write: WrittenSource['write'], signal?: AbortSignal): AsyncGenerator<WrittenItem> {
  signal?.throwIfAborted();
  const controller = childAbort(signal);
  const queue = new PassThrough({ objectMode: true });
  const put = async (item: WrittenItem): Promise<void> => {
    if (!queue.write(item)) await once(queue, 'drain', { signal: controller.signal });
  };
  const sink: WriterSink = {
    kind: 'live',
    begin: (headerBytes) => put({ headerBytes }),
    write: put,
    end: () => undefined,
  };
  const writing = write(sink, controller.signal);
  const ended = Promise.allSettled([writing]).then(() => queue.end());
  try {
    yield* queue.iterator({ destroyOnReturn: false });
    await writing;
  } finally {
    controller.release();
    controller.abort();
    await ended;
  }
}

/** Its packets can be read once. */
export async function openWritten(source: WrittenSource, signal?: AbortSignal): Promise<Presentation> {
  const items = outputOf((sink, stopped) => source.write(sink, stopped), signal);
  const close = async (): Promise<void> => void (await items.return(undefined));
  try {
    const first = await items.next();
    if (first.done || !('headerBytes' in first.value)) throw new AsfError('no-media', 'it holds no media');
    return {
      ...readStreamHeader(first.value.headerBytes),
      live: false,
      seekable: false,
      async *packets() {
        for await (const item of items) if ('bytes' in item) yield item;
      },
      [Symbol.asyncDispose]: close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}
