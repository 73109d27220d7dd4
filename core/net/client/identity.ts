// What a reader carries from one request to the next: who it is, its cookies and its answers to challenges.
import { randomBytes } from 'node:crypto';
import { headerValue } from '../http/messages.js';
import { parseStreamUrl } from '../urls.js';
import { Authenticator, credentialsIn } from './auth.js';
import { createCookieStore } from './cookies.js';
import type { CookieStore, Credentials, ReaderOptions } from './options.js';

export const PLAYER_VERSION = '9.0.0.2980';

/** Where a request goes, and through what. */
export interface Route {
  url: URL;
  proxy?: URL;
  /** The proxy only joins two connections, and sees no request but CONNECT. */
  tunnel?: boolean;
}

export function proxyUrl(text: string): URL {
  return parseStreamUrl(text.includes('://') ? text : `http://${text}`);
}

export class Identity {
  readonly playerId: string;
  readonly cookies: CookieStore;
  /** Some server has asked who we are, or has been told. */
  challenged = false;
  private readonly authenticators = new Map<string, Authenticator>();

  constructor(
    private readonly firstUrl: URL,
    readonly options: ReaderOptions,
  ) {
    this.playerId = options.playerId ?? `{3300AD50-2C39-46c0-AE0A-${randomBytes(6).toString('hex').toUpperCase()}}`;
    this.cookies = options.cookies ?? createCookieStore();
  }

  /** The headers that every request carries. */
  headersFor({ url, proxy, tunnel }: Route, method: string, target: string): Record<string, string> {
    const headers: Record<string, string | undefined> = {};
    for (const [name, value] of Object.entries(this.options.headers ?? {})) {
      const secret = /^(authorization|cookie)$/i.exec(name)?.[0].toLowerCase();
      if (secret === undefined) headers[name] = value;
      else if (this.isFirstHost(url)) headers[secret === 'cookie' ? 'Cookie' : 'Authorization'] = value;
    }
    headers.Cookie = [headers.Cookie, this.cookies.cookiesFor(url)].filter(Boolean).join('; ');
    headers.Authorization =
      this.authenticators.get(url.protocol + url.host)?.authorization(method, target) ?? headers.Authorization;
    if (headers.Authorization) this.challenged = true;
    if (proxy && !tunnel) headers['Proxy-Authorization'] = this.proxyAuthorization(proxy, method, target);
    return Object.fromEntries(
      Object.entries(headers).flatMap(([name, value]) => (value ? [[name, headerValue(value)]] : [])),
    );
  }

  proxyAuthorization(proxy: URL, method: string, target: string): string | undefined {
    return this.authenticators.get(`proxy ${proxy.host}`)?.authorization(method, target);
  }

  /** Takes a response's cookies. True when it is a challenge that a second request can answer. */
  digest({ url, proxy }: Route, status: number, headers: Readonly<Record<string, string | undefined>>): boolean {
    if (headers['set-cookie']) this.cookies.remember(headers['set-cookie'], url);
    if (status === 407 && proxy)
      return this.answer(`proxy ${proxy.host}`, credentialsIn(proxy), headers['proxy-authenticate']);
    if (status !== 401) return false;
    this.challenged = true;
    return this.answer(url.protocol + url.host, this.credentialsFor(url), headers['www-authenticate']);
  }

  credentialsFor(url: URL): Credentials | undefined {
    const given = this.isFirstHost(url) ? (credentialsIn(this.firstUrl) ?? this.options.credentials) : undefined;
    return credentialsIn(url) ?? given;
  }

  /** Ports differ as protocols roll over, but what was meant for TLS is never sent without it. */
  private isFirstHost(url: URL): boolean {
    const { hostname, protocol } = this.firstUrl;
    return (
      url.hostname.toLowerCase() === hostname.toLowerCase() && (protocol !== 'https:' || url.protocol === protocol)
    );
  }

  private answer(key: string, credentials: Credentials | undefined, challenge = ''): boolean {
    const authenticator = credentials && new Authenticator(credentials);
    if (!authenticator?.accept(challenge)) return false;
    this.authenticators.set(key, authenticator);
    return true;
  }
}
