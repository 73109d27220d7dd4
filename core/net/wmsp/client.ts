// Reads an http, https or mmsh address: MMS over HTTP where the server speaks it, else a download or a playlist.
import { u32At } from '../../asf/bytes.js';
import { AsfError } from '../../asf/error.js';
import { startsLikeAsf } from '../../asf/header.js';
import { formatLogLine } from '../../log/line.js';
import type { LogRecord } from '../../log/record.js';
import { formatLogXml } from '../../log/xml.js';
import type { PacketRequest } from '../../read/presentation.js';
import { numberIn, parseTokens } from '../cache-info.js';
import type { ChunkReader } from '../client/connect.js';
import { connectionLost, protocolError, refusedError, streamChanged } from '../client/errors.js';
import { httpRequest, type HttpRequest, type HttpResponse } from '../client/http-request.js';
import { PLAYER_VERSION, type Identity, type Route } from '../client/identity.js';
import {
  HeaderCollector,
  redirectIn,
  sameContent,
  type Document,
  type Headers,
  type Link,
  type ProtocolClient,
  type ReceivedPacket,
  type Redirect,
  type Reply,
  type StreamHeader,
} from '../client/link.js';
import { parseDataPacket } from '../data-packets.js';
import { openDownload } from '../http/download.js';
import { headerValue } from '../http/messages.js';
import { MAX_PLAYLIST_BYTES } from '../playlist/model.js';
import { serializeRemoteEvent } from '../remote-event.js';
import { isFailure, statusOfResult } from '../results.js';
import { FrameParser, startsLikeFrames } from './frames.js';
import { UNUSED } from './pragma.js';

/** In an end frame: another playlist entry follows. */
const MORE_ENTRIES = 1;

const isLegacyServer = ({ server = '' }: Headers): boolean => /^(Cougar|Rex)[/ ][0-8]\./.test(server);

/** The packets and headers in a framed body, up to its end frame. */
export async function* readFrames(
  body: Pick<ChunkReader, 'read'>,
  signal?: AbortSignal,
): AsyncGenerator<ReceivedPacket[] | StreamHeader> {
  const [parser, collector] = [new FrameParser(), new HeaderCollector()];
  for (let chunk = await body.read(signal); chunk; chunk = await body.read(signal)) {
    const packets: ReceivedPacket[] = [];
    for (const { type, body: bytes } of parser.push(chunk)) {
      if (type === 'D') {
        const { location, payload } = parseDataPacket(bytes);
        packets.push({ number: location, bytes: payload });
        continue;
      }
      if (packets.length > 0) yield packets.splice(0);
      const header = type === 'H' ? collector.add(parseDataPacket(bytes).payload) : undefined;
      if (header) yield header;
      if (type !== 'E') continue;
      const result = u32At(bytes, 0);
      if (isFailure(result)) throw refusedError(statusOfResult(result));
      if (result !== MORE_ENTRIES) return;
    }
    if (packets.length > 0) yield packets;
  }
  throw connectionLost();
}

class WmspRequests {
  agent: string;
  clientId?: number;

  constructor(
    private readonly route: Route,
    readonly identity: Identity,
  ) {
    this.agent = identity.options.agent ?? `NSPlayer/${PLAYER_VERSION}`;
  }

  async send(pragma: string[], request: HttpRequest): Promise<HttpResponse> {
    const { playerId, options } = this.identity;
    const lines = [
      'no-cache',
      `xClientGUID=${playerId}`,
      ...(this.clientId === undefined ? [] : [`client-id=${this.clientId}`]),
      ...(options.originalAgent ? [`proxy-client-agent="${options.originalAgent.replace(/["\\]/g, '')}"`] : []),
      ...pragma,
    ];
    const headers = { 'User-Agent': headerValue(this.agent), Pragma: lines.map(headerValue), ...request.headers };
    const response = await httpRequest(this.route, this.identity, { ...request, headers });
    this.clientId = numberIn(parseTokens(response.headers.pragma ?? '').get('client-id')) ?? this.clientId;
    return response;
  }

  async post(
    type: string | undefined,
    body: HttpRequest['body'],
    signal?: AbortSignal,
    pragma: string[] = [],
  ): Promise<HttpResponse> {
    const response = await this.send(pragma, {
      method: 'POST',
      headers: type ? { 'Content-Type': type } : {},
      body,
      signal,
    });
    response.body.close();
    return response;
  }
}

class WmspLink implements Link {
  readonly kind = 'link';
  readonly protocol = 'mmsh';
  readonly live: boolean;
  readonly seekable: boolean;
  private body?: ChunkReader;

