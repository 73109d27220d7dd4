import { once } from 'node:events';
import http, { type IncomingMessage } from 'node:http';
import net from 'node:net';
import tls from 'node:tls';
import { flatHeaders, headerValue } from '../http/messages.js';
import { authority, hostOf, portOf, targetOf } from '../urls.js';
import { ChunkReader, connect, guarded } from './connect.js';
import { explainTransferError, refusedError, unreachable } from './errors.js';
import type { Identity, Route } from './identity.js';

export interface HttpRequest {
  method?: string;
  headers?: Record<string, string | string[]>;
  body?: Uint8Array | string;
  signal?: AbortSignal;
}

export interface HttpResponse {
  status: number;
  headers: Record<string, string>;
  /** The caller closes it. */
  body: ChunkReader;
}

async function exchange(
  socket: net.Socket,
  identity: Identity,
  options: http.RequestOptions,
  { body, signal }: HttpRequest,
): Promise<IncomingMessage> {
  const request = http.request({ ...options, createConnection: () => socket, setHost: false });
  const answered = new Promise<IncomingMessage>((resolve, reject) => {
    request.on('response', resolve).on('error', reject);
    request.on('connect', (response: IncomingMessage, _socket, head: Buffer) => {
      socket.unshift(head);
      resolve(response);
    });
  });
  request.end(body);
  try {
    return await guarded(socket, { ...identity.options, signal }, answered);
  } catch (error) {
    throw explainTransferError(error);
  }
}

async function openTunnel(route: Route, proxy: URL, identity: Identity, signal?: AbortSignal): Promise<net.Socket> {
  const path = authority(hostOf(route.url), portOf(route.url));
  for (let tries = 1; ; tries++) {
    const socket = await connect(proxy, { ...identity.options, signal }, true);
    const authorization = identity.proxyAuthorization(proxy, 'CONNECT', path);
    const headers = { Host: path, ...(authorization && { 'Proxy-Authorization': headerValue(authorization) }) };
    const response = await exchange(socket, identity, { method: 'CONNECT', path, headers }, { signal });
    const status = response.statusCode ?? 0;
    if (status === 200) return socket;
    socket.destroy();
    const answer = flatHeaders(response.headers);
    if (status !== 407 || tries > 1 || !identity.digest(route, status, answer)) throw refusedError(status, answer);
  }
}

/** A connection that the route's requests can be written to. */
export async function openRoute(route: Route, identity: Identity, signal?: AbortSignal): Promise<net.Socket> {
  const { url, proxy, tunnel } = route;
  const options = { ...identity.options, signal };
  const socket = await (proxy && tunnel
    ? openTunnel(route, proxy, identity, signal)
    : connect(proxy ?? url, options, !!proxy));
  const peer = proxy && !tunnel ? proxy : url;
  if (peer.protocol !== 'https:') return socket;
  const host = hostOf(peer);
  const secure = tls.connect({ socket, host, servername: net.isIP(host) ? undefined : host, ca: options.ca });
  secure.on('error', () => undefined);
  try {
    await guarded(secure, options, once(secure, 'secureConnect'));
    return secure;
  } catch (error) {
    socket.destroy();
    throw unreachable(peer.host, error);
  }
}

/** One request on a connection of its own, with cookies and authentication. Redirects are the caller's. */
export async function httpRequest(route: Route, identity: Identity, request: HttpRequest): Promise<HttpResponse> {
  const { url, proxy, tunnel } = route;
  const { method = 'GET', body, signal } = request;
  const path = proxy && !tunnel ? `${url.protocol}//${url.host}${targetOf(url)}` : targetOf(url);
  const challenges = new Set<number>();
  for (;;) {
    const headers = {
      Host: url.host,
      Accept: '*/*',
      Connection: 'close',
      ...identity.headersFor(route, method, path),
      ...request.headers,
      ...(method === 'POST' && { 'Content-Length': Buffer.byteLength(body ?? '') }),
    };
    const socket = await openRoute(route, identity, signal);
    const message = await exchange(socket, identity, { method, path, headers }, request);
    const response = { status: message.statusCode ?? 0, headers: flatHeaders(message.headers) };
    if (!identity.digest(route, response.status, response.headers) || challenges.has(response.status)) {
      return { ...response, body: new ChunkReader(message, identity.options.timeoutMs) };
    }
    challenges.add(response.status);
    message.destroy();
  }
}
