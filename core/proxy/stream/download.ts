// A stream on its way into the cache, which clients play and seek in while it arrives.
import { AsfError } from '../../asf/error.js';
import type { NetworkPresentation } from '../../net/client/presentation.js';
import { inspectPacket } from '../../net/packets/rewrite.js';
import { FilePresentation } from '../../read/file.js';
import type { PacketRequest, PacketRun, Presentation } from '../../read/presentation.js';
import { findCleanStart } from '../../read/seek.js';
import type { Entry } from '../store/entry.js';
import type { Spool } from '../store/spool.js';
import type { CacheStore } from '../store/store.js';

/** A client holds one run, so a thousand of them hold little. */
export const RUN_BYTES = 48 * 1024;
/** How long a seek waits for the download before it goes to the origin by itself. */
const SEEK_PATIENCE_MS = 700;

export type StreamFacts = Omit<Presentation, 'packets' | typeof Symbol.asyncDispose>;

export function factsOf({ headerBytes, header, layout, live, seekable, packetCount }: Presentation): StreamFacts {
  return { headerBytes, header, layout, live, seekable, packetCount: packetCount || undefined };
}

/** Writes every stream of the content. Resolves to a reason when what arrived is not all of it. */
export async function storeStream(
  source: NetworkPresentation,
  entry: Entry & { spool: Spool },
  store: CacheStore,
  signal: AbortSignal,
): Promise<string | undefined> {
  await using upstream = source;
  const { spool } = entry;
  let count = 0;
  const stop = (): void => void upstream[Symbol.asyncDispose]();
  signal.addEventListener('abort', stop);
  try {
    await store.append(entry, upstream.headerBytes);
    signal.throwIfAborted();
    for await (const { firstPacket, bytes } of upstream.packets()) {
      if (firstPacket !== count) throw new AsfError('incomplete', `the origin left out packet ${count}`);
      await store.append(entry, bytes);
      count += bytes.length / upstream.layout.packetSize;
    }
  } finally {
    signal.removeEventListener('abort', stop);
  }
  if (upstream.challenged) return 'the origin asked for credentials';
  const promised = upstream.packetCount || new FilePresentation(spool.snapshot(spool.written)).packetCount;
  return count > 0 && count === promised ? undefined : `the origin sent ${count} of ${promised} packets`;
}

class GrowingStream {
  private readonly packetSize: number;

  constructor(
    private readonly facts: StreamFacts,
    private readonly spool: Spool,
    private readonly reopen: () => Promise<Presentation>,
  ) {
    this.packetSize = facts.layout.packetSize;
  }

  private get arrived(): number {
    return Math.max(0, Math.floor((this.spool.size - this.offsetOf(0)) / this.packetSize));
  }

  async *packets(request: PacketRequest = {}): AsyncGenerator<PacketRun> {
    const { spool, packetSize } = this;
    let packet = await this.locate(request);
    if (packet === undefined) return yield* this.fromOrigin(request);
    for (;;) {
      await spool.waitFor(this.offsetOf(packet + 1), request.signal);
      const count = Math.min(this.arrived - packet, Math.ceil(RUN_BYTES / packetSize));
      if (count <= 0) break;
      yield { firstPacket: packet, bytes: await spool.read(this.offsetOf(packet), count * packetSize) };
      packet += count;
    }
    // A full disk or a purge costs the cache its entry, but not the client its play.
    if (spool.state === 'broken') yield* this.fromOrigin({ ...request, from: { packet } });
  }

  private offsetOf(packet: number): number {
    return this.facts.headerBytes.length + packet * this.packetSize;
  }

  /** Undefined when the download is not there yet, and the origin can start there. */
  private async locate({ from, streams, signal }: PacketRequest): Promise<number | undefined> {
    if (!from || ('packet' in from ? from.packet : from.timeMs) <= 0) return 0;
    const { spool } = this;
    const deadline = performance.now() + SEEK_PATIENCE_MS;
    while (spool.state !== 'complete' && !this.hasReached(from)) {
      const patienceMs = this.facts.seekable ? deadline - performance.now() : undefined;
      if (spool.state === 'broken' || (patienceMs ?? 1) <= 0) return undefined;
      await spool.waitFor(spool.size + 1, signal, patienceMs);
    }
    if ('packet' in from) return from.packet;
    return findCleanStart(new FilePresentation(spool.snapshot()), from.timeMs, streams).packet;
  }

  private hasReached(from: NonNullable<PacketRequest['from']>): boolean {
    if ('packet' in from || this.arrived === 0) return 'packet' in from && this.arrived >= from.packet;
    const last = this.spool.snapshot().read(this.offsetOf(this.arrived - 1), this.packetSize);
    return (inspectPacket(last)?.sendTime ?? 0) > from.timeMs + this.facts.layout.prerollMs;
  }

  private async *fromOrigin(request: PacketRequest): AsyncGenerator<PacketRun> {
    await using upstream = await this.reopen();
    const first = request.from && 'packet' in request.from ? request.from.packet : 0;
    for await (const { firstPacket, bytes } of upstream.packets(request)) {
      // An origin that cannot seek starts again from the beginning.
      const skipped = Math.max(0, first - firstPacket);
      const rest = bytes.subarray(skipped * this.packetSize);
      if (rest.length > 0) yield { firstPacket: firstPacket + skipped, bytes: rest };
    }
  }
}

/** @param reopen gives this client a connection of its own to the same content */
export function growingPresentation(
  facts: StreamFacts,
  spool: Spool,
  reopen: () => Promise<Presentation>,
): Presentation {
  const stream = new GrowingStream(facts, spool, reopen);
  const release = spool.retain();
  return {
    ...facts,
    seekable: true,
    packets: (request) => stream.packets(request),
    [Symbol.asyncDispose]: async () => release(),
  };
}
