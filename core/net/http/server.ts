// The HTTP port: players are passed to MMS over HTTP, and everybody else gets plain HTTP.
import http, { type IncomingMessage, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { AsfError } from '../../asf/error.js';
import { parseLogLine } from '../../log/line.js';
import { parseLogXml } from '../../log/xml.js';
import type { Outlet } from '../server/delivery.js';
import { windowsMediaVersion, type Arrival, type SessionHost } from '../server/host.js';
import { MAX_REQUEST_BODY_BYTES, MAX_REQUEST_HEADER_BYTES } from '../server/model.js';
import { authority, requestedUrl } from '../urls.js';
import { WmspServer } from '../wmsp/server.js';
import { openSession, startUnboundedBody, type Exchange } from './exchange.js';
import { flatHeaders, readBody, sendText } from './messages.js';

/** The name of Microsoft's logging script, under any folder. */
const LOGGING_PATH = /\/wmsiislog\.dll$/i;
const MAX_PIPELINED_REQUESTS = 256;
const LOGGING_BANNER =
  '<html><head><title>Logging</title></head><body><h1>WMS ISAPI Log Dll/9.0.0.0</h1></body></html>';

function arrivalOf(request: IncomingMessage): Arrival | undefined {
  const { socket, method = 'GET', url: target = '' } = request;
  const headers = flatHeaders(request.headers);
  const url = requestedUrl('http', headers.host || authority(socket.localAddress ?? '', socket.localPort ?? 0), target);
  const [version, absolute] = [`HTTP/${request.httpVersion}`, !target.startsWith('/')];
  const player = { agent: headers['user-agent'] ?? '' };
  return url && { purpose: 'play', protocol: 'http', version, method, url, absolute, headers, socket, player };
}

/** A player that downloads, as Windows Media Player does from a web server, asks for a range and sends no Pragma. */
function speaksWmsp({ player, headers }: Arrival): boolean {
  if (headers['content-type']?.startsWith('application/x-wms-')) return true;
  return windowsMediaVersion(player.agent) !== undefined && (headers.pragma !== undefined || !headers.range);
}

async function takePostedLog({ host, request, response, arrival }: Exchange): Promise<void> {
  if (request.method === 'POST') {
    const text = (await readBody(request, MAX_REQUEST_BODY_BYTES)).toString().replace(/\0+$/, '').trim();
    host.acceptLog(text.startsWith('<') ? parseLogXml(text) : parseLogLine(text), { ...arrival, purpose: 'report' });
  }
  sendText(response, 200, LOGGING_BANNER, 'text/html');
}

/** A stream goes to a client that is no player as one endless ASF file. */
async function servePlain(exchange: Exchange): Promise<void> {
  const { request, response } = exchange;
  const session = await openSession(exchange);
  if (!session.content) return;
  const { headerBytes, layout } = session.content.presentation;
  startUnboundedBody(response.setHeader('Cache-Control', 'no-cache, no-store'), 'video/x-ms-asf');
  if (request.method === 'HEAD') return void response.end();
  response.write(headerBytes);
  session.logGraceMs = 0;
  const outlet: Outlet = {
    stream: response,
    socket: request.socket,
    send(packets) {
      const bytes = Buffer.alloc(packets.length * layout.packetSize);
      packets.forEach((packet, i) => bytes.set(packet.bytes, i * layout.packetSize));
      response.write(bytes);
    },
  };
  if ((await session.play({}, outlet)) === 'ended') response.end();
  else response.destroy();
}

function answerFailure(host: SessionHost, response: ServerResponse, error: unknown): void {
  const clientsFault = error instanceof AsfError && /^(too-large|invalid-log|invalid-xml|protocol)$/.test(error.code);
  if (!clientsFault && !response.req.socket.destroyed) host.reportError(error);
  if (response.headersSent) return void response.destroy();
  response.setHeader('Connection', 'close');
  if (clientsFault) sendText(response, error.code === 'too-large' ? 413 : 400, error.message);
  else sendText(response, 500, 'the server failed');
}

const waitingRequests = new WeakMap<Socket, number>();

/** A pipelined response never closes if its connection goes before its turn, so nothing is opened for it until then. */
function inTurn(response: ServerResponse, answer: () => unknown): void {
  if (response.socket) return void answer();
  const { socket } = response.req;
  const count = (change: number): number =>
    waitingRequests.set(socket, (waitingRequests.get(socket) ?? 0) + change).get(socket)!;
  if (count(1) > MAX_PIPELINED_REQUESTS) return void socket.destroy();
  response.once('socket', () => {
    count(-1);
    // Node is still handing the socket over.
    process.nextTick(answer);
  });
}

export function createHttpServer(host: SessionHost, loggingUrl = false): http.Server {
  const wmsp = new WmspServer(host);
  const { idleTimeoutMs } = host.limits;
  const route = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    const arrival = arrivalOf(request);
    // Node's parser lets RTSP through; a client that is rolling over needs a quick no.
    if (!arrival || request.headers.cseq !== undefined) {
      return sendText(response.setHeader('Connection', 'close'), 400, 'this is not an HTTP request for a URL');
    }
    const exchange = { host, request, response, arrival };
    if (loggingUrl && LOGGING_PATH.test(arrival.url.pathname)) return takePostedLog(exchange);
    return speaksWmsp(arrival) ? wmsp.handle(exchange) : servePlain(exchange);
  };
  const options = {
    maxHeaderSize: MAX_REQUEST_HEADER_BYTES,
    requireHostHeader: false,
    headersTimeout: idleTimeoutMs,
    requestTimeout: idleTimeoutMs,
    connectionsCheckingInterval: Math.ceil(idleTimeoutMs / 4),
  };
  const server = http.createServer(options, (request, response) => {
    inTurn(response, () => route(request, response).catch((error: unknown) => answerFailure(host, response, error)));
  });
  return server.setTimeout(idleTimeoutMs);
}
