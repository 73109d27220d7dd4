// Finds the way to an address: protocol rollover, proxies and redirects.
import { AsfError, codeOf, messageOf } from '../../asf/error.js';
import { groupBy } from '../../edit/lists.js';
import { childAbort } from '../abort.js';
import { mmsClient } from '../mms/client.js';
import { rtspClient } from '../rtsp/client.js';
import type { Protocol } from '../server/model.js';
import { parseStreamUrl, withoutCredentials, withScheme } from '../urls.js';
import { wmspClient } from '../wmsp/client.js';
import { DEFAULT_TIMEOUT_MS } from './connect.js';
import { refusalOf, refusedError } from './errors.js';
import { proxyUrl, type Identity, type Route } from './identity.js';
import type { Document, Link, ProtocolClient, Redirect, Reply } from './link.js';
import type { Attempt } from './options.js';

type Streaming = Exclude<Protocol, 'http'>;

export interface Way extends Route {
  protocol: Streaming;
}

export const CLIENTS: Record<Streaming, ProtocolClient> = { mmsh: wmspClient, rtsp: rtspClient, mmst: mmsClient };
const SCHEMES: Record<Streaming, string> = { mmsh: 'http', rtsp: 'rtsp', mmst: 'mmst' };
const MAX_REDIRECTS = 10;
/** While another protocol is left to try, a silent port is not waited on for long. */
const ROLLOVER_TIMEOUT_MS = 5000;

function protocolsOf({ protocol }: URL): Streaming[] {
  if (protocol === 'mms:' || protocol === 'mmsu:') return ['rtsp', 'mmsh', 'mmst'];
  return [protocol.startsWith('rtsp') ? 'rtsp' : protocol === 'mmst:' ? 'mmst' : 'mmsh'];
}

function addressFor(url: URL, protocol: Streaming): URL {
  if (url.protocol === 'https:') return url;
  const address = withScheme(url, SCHEMES[protocol]);
  [address.username, address.password] = [url.username, url.password];
  return address;
}

function waysTo(url: URL, proxy: URL | undefined): Way[] {
  const direct = protocolsOf(url).map((protocol) => ({ protocol, url: addressFor(url, protocol) }));
  if (!proxy) return direct;
  const [protocol = 'mmsh'] = protocolsOf(proxy);
  const native = direct.find((way) => way.protocol === protocol);
  if (protocol !== 'mmsh') return [{ protocol, url: native?.url ?? url, proxy }];
  if (native) return [{ ...native, proxy, tunnel: url.protocol === 'https:' }];
  // A web proxy can only tunnel other protocols, while a Windows Media proxy translates them.
  return [...direct.map((way) => ({ ...way, proxy, tunnel: true })), { protocol, url, proxy }];
}

/** A server's own refusal says more than the protocols that did not reach it. */
function rolloverError(failures: { way: Way; error: unknown }[]): unknown {
  const errors = failures.map(({ error }) => error);
  const refusal = errors.find((error) => codeOf(error) !== 'refused' && refusalOf(error));
  if (refusal !== undefined || errors.length === 1) return refusal ?? errors[0];
  const telling =
    errors.find((error) => refusalOf(error)) ?? errors.find((error) => codeOf(error) === 'not-asf') ?? errors[0];
  const reasons = [...groupBy(failures, ({ error }) => messageOf(error))].map(
    ([reason, alike]) => `${alike.map(({ way }) => way.protocol).join(', ')}: ${reason}`,
  );
  return new AsfError(codeOf(telling) ?? 'unreachable', `no protocol reached the stream (${reasons.join('; ')})`, {
    cause: telling,
  });
}

type Step<T> = (way: Way, signal?: AbortSignal) => Promise<T | Redirect>;
type Outcome = Link | Document | Reply;

const RESULTS = { link: 'connected', reply: 'connected', document: 'playlist', redirect: 'redirected' } as const;

async function rollOver<T extends Outcome>(
  ways: Way[],
  identity: Identity,
  step: Step<T>,
  signal?: AbortSignal,
): Promise<[Way, T | Redirect]> {
  const failures: { way: Way; error: unknown }[] = [];
  for (const way of ways) {
    const attempt = {
      url: withoutCredentials(way.url),
      protocol: way.protocol,
      proxy: way.proxy && withoutCredentials(way.proxy),
    };
    const report = (more: Pick<Attempt, 'result'> & Partial<Attempt>): void =>
      identity.options.onAttempt?.({ ...attempt, ...more });
    const patienceMs = Math.min(ROLLOVER_TIMEOUT_MS, identity.options.timeoutMs ?? DEFAULT_TIMEOUT_MS);
    const limit = childAbort(signal);
    const timer = way === ways.at(-1) ? undefined : setTimeout(() => limit.abort(), patienceMs);
    report({ result: 'trying' });
    try {
      const outcome = await step(way, limit.signal);
      const detail = outcome.kind === 'redirect' ? withoutCredentials(outcome.headers.location ?? '') : undefined;
      report({ result: RESULTS[outcome.kind], detail, ...(outcome.kind === 'link' && { protocol: outcome.protocol }) });
      return [way, outcome];
    } catch (caught) {
      signal?.throwIfAborted();
      const error = limit.signal.aborted ? new AsfError('timeout', `no answer within ${patienceMs / 1000} s`) : caught;
      report({ result: 'failed', detail: messageOf(error) });
      failures.push({ way, error });
    } finally {
      clearTimeout(timer);
      limit.release();
    }
  }
  throw rolloverError(failures);
}

/** Takes `step` along each way to a URL until one works, and follows redirects. */
export async function dial<T extends Outcome>(
  url: URL,
  identity: Identity,
  step: Step<T>,
  signal?: AbortSignal,
): Promise<[Way, T]> {
  const { options } = identity;
  let proxy = options.proxy === undefined ? undefined : proxyUrl(options.proxy);
  const visited = new Set<string>();
  for (;;) {
    // A server may send a client back to the same place once it has given it a cookie.
    const visit = `${url.href} ${proxy?.href} ${identity.cookies.cookiesFor(url)}`;
    if (visited.has(visit) || visited.size > MAX_REDIRECTS) {
      throw new AsfError('redirect-loop', `the redirects never arrive; the last leads to ${withoutCredentials(url)}`);
    }
    visited.add(visit);
    const [way, outcome] = await rollOver(waysTo(url, proxy), identity, step, signal);
    if (outcome.kind !== 'redirect') return [way, outcome];
    if (options.followRedirects === false) throw refusedError(outcome.status, outcome.headers);
    const location = outcome.headers.location ?? '';
    if (outcome.status === 305)
      proxy = proxyUrl(location.includes('://') ? location : `${SCHEMES[way.protocol]}://${location}`);
    else url = parseStreamUrl(location, way.url);
  }
}