  constructor(
    private readonly requests: WmspRequests,
    readonly content: StreamHeader,
    readonly headers: Headers,
  ) {
    const features = parseTokens(parseTokens(headers.pragma ?? '').get('features') ?? '');
    this.live = features.has('broadcast') || features.has('live');
    this.seekable = !this.live && features.has('seekable');
  }

  async *play({ from, streams, signal }: PacketRequest): AsyncGenerator<ReceivedPacket[] | StreamHeader> {
    const { speed, bandwidth } = this.requests.identity.options;
    const entries = this.content.layout.streams.map(
      ({ number }) => `ffff:${number.toString(16)}:${streams?.includes(number) === false ? 2 : 0}`,
    );
    const timeMs = from && 'timeMs' in from ? Math.max(0, Math.round(from.timeMs)) : 0;
    const packet = from && 'packet' in from ? from.packet : UNUSED;
    const pragma = [
      `rate=1.000,stream-time=${timeMs},stream-offset=${UNUSED}:${UNUSED},packet-num=${packet},max-duration=0`,
      'xPlayStrm=1',
      ...(speed === undefined ? [] : [`Speed=${speed.toFixed(3)}`]),
      ...(bandwidth === undefined ? [] : [`LinkBW=${Math.round(bandwidth)}`]),
      `stream-switch-count=${entries.length}`,
      `stream-switch-entry=${entries.join(' ')}`,
    ];
    const response = await this.requests.send(pragma, { signal });
    this.body = response.body;
    if (response.status !== 200) throw refusedError(response.status, response.headers);
    let started = false;
    for await (const received of readFrames(response.body, signal)) {
      if (started || Array.isArray(received)) yield received;
      else if (!sameContent(this, received, response.headers)) throw streamChanged();
      started = true;
    }
  }

  async sendLog(record: LogRecord, signal: AbortSignal): Promise<void> {
    const response = isLegacyServer(this.headers)
      ? await this.requests.post(undefined, '', signal, [`log-line=${formatLogLine(record, 44)}`])
      : await this.requests.post('application/x-wms-LogStats', formatLogXml(record), signal);
    redirectIn(response);
  }

  close(): void {
    this.body?.close();
  }
}

async function describe(
  requests: WmspRequests,
  route: Route,
  signal?: AbortSignal,
): Promise<Link | Redirect | Document> {
  const response = await requests.send(['rate=1.000,stream-time=0,stream-offset=0:0,max-duration=0'], { signal });
  const { body, headers } = response;
  let handedOver = false;
  try {
    const { legacyAgent } = requests.identity.options;
    if (legacyAgent && requests.agent !== legacyAgent && isLegacyServer(headers)) {
      requests.agent = legacyAgent;
      return await describe(requests, route, signal);
    }
    const redirect = redirectIn(response);
    if (redirect) return redirect;
    const start = await body.take(16, signal);
    body.unread(start);
    if (startsLikeAsf(start)) {
      const download = await openDownload(route, requests.identity, response, signal);
      handedOver = true;
      return download;
    }
    if (!startsLikeFrames(start)) return await readDocument(response, signal);
    for await (const received of readFrames(body, signal)) {
      if (!Array.isArray(received)) return new WmspLink(requests, received, headers);
      break;
    }
    throw protocolError('the server sent no header');
  } finally {
    if (!handedOver) body.close();
  }
}

async function readDocument({ body, headers }: HttpResponse, signal?: AbortSignal): Promise<Document> {
  const type = headers['content-type'] ?? 'of no stated type';
  const otherMedia = /^(image\/|audio\/(mpeg|aac|ogg)\b|video\/(mp4|webm|mp2t))/i.test(type);
  const bytes = otherMedia ? undefined : await body.take(MAX_PLAYLIST_BYTES + 1, signal);
  if (bytes && bytes.length <= MAX_PLAYLIST_BYTES) return { kind: 'document', bytes, headers };
  throw new AsfError('not-asf', `this is neither a Windows Media stream nor a playlist; it is ${type}`);
}

const replyOf = (response: HttpResponse): Reply | Redirect =>
  redirectIn(response) ?? { kind: 'reply', headers: response.headers };

export const wmspClient: ProtocolClient = {
  open: (route, identity, signal) => describe(new WmspRequests(route, identity), route, signal),

  async askInfo(route, identity, signal) {
    const response = await new WmspRequests(route, identity).post('application/x-wms-getcontentinfo', '\0', signal);
    const understood = /^(Cougar|Rex)\b/.test(response.headers.server ?? '') && !isLegacyServer(response.headers);
    return understood && response.status !== 400 ? replyOf(response) : undefined;
  },

  async sendEvent(route, identity, event, signal) {
    return replyOf(
      await new WmspRequests(route, identity).post('application/x-wms-sendevent', serializeRemoteEvent(event), signal),
    );
  },
};
