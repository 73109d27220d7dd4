// MMS over HTTP (MS-WMSP) in its non-pipelined mode: one connection for each request.
import { randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseLogLine } from '../../log/line.js';
import { parseLogXml } from '../../log/xml.js';
import type { Presentation } from '../../read/presentation.js';
import { cacheHeaders, numberIn } from '../cache-info.js';
import { openSession, startUnboundedBody, type Exchange } from '../http/exchange.js';
import { mediaTypeOf, readBody, sendText, setHeaders } from '../http/messages.js';
import { slimHeader } from '../packets/slim-header.js';
import { RESULT_FAILED } from '../results.js';
import type { Outlet, PlayRequest } from '../server/delivery.js';
import { windowsMediaVersion, type SessionHost } from '../server/host.js';
import { MAX_REQUEST_BODY_BYTES, type ContentRequest, type StreamAnswer } from '../server/model.js';
import type { Session } from '../server/session.js';
import { dataFrames, MAX_HEADER_PIECE, pieceFrames, resultFrame } from './frames.js';
import { parsePragma, playRequestOf, selectionOf, type Pragma } from './pragma.js';

/** What outlasts a connection. */
interface ClientState {
  id: number;
  session?: Session;
  seenAt: number;
}

const HANDOVER_MS = 1000;
const MAX_IDLE_STATES = 10_000;
/** The open players never send a log, so the record of their play waits only briefly. */
const SILENT_CLIENT_GRACE_MS = 500;

const streamNumbers = ({ layout }: Presentation): number[] => layout.streams.map((stream) => stream.number);

function featuresOf({ live, seekable }: Presentation): string {
  return `features="${live ? 'broadcast' : seekable ? 'seekable' : ''}"`;
}

/** Older players fail on a metadata frame, and FFmpeg on a header in several frames. */
function headerFrames(presentation: Presentation, agent: string): Buffer {
  if ((windowsMediaVersion(agent) ?? 0) < 9) return pieceFrames('H', slimHeader(presentation, MAX_HEADER_PIECE));
  const metadata = `playlist-gen-id=1, broadcast-id=${Number(presentation.live)}, ${featuresOf(presentation)}\0`;
  return Buffer.concat([pieceFrames('M', Buffer.from(metadata)), pieceFrames('H', presentation.headerBytes)]);
}

function grantedTokens({ speed, fastStart }: PlayRequest, session: Session, pragma: Pragma): string[] {
  const prefix = pragma.has('accelduration') ? 'Accel' : 'Burst';
  return [
    ...(speed === undefined ? [] : [`Speed=${Math.min(speed, session.speedFor(speed)).toFixed(3)}`]),
    ...(fastStart ? [`${prefix}BW=${fastStart.bitrate ?? 0}`, `${prefix}Duration=${fastStart.durationMs}`] : []),
  ];
}

export class WmspServer {
  /** Least recently seen first. */
  private readonly states = new Map<number, ClientState>();

  constructor(private readonly host: SessionHost) {}

  async handle(plain: Exchange): Promise<void> {
    const { request, response } = plain;
    const pragma = parsePragma(request.headersDistinct.pragma ?? []);
    const type = mediaTypeOf(plain.arrival.headers);
    const player = {
      ...plain.arrival.player,
      playerId: pragma.get('xclientguid'),
      originalAgent: pragma.get('proxy-client-agent'),
    };
    const as = (purpose: ContentRequest['purpose']): Exchange => ({
      ...plain,
      arrival: { ...plain.arrival, protocol: 'mmsh', purpose, player },
    });
    response.setHeader('Server', 'Cougar/9.5 ASFWorkbench').setHeader('Connection', 'close');
    response.setHeader('Supported', 'com.microsoft.wm.sswitch, com.microsoft.wm.fastcache');

    if (request.method === 'GET')
      return numberIn(pragma.get('xplaystrm')) ? this.play(as('play'), pragma) : this.describe(as('describe'), pragma);
    if (request.method !== 'POST') return sendText(response.setHeader('Allow', 'GET, POST'), 405, 'use GET or POST');
    const body = await readBody(request, MAX_REQUEST_BODY_BYTES);
    if (type === 'application/x-wms-getcontentinfo') return this.sendInfo(as('info'));
    if (type !== 'application/x-wms-sendevent') return this.control(as('report'), pragma, body);
    this.host.acceptEvent(body, as('report').arrival);
    response.end();
  }

  private async sendInfo(exchange: Exchange): Promise<void> {
    const { answer } = await openSession(exchange);
    if (answer.kind !== 'info' && answer.kind !== 'stream') return;
    setHeaders(exchange.response, cacheHeaders(answer.cache));
    exchange.response.end();
  }

