// The server's side of MS-RTSP. A session lasts as long as its control connection.
import { randomBytes } from 'node:crypto';
import { STATUS_CODES } from 'node:http';
import net from 'node:net';
import { AsfError } from '../../asf/error.js';
import { parseLogXml } from '../../log/xml.js';
import { cacheHeaders } from '../cache-info.js';
import { flatHeaders, mediaTypeOf } from '../http/messages.js';
import { slimHeader } from '../packets/slim-header.js';
import { Connection } from '../server/connection.js';
import type { Outlet } from '../server/delivery.js';
import { windowsMediaVersion, type Arrival, type SessionHost } from '../server/host.js';
import { MAX_REQUEST_BODY_BYTES, type ContentRequest, type ResponseHeaders } from '../server/model.js';
import type { PlayEnd, Session } from '../server/session.js';
import { authority, requestedUrl, withoutCredentials } from '../urls.js';
import { chooseTransport, FEATURES, playRequestOf, streamSwitches, type Transport } from './headers.js';
import { interleave, RtspParser, serializeMessage, type RtspItem, type RtspRequest } from './messages.js';
import { RtpPacketizer } from './rtp.js';
import { formatSdp } from './sdp.js';
import { UdpSender } from './udp.js';

interface Reply {
  status: number;
  headers?: ResponseHeaders;
  body?: string;
  /** Runs once the reply has been written. */
  afterwards?(): void;
}

const METHODS = 'OPTIONS, DESCRIBE, SETUP, PLAY, PAUSE, TEARDOWN, GET_PARAMETER, SET_PARAMETER';
const REASONS: Record<number, string> = {
  454: 'Session Not Found',
  455: 'Method Not Valid in This State',
  461: 'Unsupported Transport',
};
/** What ends the URL of one stream. */
const CONTROL = /\/(?:stream=(\d+)|rtx)$/;
/** FFmpeg reads 16 KiB of SDP, in which the header is base64. */
const OPEN_PLAYER_HEADER_LIMIT = 10_000;
const MAX_PAYLOAD = { TCP: 65_000, UDP: 1400 } as const;

class RtspConnection extends Connection<RtspItem> {
  private readonly parser = new RtspParser(MAX_REQUEST_BODY_BYTES);
  private readonly sessionId = String(randomBytes(6).readUIntBE(0, 6));
  private readonly rtp = new RtpPacketizer();
  /** All streams travel over the transport of the first that was set up, since one packet may hold several. */
  private transport?: Transport;
  private udp?: UdpSender;
  private streams: number[] = [];
  private base = '';

  protected parse(chunk: Buffer): Iterable<RtspItem> {
    return this.parser.push(chunk);
  }

  protected onClose(): void {
    this.udp?.close();
  }

  protected override onNonsense(error: AsfError): void {
    this.send({ status: error.code === 'too-large' ? 413 : 400 });
  }

  protected async handle(item: RtspItem): Promise<void> {
    if (item.kind !== 'request') return;
    let reply: Reply;
    try {
      reply = await this.answer(item);
    } catch (error) {
      if (!(error instanceof AsfError)) throw error;
      reply = { status: 400 };
    }
    this.send(reply, item.headers.cseq);
    reply.afterwards?.();
  }

  private send({ status, headers, body }: Reply, cseq?: string): void {
    const timeout = Math.max(1, Math.floor(this.host.limits.idleTimeoutMs / 1000));
    const all = {
      ...(cseq !== undefined && { CSeq: cseq }),
      Server: 'WMServer/9.5 ASFWorkbench',
      Supported: FEATURES,
      ...(this.transport && { Session: `${this.sessionId};timeout=${timeout}` }),
      ...headers,
    };
    this.write(serializeMessage(`RTSP/1.0 ${status} ${REASONS[status] ?? STATUS_CODES[status] ?? 'Error'}`, all, body));
  }

