// The bytes of a stored response: from memory, from its file, or from a download that is still running.
import fs from 'node:fs';
import { promisify } from 'node:util';
import { AsfError } from '../../asf/error.js';
import { whenOver } from '../signals.js';
import type { Entry } from '../store/entry.js';
import type { Spool } from '../store/spool.js';
import type { CacheStore } from '../store/store.js';
import { chunksOf, type OriginResponse } from './fetch.js';

export interface Body {
  size?: number;
  /** All of it, where it is in memory. */
  bytes?: Buffer;
  /** `end` is not included. Throws rather than end early. */
  read(start: number, end: number): AsyncIterable<Buffer> | Iterable<Buffer>;
}

const CHUNK_BYTES = 256 * 1024;
const MAX_BODY_IN_MEMORY = 4 * 2 ** 20;
/** A range that starts further than this beyond the download is fetched by itself, unless the download catches up. */
const SEEK_DISTANCE = 2 ** 20;
const SEEK_PATIENCE_MS = 500;
/** How long the rest of a response that could not be stored waits for a client to take it. */
const HANDOVER_MS = 30_000;

const readAt = promisify(fs.read);

export function memoryBody(bytes: Buffer): Body {
  return { size: bytes.length, bytes, read: (start, end) => [bytes.subarray(start, end)] };
}

const shrunk = (): AsfError => new AsfError('changed', 'a file in the cache became shorter while it was read');

/** Undefined when the file is missing or altered. It is closed when the request is over. */
export function storedBody(entry: Entry, store: CacheStore, request: { signal: AbortSignal }): Body | undefined {
  const known = store.memory.get(entry.id);
  if (known) return memoryBody(known);
  const source = store.openBody(entry);
  if (!source) return undefined;
  if (source.size <= MAX_BODY_IN_MEMORY) {
    using _ = source;
    const bytes = Buffer.allocUnsafeSlow(source.size);
    if (source.readInto(bytes, 0) < source.size) throw shrunk();
    store.memory.set(entry.id, bytes);
    return memoryBody(bytes);
  }
  const over = request.signal;
  let reading: Promise<unknown> = Promise.resolve();
  // A descriptor that is closed under a read could be reused for another file.
  whenOver(over, () => void Promise.allSettled([reading]).then(() => source.close()));
  return {
    size: source.size,
    async *read(start, end) {
      for (let at = start; at < end;) {
        over.throwIfAborted();
        const length = Math.min(CHUNK_BYTES, end - at);
        const { bytesRead, buffer } = await (reading = readAt(
          source.descriptor,
          Buffer.allocUnsafe(length),
          0,
          length,
          at,
        ));
        if (bytesRead === 0) throw shrunk();
        at += bytesRead;
        yield buffer.subarray(0, bytesRead);
      }
    },
  };
}

/** The part of a sequence of chunks between two of its offsets. */
export async function* slice(chunks: AsyncIterable<Buffer>, start: number, end: number): AsyncGenerator<Buffer> {
  let at = 0;
  for await (const chunk of chunks) {
    if (at + chunk.length > start) yield chunk.subarray(Math.max(0, start - at), Math.min(chunk.length, end - at));
    if ((at += chunk.length) >= end) return;
  }
  if (end < Infinity) throw new AsfError('connection-lost', 'the origin sent less than it promised');
}

/** The rest of a response that the cache could not take, for the first client that gets that far. */
const leftovers = new WeakMap<Spool, OriginResponse>();

export async function storeBody(
  response: OriginResponse,
  entry: Entry & { spool: Spool },
  store: CacheStore,
): Promise<undefined> {
  const { spool } = entry;
  const { body } = response;
  let watched = false;
  for (;;) {
    const chunk = await body.read().catch((error: unknown) => {
      body.close();
      throw error;
    });
    if (!chunk) return undefined;
    try {
      // What has no stated length may have no end.
      if (spool.expectedSize === undefined && watched && !spool.hasReaders)
        throw new AsfError('cancelled', 'its clients have gone');
      watched ||= spool.hasReaders;
      await store.append(entry, chunk);
    } catch (error) {
      body.unread(chunk);
      leftovers.set(spool, response);
      setTimeout(() => leftovers.delete(spool) && body.close(), spool.hasReaders ? HANDOVER_MS : 0).unref();
      throw error;
    }
  }
}

/** @param fromOrigin a range of the same version over a connection of its own; undefined when that cannot be had */
export function growingBody(
  spool: Spool,
  over: AbortSignal,
  fromOrigin: (start: number, end: number, rangeOnly: boolean) => Promise<AsyncIterable<Buffer> | undefined>,
): Body {
  whenOver(over, spool.retain());
  return {
    size: spool.expectedSize,
    async *read(start, end) {
      if (start > spool.size + SEEK_DISTANCE) await spool.waitFor(start, over, SEEK_PATIENCE_MS);
      const ahead = start > spool.size + SEEK_DISTANCE && (await fromOrigin(start, end, true));
      if (ahead) return yield* ahead;
      let at = start;
      while (at < end) {
        await spool.waitFor(at + 1, over);
        const length = Math.min(CHUNK_BYTES, Math.min(end, spool.size) - at);
        if (length <= 0) break;
        yield await spool.read(at, length);
        at += length;
      }
      if (at >= end || (spool.state === 'complete' && end === Infinity)) return;
      const leftover = leftovers.get(spool);
      if (leftovers.delete(spool) && leftover) {
        whenOver(over, () => leftover.body.close());
        return yield* slice(chunksOf(leftover), at - spool.size, end - spool.size);
      }
      const rest = await fromOrigin(at, end, false);
      if (!rest) throw spool.error ?? shrunk();
      yield* rest;
    },
  };
}
