// One plain HTTP request to the origin, on a client's behalf.
import { once } from 'node:events';
import http, { type IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import { AsfError } from '../../asf/error.js';
import { parseTokens } from '../../net/cache-info.js';
import { credentialsIn } from '../../net/client/auth.js';
import { explainTransferError } from '../../net/client/errors.js';
import { ChunkReader } from '../../net/client/connect.js';
import { openRoute } from '../../net/client/http-request.js';
import { Identity, proxyUrl } from '../../net/client/identity.js';
import { flatHeaders } from '../../net/http/messages.js';
import { parseStreamUrl, targetOf, withScheme } from '../../net/urls.js';
import { checkIndirectTarget, routeOptions } from '../route.js';
import type { Services } from '../services.js';
import type { Transaction } from '../transaction.js';

export type Headers = Record<string, string | undefined>;

export interface OriginResponse {
  status: number;
  /** End to end only. The lines of Set-Cookie are also in `cookies`. */
  headers: Record<string, string>;
  cookies: string[];
  /** A body that ends when the connection does cannot be told from one that was cut off. */
  delimited: boolean;
  body: ChunkReader;
}

const HOP_BY_HOP = /^(connection|keep-alive|proxy-.*|te|trailer|transfer-encoding|upgrade|host|expect)$/;
const MAX_REDIRECTS = 10;

export function endToEnd<T>(headers: Readonly<Record<string, T>>): Record<string, T> {
  const named = parseTokens(String(headers.connection ?? ''));
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !HOP_BY_HOP.test(name) && !named.has(name)));
}

export async function* chunksOf({ body }: OriginResponse): AsyncGenerator<Buffer> {
  try {
    for (let chunk = await body.read(); chunk; chunk = await body.read()) yield chunk;
  } finally {
    body.close();
  }
}

function basic(url: URL | undefined): string | undefined {
  const given = url && credentialsIn(url);
  return given && `Basic ${Buffer.from(`${given.user}:${given.password}`).toString('base64')}`;
}

export class WebOrigin {
  constructor(
    private readonly transaction: Transaction,
    private readonly services: Services,
  ) {}

  /** @param changes headers to send in place of the client's; undefined leaves one out */
  async fetch(changes: Headers, method = 'GET', body?: Readable): Promise<OriginResponse> {
    const { target, fallbacks } = this.transaction;
    const places = [target, ...(body ? [] : fallbacks.filter(({ protocol }) => protocol.startsWith('http')))];
    for (;;) {
      try {
        return await this.follow(places.shift()!, changes, method, body);
      } catch (error) {
        if (places.length === 0) throw error;
        this.transaction.note(`Trying the next origin: ${(error as Error).message}`);
      }
    }
  }

  /** A reverse proxy follows the redirects that it cannot express in its own paths. */
  private async follow(first: URL, changes: Headers, method: string, body?: Readable): Promise<OriginResponse> {
    const { concealer } = this.transaction;
    let url = first.protocol === 'mmsh:' ? withScheme(first, 'http') : first;
    for (let hops = 0; hops < MAX_REDIRECTS; hops++) {
      const strange = url.hostname !== first.hostname || (first.protocol === 'https:' && url.protocol !== 'https:');
      const sent = strange ? { ...changes, authorization: undefined, cookie: undefined } : changes;
      const response = await this.exchange(url, sent, method, body);
      if (strange) response.cookies = [];
      const { status, headers } = response;
      if (!concealer || body || status < 301 || status > 308 || !headers.location) return response;
      const next = URL.canParse(headers.location, url.href) ? new URL(headers.location, url) : undefined;
      if (next && concealer.publicUrl(next.href)) return { ...response, headers: { ...headers, location: next.href } };
      response.body.close();
      url = parseStreamUrl(headers.location, url);
      if (!url.protocol.startsWith('http')) throw new AsfError('not-asf', 'the origin redirects to a stream');
    }
    throw new AsfError('redirect-loop', "the origin's redirects never arrive");
  }

  private async exchange(url: URL, changes: Headers, method: string, body?: Readable): Promise<OriginResponse> {
    const { transaction, services } = this;
    await checkIndirectTarget(transaction, url);
    const options = routeOptions(transaction, services);
    const proxy = options.proxy === undefined ? undefined : proxyUrl(options.proxy);
    const tunnel = url.protocol === 'https:';
    const asked = transaction.request.headers;
    const all: Headers = {
      host: url.host,
      authorization: basic(url),
      ...endToEnd(asked),
      ...flatHeaders(options.headers ?? {}),
      ...(body ? { 'transfer-encoding': asked['transfer-encoding'] && 'chunked' } : { 'content-length': undefined }),
      'proxy-authorization': tunnel ? undefined : basic(proxy),
      connection: 'close',
      ...changes,
    };
    const headers = (transaction.originRequest = flatHeaders(all));
    const socket = await openRoute({ url, proxy, tunnel }, new Identity(url, options), services.signal);
    const path = proxy && !tunnel ? `${url.protocol}//${url.host}${targetOf(url)}` : targetOf(url);
    const { timeoutMs = 0 } = options;
    const giveUp = (): unknown =>
      socket.destroy(new AsfError('timeout', `the origin sent nothing for ${timeoutMs / 1000} s`));
    try {
      const request = http.request({ method, path, headers, createConnection: () => socket, signal: services.signal });
      request.on('error', () => undefined);
      socket.setTimeout(timeoutMs, giveUp);
      if (body) body.on('error', () => socket.destroy()).pipe(request);
      else request.end();
      const [message] = (await once(request, 'response')) as [IncomingMessage];
      socket.setTimeout(0);
      const status = message.statusCode ?? 0;
      if (status < 200 || status > 599) throw new AsfError('protocol', `the origin answered with status ${status}`);
      transaction.originResponse = message.headers;
      transaction.note(`${method} ${url.href}${proxy ? ` through ${proxy.href}` : ''} answers ${status}`);
      return {
        status,
        headers: flatHeaders(endToEnd(message.headers)),
        cookies: message.headers['set-cookie'] ?? [],
        delimited:
          status === 204 ||
          'content-length' in message.headers ||
          /chunked$/i.test(message.headers['transfer-encoding'] ?? ''),
        body: new ChunkReader(message, timeoutMs),
      };
    } catch (error) {
      socket.destroy();
      throw explainTransferError(error);
    }
  }
}
