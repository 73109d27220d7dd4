// An ASF file on a web server, read as it downloads. Byte ranges make it seekable.
import { HEADER_PREFIX_SIZE } from '../../asf/header.js';
import type { PacketRequest } from '../../read/presentation.js';
import type { ChunkReader } from '../client/connect.js';
import { connectionLost, refusedError, streamChanged } from '../client/errors.js';
import { httpRequest, type HttpResponse } from '../client/http-request.js';
import type { Identity, Route } from '../client/identity.js';
import {
  readStreamHeader,
  sameContent,
  streamHeaderSize,
  type Headers,
  type Link,
  type ReceivedPacket,
  type StreamHeader,
} from '../client/link.js';
import { inspectPacket, payloadsOf } from '../packets/rewrite.js';

const RUN_BYTES = 64 * 1024;
const FIRST_LOOK_BACK_MS = 5000;

class Download implements Link {
  readonly kind = 'link';
  readonly protocol = 'http';
  readonly live: boolean;
  readonly seekable: boolean;
  /** Infinite for a capture that does not know its length. */
  private readonly packetCount: number;
  private readonly packetSize: number;
  /** The packet that `body` gives next. */
  private position = 0;

  constructor(
    private readonly route: Route,
    private readonly identity: Identity,
    private body: ChunkReader,
    readonly content: StreamHeader,
    readonly headers: Headers,
  ) {
    const { broadcast, properties, packetSize } = content.layout;
    const present = Math.floor(
      (Number(headers['content-length'] ?? Infinity) - content.headerBytes.length) / packetSize,
    );
    this.live = broadcast && present === Infinity;
    this.packetSize = packetSize;
    this.packetCount = Math.min(present, (!broadcast && Number(properties.packetCount)) || Infinity);
    this.seekable = this.packetCount < Infinity;
  }

  async *play({ from, signal }: PacketRequest): AsyncGenerator<ReceivedPacket[]> {
    if (from && this.seekable)
      await this.moveTo('packet' in from ? from.packet : await this.findStart(from.timeMs, signal), signal);
    for (let packets = await this.next(signal); packets.length > 0; packets = await this.next(signal)) yield packets;
  }

  close(): void {
    this.body.close();
  }

  /** Empty at the end. */
  private async next(
    signal?: AbortSignal,
    most = this.live ? 1 : Math.ceil(RUN_BYTES / this.packetSize),
  ): Promise<Required<ReceivedPacket>[]> {
    const { packetSize, position, body } = this;
    if (position >= this.packetCount) return [];
    // One packet is waited for; more are taken only if they have arrived, so that a broken transfer loses none.
    const first = await body.take(packetSize, signal);
    if (first.length < packetSize) {
      if (this.packetCount < Infinity) throw connectionLost();
      return [];
    }
    const bytes = Buffer.concat([first, body.takeArrived(packetSize, Math.min(most, this.packetCount - position) - 1)]);
    this.position += bytes.length / packetSize;
    return Array.from({ length: this.position - position }, (_, i) => ({
      number: position + i,
      bytes: bytes.subarray(i * packetSize, (i + 1) * packetSize),
    }));
  }

  private async moveTo(packet: number, signal?: AbortSignal): Promise<void> {
    if (packet >= this.packetCount) this.position = packet;
    if (packet === this.position) return;
    this.body.close();
    const offset = this.content.headerBytes.length + packet * this.packetSize;
    const response = await httpRequest(this.route, this.identity, {
      headers: { Range: `bytes=${offset}-`, 'User-Agent': 'ASFWorkbench' },
      signal,
    });
    this.body = response.body;
    if (response.status !== 200 && response.status !== 206) throw refusedError(response.status, response.headers);
    if (!sameContent(this, this.content, response.headers)) throw streamChanged();
    const startsAt =
      response.status === 206 ? Number(/\d+/.exec(response.headers['content-range'] ?? '')?.[0] ?? offset) : 0;
    if (startsAt > offset) throw streamChanged();
    for (let left = offset - startsAt; left > 0; left -= RUN_BYTES)
      await this.body.take(Math.min(left, RUN_BYTES), signal);
    this.position = packet;
  }

  /** The last packet sent before this time, by bisection; without ranges, the first of all. */
  private async packetBefore(sendTime: number, signal?: AbortSignal): Promise<number> {
    let [low, high] = [0, this.headers['accept-ranges'] === 'bytes' && sendTime > 0 ? this.packetCount : 0];
    while ((high - low) * this.packetSize > RUN_BYTES && high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      await this.moveTo(middle, signal);
      const [packet] = await this.next(signal, 1);
      if (packet && (inspectPacket(packet.bytes)?.sendTime ?? Infinity) < sendTime) low = middle;
      else high = middle;
    }
    return low;
  }

  /** The packet in which the last key frame at or before a time starts. */
  private async findStart(timeMs: number, signal?: AbortSignal): Promise<number> {
    const { streams, prerollMs } = this.content.layout;
    const lead = streams.find((stream) => stream.type === 'video') ?? streams[0];
    for (let lookBack = FIRST_LOOK_BACK_MS; ; lookBack *= 4) {
      const first = await this.packetBefore(timeMs - lookBack, signal);
      await this.moveTo(first, signal);
      let found: number | undefined;
      scan: for (let packets = await this.next(signal); packets.length > 0; packets = await this.next(signal)) {
        for (const { number, bytes } of packets) {
          const parsed = inspectPacket(bytes);
          for (const { stream, keyFrame, objectOffset, presentationTime } of parsed ? payloadsOf(parsed) : []) {
            const clean = stream === lead?.number && objectOffset === 0 && (keyFrame || lead.type !== 'video');
            if (clean && presentationTime <= timeMs + prerollMs) found = number;
          }
          if ((parsed?.sendTime ?? 0) > timeMs + prerollMs) break scan;
        }
      }
      if (found !== undefined || first === 0) return found ?? 0;
    }
  }
}

export async function openDownload(
  route: Route,
  identity: Identity,
  { body, headers }: HttpResponse,
  signal?: AbortSignal,
): Promise<Link> {
  const prefix = await body.take(HEADER_PREFIX_SIZE, signal);
  body.unread(prefix);
  const content = readStreamHeader(await body.take(streamHeaderSize(prefix), signal));
  return new Download(route, identity, body, content, headers);
}
