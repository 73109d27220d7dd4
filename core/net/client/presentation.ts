// A stream on the network as a Presentation, which picks up again after a lost connection.
import { setTimeout as sleep } from 'node:timers/promises';
import { AsfError, codeOf, messageOf } from '../../asf/error.js';
import type { Header } from '../../asf/header.js';
import type { Layout } from '../../asf/layout.js';
import type { PacketRequest, PacketRun, Presentation } from '../../read/presentation.js';
import { childAbort } from '../abort.js';
import { readCacheInfo, type CacheInfo } from '../cache-info.js';
import type { Protocol } from '../server/model.js';
import { withoutCredentials } from '../urls.js';
import { credentialsIn } from './auth.js';
import { deliverLog, receptionRecord } from './client-log.js';
import { CLIENTS, type Way } from './dial.js';
import { streamChanged } from './errors.js';
import type { Identity } from './identity.js';
import { sameContent, type Headers, type Link, type StreamHeader } from './link.js';
import type { Credentials } from './options.js';
import { Progress } from './progress.js';

/** What a server has said about some content. */
export interface ContentInfo {
  /** Where it was found after redirects and rollover, without credentials. */
  readonly url: string;
  readonly protocol: Protocol;
  /** Of the response, by lower-case name. */
  readonly headers: Readonly<Record<string, string>>;
  readonly cache: CacheInfo;
  /** Authentication was asked for or given, so the content is not for others. */
  readonly challenged: boolean;
}

export interface NetworkPacketRequest extends PacketRequest {
  /** Follows a playlist on the server: called before the packets of each later entry. Without it, the first is all. */
  onEntry?(entry: StreamHeader): Promise<void> | void;
}

export interface NetworkPresentation extends Presentation, ContentInfo {
  /** Where the playlist that led here wants play to start, and for how long. */
  readonly startMs: number;
  readonly durationMs?: number;
  readonly title?: string;
  packets(request?: NetworkPacketRequest): AsyncIterable<PacketRun>;
}

/** What a playlist adds to a stream. */
export interface EntryDetails {
  startMs?: number;
  durationMs?: number;
  title?: string;
  logUrls?: readonly string[];
}

const RETRY_DELAYS_MS = [100, 500, 2000];
const TRANSIENT = /^(connection-lost|timeout|unreachable|server-busy)$/;
const LogStatus = { reconnected: 210, reconnectFailed: 420, failed: 500 } as const;

export function cacheInfoOf(headers: Headers, live = false): CacheInfo {
  const cache = readCacheInfo(headers);
  return { ...cache, broadcast: cache.broadcast || live };
}

export class RemotePresentation implements NetworkPresentation {
  readonly headerBytes: Uint8Array;
  readonly header: Header;
  readonly layout: Layout;
  readonly live: boolean;
  readonly seekable: boolean;
  readonly packetCount?: number;
  readonly url: string;
  readonly protocol: Protocol;
  readonly headers: Headers;
  readonly cache: CacheInfo;
  readonly startMs: number;
  readonly durationMs?: number;
  readonly title?: string;
  /** The connection that opened the stream serves the first read. */
  private unused?: Link;
  private readonly reads = new Set<AbortController>();

  constructor(
    private readonly first: Link,
    private readonly way: Way,
    private readonly requested: URL,
    private readonly identity: Identity,
    private readonly details: EntryDetails,
  ) {
    ({ headerBytes: this.headerBytes, header: this.header, layout: this.layout } = first.content);
    ({ live: this.live, seekable: this.seekable, protocol: this.protocol, headers: this.headers } = first);
    ({ startMs: this.startMs = 0, durationMs: this.durationMs, title: this.title } = details);
    this.packetCount = this.live || this.layout.broadcast ? undefined : Number(this.layout.properties.packetCount);
    this.url = withoutCredentials(way.url);
    this.cache = cacheInfoOf(first.headers, first.live);
    this.unused = first;
  }

  get challenged(): boolean {
    return this.identity.challenged;
  }

  /** What another reader needs to open the same stream at this address. */
  credentialsFor(url: URL): Credentials | undefined {
    const own = url.hostname === this.requested.hostname ? credentialsIn(this.requested) : undefined;
    return own ?? this.identity.credentialsFor(url);
  }

  async *packets(request: NetworkPacketRequest = {}): AsyncGenerator<PacketRun> {
    const read = childAbort(request.signal);
    const { signal } = read;
    const progress = new Progress(this.first.content, this.live, this.seekable ? request.from : undefined);
    const { reconnects = RETRY_DELAYS_MS.length } = this.identity.options;
    let link = this.unused;
    let failures = 0;
    this.unused = undefined;
    this.reads.add(read);
    try {
      for (;;) {
        const [packetsBefore, wasWaiting] = [progress.seen.packets, link === this.first];
        try {
          link ??= await this.reopen(progress.content, signal);
          progress.noteConnection(link.content);
          return yield* this.readLink(link, progress, { ...request, signal });
        } catch (error) {
          signal.throwIfAborted();
          if (progress.complete) return;
          progress.seen.status = LogStatus.failed;
          if (!TRANSIENT.test(codeOf(error) ?? '') && failures === 0) throw error;
          if (progress.seen.packets > packetsBefore) failures = 0;
          // A server drops a connection that was opened long ago and never used.
          const expired = wasWaiting && progress.seen.packets === 0;
          if (!expired && (failures >= reconnects || !this.canResume(progress, error)))
            throw this.gaveUp(error, failures, progress);
          link?.close();
          link = undefined;
          if (expired) progress.seen.status = 200;
          else
            await progress.waitToResume(
              sleep(RETRY_DELAYS_MS[Math.min(failures++, 2)], undefined, { signal }),
              LogStatus.reconnected,
            );
        }
      }
    } finally {
      this.reads.delete(read);
      read.release();
      if (progress.seen.packets > 0) {
        const record = receptionRecord(this.requested, this.first, this.identity, progress.seen);
        await deliverLog(record, link, this.details.logUrls ?? [], this.identity.options);
      }
      link?.close();
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    this.unused?.close();
    this.unused = undefined;
    for (const read of this.reads) read.abort(new AsfError('cancelled', 'the stream was closed'));
    return Promise.resolve();
  }

  private async *readLink(link: Link, progress: Progress, request: NetworkPacketRequest): AsyncGenerator<PacketRun> {
    for await (const received of link.play({ ...request, from: progress.resumeFrom(this.seekable) })) {
      request.signal?.throwIfAborted();
      if (Array.isArray(received)) {
        yield* progress.runsOf(received);
        continue;
      }
      if (!request.onEntry) return;
      progress.startEntry(received);
      await request.onEntry(received);
    }
  }

  private canResume(progress: Progress, error: unknown): boolean {
    return codeOf(error) !== 'stream-changed' && (this.live || progress.content === this.first.content);
  }

  private gaveUp(error: unknown, failures: number, { seen }: Progress): unknown {
    if (failures === 0 || seen.packets === 0 || codeOf(error) === 'stream-changed') return error;
    seen.status = LogStatus.reconnectFailed;
    return new AsfError('connection-lost', `the connection was lost, and reconnecting failed: ${messageOf(error)}`, {
      cause: error,
    });
  }

  private async reopen(content: StreamHeader, signal: AbortSignal): Promise<Link> {
    const opened = await CLIENTS[this.way.protocol].open(this.way, this.identity, signal);
    if (opened.kind !== 'link') throw streamChanged();
    if (sameContent({ content, headers: this.headers, live: this.live }, opened.content, opened.headers)) return opened;
    opened.close();
    throw streamChanged();
  }
}
