// The client's side of MS-RTSP, with media interleaved on the control connection.
import type { Socket } from 'node:net';
import type { LogRecord } from '../../log/record.js';
import { formatLogXml } from '../../log/xml.js';
import type { PacketRequest } from '../../read/presentation.js';
import { numberIn } from '../cache-info.js';
import { ChunkReader } from '../client/connect.js';
import { connectionLost, refusedError } from '../client/errors.js';
import { openRoute } from '../client/http-request.js';
import { PLAYER_VERSION, type Identity, type Route } from '../client/identity.js';
import {
  MAX_NETWORK_HEADER_SIZE,
  redirectIn,
  type Headers,
  type Link,
  type ProtocolClient,
  type ReceivedPacket,
  type Redirect,
  type Reply,
  type StreamHeader,
} from '../client/link.js';
import { mediaTypeOf } from '../http/messages.js';
import { serializeRemoteEvent } from '../remote-event.js';
import { isUrl, withoutCredentials } from '../urls.js';
import { FEATURES } from './headers.js';
import { RtspParser, serializeMessage, type RtspItem, type RtspResponse } from './messages.js';
import { RtpDepacketizer } from './rtp.js';
import { parseSdp, type SessionDescription } from './sdp.js';

interface Request {
  method: string;
  target?: string;
  headers?: Record<string, string>;
  body?: Uint8Array | string;
}

class RtspChannel {
  session?: string;
  timeoutSeconds = 60;
  private socket?: Socket;
  private reader?: ChunkReader;
  private parser = new RtspParser(MAX_NETWORK_HEADER_SIZE * 1.5);
  private items: RtspItem[] = [];
  private cseq = 0;

  constructor(
    private readonly route: Route,
    readonly identity: Identity,
  ) {}

  get url(): string {
    return withoutCredentials(this.route.url);
  }

  /** Everything that has arrived, which is at least one item. */
  async read(signal?: AbortSignal): Promise<RtspItem[]> {
    while (this.items.length === 0) {
      const chunk = await this.reader?.read(signal);
      if (!chunk) throw connectionLost();
      this.items = [...this.parser.push(chunk)];
    }
    return this.items.splice(0);
  }

  write(bytes: Uint8Array): void {
    if (this.socket?.writable) this.socket.write(bytes);
  }

  /** Sends without waiting for the response, and returns its sequence number. */
  post({ method, target = this.url, headers, body }: Request): number {
    const { agent = `WMPlayer/${PLAYER_VERSION}`, originalAgent } = this.identity.options;
    const all = {
      CSeq: String(++this.cseq),
      'User-Agent': `${agent} guid/${this.identity.playerId.replace(/[{}]/g, '')}`,
      Supported: FEATURES,
      ...(originalAgent && { 'X-Proxy-Client-Agent': originalAgent }),
      ...(this.session !== undefined && { Session: this.session }),
      ...this.identity.headersFor(this.route, method, target),
      ...headers,
    };
    this.write(serializeMessage(`${method} ${target} RTSP/1.0`, all, body));
    return this.cseq;
  }

  /** Media that arrives before the response is dropped. */
  async request(request: Request, signal?: AbortSignal): Promise<RtspResponse> {
    for (const challenges = new Set<number>(); ;) {
      this.socket ??= await openRoute(this.route, this.identity, signal);
      this.reader ??= new ChunkReader(this.socket, this.identity.options.timeoutMs);
      const response = await this.responseTo(this.post(request), signal);
      const [id, timeout] = response.headers.session?.split(/;\s*timeout=/) ?? [];
      this.session = id ?? this.session;
      this.timeoutSeconds = numberIn(timeout) || this.timeoutSeconds;
      if (!this.identity.digest(this.route, response.status, response.headers) || challenges.has(response.status))
        return response;
      challenges.add(response.status);
      if (/close/i.test(response.headers.connection ?? '')) this.close();
    }
  }

  async succeed(request: Request, signal?: AbortSignal): Promise<void> {
    const { status, headers } = await this.request(request, signal);
    if (status >= 300) throw refusedError(status, headers);
  }

  close(): void {
    this.socket?.destroy();
    this.socket = this.reader = undefined;
    this.parser = new RtspParser(MAX_NETWORK_HEADER_SIZE * 1.5);
  }

  private async responseTo(cseq: number, signal?: AbortSignal): Promise<RtspResponse> {
    for (;;) {
      const items = await this.read(signal);
      const response = items.find(
        (item): item is RtspResponse => item.kind === 'response' && Number(item.headers.cseq ?? cseq) === cseq,
      );
      if (!response) continue;
      this.items = items.slice(items.indexOf(response) + 1);
      return response;
    }
  }
}

class RtspLink implements Link {
  readonly kind = 'link';
  readonly protocol = 'rtsp';
  readonly content: StreamHeader;
  readonly live: boolean;
  readonly seekable: boolean;
  private keepAlive?: NodeJS.Timeout;

