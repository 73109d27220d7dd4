// A request's connections to a Windows Media origin.
import { codeOf } from '../../asf/error.js';
import { numberIn, parseTokens } from '../../net/cache-info.js';
import { createCookieStore } from '../../net/client/cookies.js';
import { refusalOf } from '../../net/client/errors.js';
import { getContentInfo, openUrl, type OpenUrlOptions } from '../../net/client/open.js';
import type { Attempt, CookieStore } from '../../net/client/options.js';
import type { ContentInfo, NetworkPresentation } from '../../net/client/presentation.js';
import { withScheme } from '../../net/urls.js';
import { splitSetCookie } from '../cookies.js';
import { legacyAgent, originalAgentOf, PROXY_AGENT } from '../identity.js';
import { checkIndirectTarget, routeOptions } from '../route.js';
import type { Services } from '../services.js';
import { withOwnSignal } from '../signals.js';
import type { Transaction } from '../transaction.js';

/** As a multiple of real time. The origin grants what it sees fit. */
const DOWNLOAD_SPEED = 100;

/** Where to try next, under whichever protocol answers, after a URL has failed in this way. */
export function rolloverFor(url: URL, error: unknown): URL | undefined {
  if (/^(mms|mmsu|https):$/.test(url.protocol)) return undefined;
  const wrongProtocol = /^(protocol|connection-lost)$/.test(codeOf(error) ?? '') || refusalOf(error)?.status === 400;
  // The other protocols have other ports only when the URL names none.
  if (!wrongProtocol && (url.port !== '' || !/^(unreachable|timeout)$/.test(codeOf(error) ?? ''))) return undefined;
  const next = withScheme(url, 'mms');
  [next.username, next.password] = [url.username, url.password];
  return next;
}

function describeAttempt({ url, protocol, proxy, result, detail }: Attempt): string {
  const outcome = { connected: 'answers', redirected: `redirects to ${detail}`, playlist: 'gives a document' };
  const words = result === 'failed' || result === 'trying' ? `failed: ${detail}` : outcome[result];
  return `${url} over ${protocol}${proxy ? ` through ${proxy}` : ''} ${words}`;
}

/** The identity under which the proxy speaks for a client, which its events use too. */
export function proxyOptions(transaction: Transaction, services: Services): OpenUrlOptions {
  return {
    ...routeOptions(transaction, services),
    agent: PROXY_AGENT,
    originalAgent: originalAgentOf(transaction.request),
    playerId: services.store.guid,
  };
}

export class Upstream {
  private options?: OpenUrlOptions;

  constructor(
    private readonly transaction: Transaction,
    private readonly services: Services,
  ) {}

  open(): Promise<NetworkPresentation> {
    return this.rollOver(openUrl);
  }

  askInfo(): Promise<ContentInfo> {
    return this.rollOver(getContentInfo);
  }

  /** What was last opened will be read for the cache, and so need not keep to the pace of a player. */
  hurry(): void {
    if (this.options) this.options.speed = DOWNLOAD_SPEED;
  }

  private async rollOver<T extends ContentInfo>(ask: (url: URL, options: OpenUrlOptions) => Promise<T>): Promise<T> {
    const { transaction } = this;
    const places = [transaction.target, ...transaction.fallbacks];
    let failure: unknown;
    for (let url = places.shift(); url; url = places.shift()) {
      try {
        await checkIndirectTarget(transaction, url);
        const info = await withOwnSignal(this.services.signal, (signal) =>
          ask(url, (this.options = { ...this.optionsFor(url), signal })),
        );
        transaction.originResponse = info.headers;
        return info;
      } catch (error) {
        const refused = refusalOf(error);
        if (refused) transaction.originResponse = refused.headers;
        const final = refused
          ? refused.status > 400 && refused.status < 500
          : /^(is-playlist|not-asf)$/.test(codeOf(error) ?? '');
        if (final || this.services.signal.aborted) throw error;
        failure ??= error;
        const next = rolloverFor(url, error);
        if (next) places.unshift(next);
      }
    }
    throw failure;
  }

  private optionsFor(url: URL): OpenUrlOptions {
    const { transaction, services } = this;
    const { headers, method, protocol, id } = transaction.request;
    const identity = proxyOptions(transaction, services);
    const passed = { Cookie: headers.cookie, Authorization: headers.authorization, Referer: headers.referer };
    const sent = {
      ...identity.headers,
      'X-Proxy-Client-Verb': method,
      ...Object.fromEntries(Object.entries(passed).filter(([, value]) => value !== undefined)),
    };
    transaction.originRequest = {
      'User-Agent': PROXY_AGENT,
      ...sent,
      Pragma: `xClientGUID=${identity.playerId}, proxy-client-agent="${identity.originalAgent}"`,
    };
    const askedSpeed = numberIn(parseTokens(headers.pragma ?? '').get('speed')) ?? 1;
    return {
      ...identity,
      headers: sent,
      legacyAgent: legacyAgent(/^(NS|WM)Server/i.test(identity.originalAgent ?? '')),
      // A player on HTTP reads a playlist itself, and the others cannot be given one.
      followPlaylists: protocol !== 'mmsh',
      speed: Math.max(services.config.speed ?? 1, Math.min(askedSpeed, DOWNLOAD_SPEED)),
      cookies: this.cookiesOf(url),
      log: { type: 'proxy', fields: { 's-session-id': id } },
      onAttempt: (attempt) => attempt.result !== 'trying' && transaction.note(describeAttempt(attempt)),
    };
  }

  /** A jar for this request alone. What the origin sets also goes to this client, and to no other. */
  private cookiesOf(origin: URL): CookieStore {
    const jar = createCookieStore();
    const { setCookies, concealer } = this.transaction;
    return {
      cookiesFor: (url) => jar.cookiesFor(url),
      remember(header, url) {
        jar.remember(header, url);
        if (url.hostname !== origin.hostname) return;
        for (const cookie of splitSetCookie(header)) setCookies.push(concealer?.header('set-cookie', cookie) ?? cookie);
      },
    };
  }
}