  private async describe(exchange: Exchange, pragma: Pragma): Promise<void> {
    const { content } = await openSession(exchange);
    if (!content) return;
    this.introduce(exchange, pragma, content);
    const frames = headerFrames(content.presentation, exchange.arrival.player.agent);
    exchange.response.setHeader('Content-Type', 'application/vnd.ms.wms-hdr.asfv1');
    exchange.response.setHeader('Content-Length', frames.length).end(frames);
  }

  private async play(exchange: Exchange, pragma: Pragma): Promise<void> {
    const { request, response, arrival } = exchange;
    const known = this.stateOf(pragma);
    // A player that seeks opens its next connection before we have seen the last one close.
    if (known?.session?.playing)
      await sleep(HANDOVER_MS, undefined, { signal: known.session.request.signal }).catch(() => undefined);
    if (known?.session?.playing) return sendText(response, 409, 'this client-id is already being streamed to');
    const session = await openSession(exchange);
    if (!session.content) return;
    const { presentation } = session.content;
    const wish = playRequestOf(pragma, presentation);
    const selection = selectionOf(pragma, streamNumbers(presentation));
    if (selection) session.select(selection, true);
    if (!known && (windowsMediaVersion(arrival.player.agent) ?? 0) < 9) session.logGraceMs = SILENT_CLIENT_GRACE_MS;
    this.introduce(exchange, pragma, session.content, grantedTokens(wish, session, pragma)).session = session;
    startUnboundedBody(response, 'application/x-mms-framed');
    response.write(headerFrames(presentation, arrival.player.agent));

    let sent = 0;
    const outlet: Outlet = {
      stream: response,
      socket: request.socket,
      send(packets) {
        const framed = packets.map(({ number, bytes }) => ({
          location: number,
          incarnation: 0,
          flags: sent++ & 0xff,
          payload: bytes,
        }));
        response.write(dataFrames('D', framed));
      },
    };
    const end = await session.play(wish, outlet);
    response.end(resultFrame('E', end === 'failed' ? RESULT_FAILED : 0));
  }

  /** Log, SelectStream, Stop and KeepAlive, which all name an earlier request's client. */
  private control({ response, arrival }: Exchange, pragma: Pragma, body: Buffer): void {
    const state = this.stateOf(pragma);
    if (!state) return sendText(response, 400, 'this request needs the client-id of a session that is still open');
    const { session } = state;
    const line = pragma.get('log-line');
    const hasXmlLog = mediaTypeOf(arrival.headers) === 'application/x-wms-logstats';
    if (hasXmlLog) this.host.acceptLog(parseLogXml(body.toString()), arrival, session);
    else if (line !== undefined) this.host.acceptLog(parseLogLine(line), arrival, session);
    if (session?.content) session.select(selectionOf(pragma, streamNumbers(session.content.presentation)) ?? []);
    if (pragma.has('xstopstrm')) session?.stop();
    response.setHeader('Pragma', `no-cache, client-id=${state.id}, timeout=${this.host.limits.idleTimeoutMs}`);
    response.statusCode = hasXmlLog || line !== undefined ? 204 : 200;
    response.end();
  }

  /** Sets the headers that Describe and Play share. */
  private introduce({ response }: Exchange, pragma: Pragma, content: StreamAnswer, tokens: string[] = []): ClientState {
    const known = this.stateOf(pragma);
    const state = known ?? this.touch({ id: randomInt(1, 2 ** 31), seenAt: 0 });
    const reset = !known && pragma.has('client-id') ? ['xResetStrm=1'] : [];
    const timeout = `timeout=${this.host.limits.idleTimeoutMs}`;
    const session = ['no-cache', `client-id=${state.id}`, timeout, 'playlist-gen-id=1', ...reset, ...tokens].join(', ');
    setHeaders(response, { ...cacheHeaders(content.cache), Pragma: [session, featuresOf(content.presentation)] });
    return state;
  }

  private stateOf(pragma: Pragma): ClientState | undefined {
    const state = this.states.get(numberIn(pragma.get('client-id')) ?? 0);
    return state && !this.hasExpired(state) ? this.touch(state) : undefined;
  }

  private hasExpired({ seenAt, session }: ClientState): boolean {
    const lastActive = Math.max(seenAt, session?.activeAt ?? 0);
    return performance.now() - lastActive > this.host.limits.idleTimeoutMs;
  }

  private touch(state: ClientState): ClientState {
    this.states.delete(state.id);
    for (const old of this.states.values()) {
      if (old.session?.playing) continue;
      if (this.states.size < MAX_IDLE_STATES && !this.hasExpired(old)) break;
      this.states.delete(old.id);
    }
    state.seenAt = performance.now();
    this.states.set(state.id, state);
    return state;
  }
}