  constructor(
    private readonly channel: RtspChannel,
    private readonly description: SessionDescription,
    readonly headers: Headers,
  ) {
    ({ content: this.content, live: this.live, seekable: this.seekable } = description);
  }

  async *play(request: PacketRequest): AsyncGenerator<ReceivedPacket[] | StreamHeader> {
    const { channel } = this;
    await this.start(request);
    const depacketizers = new Map<number, RtpDepacketizer>();
    for (;;) {
      const packets: ReceivedPacket[] = [];
      for (const item of await channel.read(request.signal)) {
        // Odd channels carry RTCP.
        if (item.kind === 'frame' && item.channel % 2 === 0) {
          const depacketizer = depacketizers.get(item.channel) ?? new RtpDepacketizer();
          depacketizers.set(item.channel, depacketizer);
          packets.push(...depacketizer.push(item.bytes));
        }
        if (item.kind !== 'request') continue;
        channel.write(
          serializeMessage('RTSP/1.0 200 OK', { CSeq: item.headers.cseq ?? '0', Session: channel.session ?? '' }),
        );
        if (packets.length > 0) yield packets.splice(0);
        const body = item.body.toString();
        if (item.method === 'ANNOUNCE') yield parseSdp(body).content;
        if (mediaTypeOf(item.headers) !== 'application/x-wms-extension-cmd' || !/^EOF: *true/im.test(body)) continue;
        if (/^AdministrativeDisconnection: *true/im.test(body)) throw refusedError(403);
        if (!/^End-Of-Playlist-Entry: *true/im.test(body)) return;
      }
      if (packets.length > 0) yield packets;
    }
  }

  sendLog(record: LogRecord, signal: AbortSignal): Promise<void> {
    const headers = { 'Content-Type': 'application/x-wms-Logplaystats' };
    return this.channel.succeed({ method: 'SET_PARAMETER', headers, body: formatLogXml(record) }, signal);
  }

  close(): void {
    clearInterval(this.keepAlive);
    if (this.channel.session !== undefined) this.channel.post({ method: 'TEARDOWN' });
    this.channel.close();
  }

  private async start({ from, streams, signal }: PacketRequest): Promise<void> {
    const { channel } = this;
    const { speed, bandwidth } = channel.identity.options;
    const base = (this.headers['content-base'] ?? channel.url).replace(/\/$/, '');
    const offered = this.content.layout.streams.flatMap(({ number }) => {
      const control = this.description.controls.get(number);
      return control === undefined ? [] : [{ number, target: isUrl(control) ? control : `${base}/${control}` }];
    });
    const wanted = offered.filter(({ number }) => streams?.includes(number) ?? true);
    for (const [i, { target }] of (wanted.length > 0 ? wanted : offered).entries()) {
      const headers = { Transport: `RTP/AVP/TCP;unicast;interleaved=${2 * i}-${2 * i + 1};mode=PLAY` };
      await channel.succeed({ method: 'SETUP', target, headers }, signal);
    }
    const headers = {
      Range:
        from && 'packet' in from
          ? `x-asf-packet=${from.packet}-`
          : `npt=${(Math.max(0, from?.timeMs ?? 0) / 1000).toFixed(3)}-`,
      ...(speed !== undefined && { Speed: speed.toFixed(3) }),
      ...(bandwidth !== undefined && { Bandwidth: String(Math.round(bandwidth)) }),
    };
    await channel.succeed({ method: 'PLAY', headers }, signal);
    const interval = Math.min(channel.timeoutSeconds, 3600) * 400;
    this.keepAlive = setInterval(() => channel.post({ method: 'GET_PARAMETER' }), Math.max(interval, 100)).unref();
  }
}

async function askOnce(
  route: Route,
  identity: Identity,
  request: Request,
  signal?: AbortSignal,
): Promise<Reply | Redirect> {
  const channel = new RtspChannel(route, identity);
  try {
    const response = await channel.request(request, signal);
    return redirectIn(response) ?? { kind: 'reply', headers: response.headers };
  } finally {
    channel.close();
  }
}

export const rtspClient: ProtocolClient = {
  async open(route, identity, signal) {
    const channel = new RtspChannel(route, identity);
    let link: Link | undefined;
    try {
      const response = await channel.request({ method: 'DESCRIBE', headers: { Accept: 'application/sdp' } }, signal);
      return (
        redirectIn(response) ?? (link = new RtspLink(channel, parseSdp(response.body.toString()), response.headers))
      );
    } finally {
      if (!link) channel.close();
    }
  },

  askInfo(route, identity, signal) {
    const headers = { 'Content-Type': 'application/x-wms-getcontentinfo' };
    return askOnce(route, identity, { method: 'GET_PARAMETER', headers, body: '\0' }, signal);
  },

  sendEvent(route, identity, event, signal) {
    const headers = { 'Content-Type': 'application/x-wms-sendevent' };
    return askOnce(route, identity, { method: 'SET_PARAMETER', headers, body: serializeRemoteEvent(event) }, signal);
  },
};
