// Opens connections, and reads from them with a limit on silence.
import dns from 'node:dns/promises';
import { once } from 'node:events';
import net from 'node:net';
import type { Readable } from 'node:stream';
import { AsfError } from '../../asf/error.js';
import { authority, hostOf, portOf } from '../urls.js';
import { explainTransferError, unreachable } from './errors.js';
import type { ReaderOptions } from './options.js';

export const DEFAULT_TIMEOUT_MS = 20_000;

type Limits = Pick<ReaderOptions, 'timeoutMs' | 'signal'>;

/** Waits for `work`. When that takes too long or the signal aborts, `work` is left to itself. */
function withinLimits<T>(work: Promise<T>, { timeoutMs = DEFAULT_TIMEOUT_MS, signal }: Limits): Promise<T> {
  return new Promise((resolve, reject) => {
    const cancel = (): void => fail(new AsfError('cancelled', 'cancelled'));
    const timer = setTimeout(
      () => fail(new AsfError('timeout', `the server sent nothing for ${timeoutMs / 1000} s`)),
      timeoutMs,
    );
    const release = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', cancel);
    };
    const fail = (error: unknown): void => {
      release();
      reject(error);
    };
    signal?.addEventListener('abort', cancel);
    void work.then(resolve, reject).finally(release);
    if (signal?.aborted) cancel();
  });
}

/** Waits for a step in setting a connection up, and ends the connection if that fails. */
export async function guarded<T>(stream: Readable, limits: Limits, work: Promise<T>): Promise<T> {
  try {
    return await withinLimits(work, limits);
  } catch (error) {
    stream.destroy();
    throw error;
  }
}

/** Connects to the host and port of a URL, at an address that `allowAddress` has passed. */
export async function connect(url: URL, options: ReaderOptions, isProxy = false): Promise<net.Socket> {
  const [host, port] = [hostOf(url), portOf(url)];
  const allowed = (address: string): boolean => options.allowAddress?.(address, { host, port, isProxy }) ?? true;
  const forbidden = (): AsfError =>
    new AsfError('address-refused', `connections to ${authority(host, port)} are not allowed`);
  if (net.isIP(host) && !allowed(host)) throw forbidden();
  const lookup: net.LookupFunction = (name, _options, done) => {
    dns
      .lookup(name, { all: true })
      .then((found) => found.filter(({ address }) => allowed(address)))
      .then(
        (addresses) => done(addresses.length > 0 ? null : forbidden(), addresses),
        (error: Error) => done(error, []),
      );
  };
  const socket = net.connect({ host, port, lookup, autoSelectFamily: true, noDelay: true });
  // Whoever reads the socket next meets the error there.
  socket.on('error', () => undefined);
  try {
    await guarded(socket, options, once(socket, 'connect'));
    return socket;
  } catch (error) {
    throw unreachable(authority(host, port), error);
  }
}

/** Pulls chunks from a connection. The time limit runs only while somebody is waiting for one. */
export class ChunkReader {
  private readonly chunks: AsyncIterator<Buffer>;
  private readonly putBack: Buffer[] = [];
  /** Outlives a cancelled read, so that a log can still be sent and answered. */
  private pending?: Promise<IteratorResult<Buffer>>;

  constructor(
    private readonly stream: Readable,
    private readonly timeoutMs?: number,
  ) {
    stream.on('error', () => undefined);
    this.chunks = stream[Symbol.asyncIterator]();
  }

  /** Undefined at the end. */
  async read(signal?: AbortSignal): Promise<Buffer | undefined> {
    if (this.putBack.length > 0) return this.putBack.pop();
    try {
      const next = await withinLimits((this.pending ??= this.chunks.next()), { timeoutMs: this.timeoutMs, signal });
      this.pending = undefined;
      return next.done ? undefined : next.value;
    } catch (error) {
      throw explainTransferError(error);
    }
  }

  /** Fewer bytes only at the end. */
  async take(length: number, signal?: AbortSignal): Promise<Buffer> {
    const chunks: Buffer[] = [];
    let total = 0;
    while (total < length) {
      const chunk = await this.read(signal);
      if (!chunk) break;
      chunks.push(chunk);
      total += chunk.length;
    }
    const bytes = chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks);
    this.unread(bytes.subarray(length));
    return bytes.subarray(0, length);
  }

  /** Up to `count` whole units from what is left of the last chunk, without waiting for more. */
  takeArrived(unitSize: number, count: number): Buffer {
    const rest = this.putBack.pop() ?? Buffer.alloc(0);
    const length = Math.min(count, Math.floor(rest.length / unitSize)) * unitSize;
    this.unread(rest.subarray(length));
    return rest.subarray(0, length);
  }

  unread(bytes: Buffer): void {
    if (bytes.length > 0) this.putBack.push(bytes);
  }

  close(): void {
    this.stream.destroy();
  }
}