  private answer(request: RtspRequest): Promise<Reply> | Reply {
    const { method, headers } = request;
    if (headers.session !== undefined && headers.session.split(';')[0]?.trim() !== this.sessionId)
      return { status: 454 };
    if (headers.supported?.includes('com.microsoft.wm.locid')) this.rtp.numbered = true;
    if (method === 'OPTIONS') return { status: 200, headers: { Public: METHODS } };
    if (method === 'DESCRIBE') return this.describe(request);
    if (method === 'SETUP') return this.setUp(request);
    if (method === 'PLAY') return this.play(request);
    if (method === 'GET_PARAMETER' || method === 'SET_PARAMETER') return this.parameter(request);
    if (method === 'PAUSE') this.session?.stop();
    else if (method === 'TEARDOWN') this.tearDown(request);
    else return { status: 501, headers: { Public: METHODS } };
    return { status: 200 };
  }

  private arrivalOf({ method, target, headers }: RtspRequest, purpose: ContentRequest['purpose']): Arrival {
    const { socket } = this;
    const content = method === 'DESCRIBE' ? target : target.replace(CONTROL, '').replace(/\/$/, '');
    const url = requestedUrl('rtsp', authority(socket.localAddress ?? '', socket.localPort ?? 0), content);
    if (!url) throw new AsfError('invalid-url', 'the request names no URL');
    const agent = headers['user-agent'] ?? '';
    const guid = /guid\/\{?([\da-f-]{36})/i.exec(agent)?.[1];
    const player = { agent, originalAgent: headers['x-proxy-client-agent'], playerId: guid && `{${guid}}` };
    return { purpose, protocol: 'rtsp', version: 'RTSP/1.0', method, url, absolute: true, headers, socket, player };
  }

  /** What the session's answer comes to, short of a body. An answer that is no stream ends the session. */
  private replyFor(session: Session): Reply {
    const { answer } = session;
    const reply = { status: 200, headers: { ...answer.headers } };
    if (answer.kind === 'stream' || answer.kind === 'info') Object.assign(reply.headers, cacheHeaders(answer.cache));
    if (answer.kind === 'refuse') reply.status = answer.status;
    if (answer.kind === 'redirect')
      [reply.status, reply.headers.Location] = [answer.proxy ? 305 : 302, answer.location];
    session.responseHeaders = flatHeaders(reply.headers);
    if (!session.content || session.request.purpose === 'info') session.close();
    return reply;
  }

  private async openContent(request: RtspRequest): Promise<Reply> {
    const session = await this.open(this.arrivalOf(request, 'play'));
    [this.transport, this.streams] = [undefined, []];
    this.base = `${withoutCredentials(session.request.url).replace(/\/$/, '')}/`;
    return this.replyFor(session);
  }

  private async describe(request: RtspRequest): Promise<Reply> {
    const reply = await this.openContent(request);
    const presentation = this.session?.content?.presentation;
    if (!presentation) return reply;
    const isMicrosoft = windowsMediaVersion(request.headers['user-agent'] ?? '') !== undefined;
    const body = formatSdp(
      presentation,
      slimHeader(presentation, isMicrosoft ? Infinity : OPEN_PLAYER_HEADER_LIMIT),
      this.base,
    );
    return {
      ...reply,
      headers: { ...reply.headers, 'Content-Type': 'application/sdp', 'Content-Base': this.base },
      body,
    };
  }

  private async setUp(request: RtspRequest): Promise<Reply> {
    const transport = chooseTransport(request.headers.transport ?? '');
    if (!transport) return { status: 461 };
    const opened = this.session?.content ? undefined : await this.openContent(request);
    const { session } = this;
    if (!session?.content) return opened ?? { status: 455 };
    const control = CONTROL.exec(request.target);
    const all = session.content.presentation.layout.streams.map((stream) => stream.number);
    const streams = control ? all.filter((stream) => stream === Number(control[1])) : all;
    if (control?.[1] && streams.length === 0) return { status: 404 };
    if (transport.kind === 'UDP') this.udp ??= await UdpSender.open(session.request.client.localAddress);
    if (this.socket.destroyed) this.udp?.close();
    if (this.streams.length === 0) [this.transport, session.transport] = [transport, transport.kind];
    session.select(
      streams.map((stream) => [stream, 'all']),
      this.streams.length === 0,
    );
    this.streams = [...new Set([...this.streams, ...streams])];
    const port = this.udp?.port ?? 0;
    const route =
      transport.kind === 'TCP'
        ? `interleaved=${transport.channel}-${transport.channel + 1}`
        : `client_port=${transport.ports};server_port=${port}-${port + 1}`;
    const ssrc = this.rtp.ssrc.toString(16).padStart(8, '0');
    return { status: 200, headers: { Transport: `RTP/AVP/${transport.kind};unicast;${route};ssrc=${ssrc};mode=PLAY` } };
  }

  private play(request: RtspRequest): Reply {
    const { session, transport } = this;
    if (!session?.content || !transport) return { status: 455 };
    if (session.playing && request.headers.range === undefined) return { status: 200 };
    session.stop();
    this.stay();
    const wish = playRequestOf(request.headers, session.content.presentation, session.nextPacket);
    const { from, speed, fastStart } = wish;
    const headers = {
      Range:
        from && 'packet' in from ? `x-asf-packet=${from.packet}-` : `npt=${((from?.timeMs ?? 0) / 1000).toFixed(3)}-`,
      'RTP-Info': this.rtpInfo(),
      ...(speed && { Speed: Math.min(speed, session.speedFor(speed)).toFixed(3) }),
      ...(fastStart && {
        'X-Accelerate-Streaming': `AccelDuration=${fastStart.durationMs};AccelBandwidth=${fastStart.bitrate ?? 0}`,
      }),
    };
    const start = (): void =>
      void session.play(wish, this.outletFor(transport, session)).then((end) => this.finish(end, session));
    return { status: 200, headers, afterwards: start };
  }

  private outletFor(transport: Transport, session: Session): Outlet {
    const packetize: (packets: Parameters<Outlet['send']>[0]) => Buffer[] = (packets) =>
      packets.flatMap((packet) => this.rtp.packetize(packet, MAX_PAYLOAD[transport.kind]));
    if (transport.kind === 'UDP') {
      return {
        dropPadding: true,
        send: (packets) => this.udp?.send(packetize(packets), session.request.client.address, transport.port),
      };
    }
    return {
      stream: this.socket,
      socket: this.socket,
      dropPadding: true,
      send: (packets) => {
        this.idle.refresh();
        this.write(interleave(transport.channel, packetize(packets)));
      },
    };
  }

  private rtpInfo(): string {
    return `url=${this.base}stream=${this.streams[0] ?? 0};seq=${this.rtp.sequence}`;
  }

  private finish(end: PlayEnd, session: Session): void {
    if (end === 'failed') this.socket.end();
    if (end !== 'ended') return;
    const headers = {
      CSeq: '1',
      Session: this.sessionId,
      'Content-Type': 'application/x-wms-extension-cmd',
      'X-Notice': '2101 "End-of-Stream Reached"',
      'RTP-Info': this.rtpInfo(),
    };
    this.write(
      serializeMessage(`SET_PARAMETER ${this.base} RTSP/1.0`, headers, `Session: ${this.sessionId}\r\nEOF: true\r\n`),
    );
    if (windowsMediaVersion(session.request.client.agent) === undefined) this.hangUpSoon();
  }

  private tearDown({ target }: RtspRequest): void {
    const control = CONTROL.exec(target);
    if (control) return this.session?.select([[Number(control[1]), 'off']]);
    this.session?.close();
    this.session = this.transport = undefined;
  }

  /** Without a type, either request is a keep-alive. */
  private async parameter(request: RtspRequest): Promise<Reply> {
    const { host, session } = this;
    switch (mediaTypeOf(request.headers)) {
      case 'application/x-wms-getcontentinfo':
        return this.replyFor(await host.open(this.arrivalOf(request, 'info')));
      case 'application/x-wms-streamswitch':
        session?.select(streamSwitches(request.body.toString()));
        break;
      case 'application/x-wms-logplaystats':
        host.acceptLog(parseLogXml(request.body.toString()), this.arrivalOf(request, 'report'), session);
        break;
      case 'application/x-wms-sendevent':
        host.acceptEvent(request.body, this.arrivalOf(request, 'report'));
    }
    return { status: 200 };
  }
}

export function createRtspServer(host: SessionHost): net.Server {
  return net.createServer((socket) => void new RtspConnection(host, socket).run());
}
