// The flow's steps for a plain HTTP resource.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { AsfError } from '../../asf/error.js';
import { numberIn, readCacheInfo, type CacheInfo } from '../../net/cache-info.js';
import { sendText } from '../../net/http/messages.js';
import { windowsMediaVersion } from '../../net/server/host.js';
import type { Answer } from '../../net/server/model.js';
import { failureAnswer } from '../failure.js';
import type { Content } from '../flow.js';
import type { Services } from '../services.js';
import { whenOver } from '../signals.js';
import type { Entry } from '../store/entry.js';
import { AUDIENCES, beginEntry, cacheKey, declineToStore, fillEntry, isAuthenticated, mayUse } from '../storing.js';
import type { Transaction } from '../transaction.js';
import { growingBody, slice, storeBody, storedBody } from './bodies.js';
import { chunksOf, WebOrigin, type Headers, type OriginResponse } from './fetch.js';
import { directivesOf, judgeResponse, satisfies, usableAfterError, variantOf } from './freshness.js';
import { PLAYLIST_PATH, respond, type Reply } from './respond.js';

/** The cache asks for all of a resource, and answers ranges and conditions itself. */
const WHOLE: Headers = {
  range: undefined,
  'if-range': undefined,
  'if-none-match': undefined,
  'if-modified-since': undefined,
};

function storedHeaders({ 'set-cookie': _, age: _age, ...headers }: Record<string, string>): Record<string, string> {
  return { date: new Date().toUTCString(), ...headers };
}

function replyOf(response: OriginResponse): Reply {
  const { status, headers } = response;
  const body = { size: numberIn(headers['content-length']), read: () => chunksOf(response) };
  return { status, headers, body, stored: false };
}

export class WebContent implements Content {
  readonly key: string;
  private readonly origin: WebOrigin;
  private readonly asked: Headers;
  /** The origin's response to a GET, until something takes it over. */
  private fetched?: { response: OriginResponse; whole: boolean; through?: string };

  constructor(
    private readonly transaction: Transaction,
    private readonly services: Services,
  ) {
    const { client, headers, protocol } = transaction.request;
    this.key = cacheKey(windowsMediaVersion(client.agent) === undefined ? 'web' : 'player', transaction.target);
    this.origin = new WebOrigin(transaction, services);
    // Players send "no-cache" with everything, to keep out the caches that do not know them.
    this.asked = protocol === 'mmsh' ? { ...headers, pragma: undefined } : headers;
  }

  /** Whether the cache has any part in this request. */
  private get usesCache(): boolean {
    const { method, headers } = this.transaction.request;
    const guarded = headers['if-match'] !== undefined || headers['if-unmodified-since'] !== undefined;
    return (
      (method === 'GET' || method === 'HEAD') && !guarded && !isAuthenticated(this.transaction, this.key, this.services)
    );
  }

  private get mayStore(): boolean {
    return this.usesCache && this.transaction.request.method === 'GET';
  }

  get shareable(): boolean {
    return this.mayStore && !this.services.unstorable.get(this.key);
  }

  find(): Entry | undefined {
    const matches = ({ meta }: Entry): boolean =>
      meta.variant === variantOf(meta.headers.vary, this.asked) && mayUse(this.transaction, meta);
    return this.usesCache ? this.services.store.variants(this.key).find(matches) : undefined;
  }

  isFresh(entry: Entry): boolean {
    return satisfies(entry, this.asked);
  }

  async compare(entry: Entry): Promise<'revalidated' | 'changed' | 'stale'> {
    const { headers: old, status } = entry.meta;
    const conditions = { ...WHOLE, 'if-none-match': old.etag, 'if-modified-since': old['last-modified'] };
    let response: OriginResponse;
    try {
      response = await this.fetch(conditions, true);
      if (response.status >= 500) throw new AsfError('refused', `the origin failed with status ${response.status}`);
    } catch (error) {
      if (usableAfterError(entry)) return 'stale';
      throw error;
    }
    if (response.status !== 304) return 'changed';
    this.dropFetched();
    const { 'content-length': _, 'content-encoding': _encoding, ...news } = response.headers;
    const headers = { ...old, date: new Date().toUTCString(), ...news };
    const lifetime = judgeResponse({}, status, headers);
    const tagOf = ({ etag }: Headers): string | undefined => etag?.replace(/^W\//, '');
    if (typeof lifetime === 'string' || tagOf(headers) !== (tagOf(old) ?? tagOf(headers))) return 'changed';
    this.passCookies(response);
    entry.confirmedAt = performance.now();
    const variant = variantOf((headers as Headers).vary, this.asked);
    this.services.background(
      this.services.store.update(entry, { ...lifetime, variant, headers: storedHeaders(headers) }),
    );
    return 'revalidated';
  }

  serve(entry: Entry): Answer | undefined {
    const { transaction, services } = this;
    const { request: asked } = transaction;
    const { spool, meta } = entry;
    if (spool && spool.state !== 'growing') return undefined;
    const body = spool
      ? growingBody(spool, asked.signal, (start, end, rangeOnly) => this.fetchRange(entry, start, end, rangeOnly))
      : storedBody(entry, services.store, asked);
    if (!body) return undefined;
    services.store.touch(entry);
    const reply = { status: meta.status, headers: meta.headers, body, stored: true };
    return {
      kind: 'http',
      headers: { Age: String(Math.floor(entry.ageSeconds)) },
      respond: (request, response) => respond(transaction, request, response, reply),
    };
  }

  async information(): Promise<CacheInfo> {
    const headers = this.mayStore ? (await this.fetchForCache()).headers : {};
    return { ...readCacheInfo(headers), size: numberIn(headers['content-length']) };
  }

  async download(assumeSeconds?: number): Promise<Entry | undefined> {
    const { transaction, services, key } = this;
    if (!this.mayStore)
      return declineToStore(transaction, 'the request has credentials or preconditions, or is no GET');
    const response = await this.fetchForCache();
    const { status, headers, delimited } = response;
    const lifetime = delimited ? judgeResponse(this.asked, status, headers, assumeSeconds) : 'it has no stated end';
    const begin = (): ReturnType<typeof beginEntry> => {
      if (typeof lifetime === 'string') return declineToStore(transaction, lifetime);
      const variant = variantOf(headers.vary, this.asked);
      const fields = { key, variant, status, headers: storedHeaders(headers), ...lifetime };
      return beginEntry(
        transaction,
        services,
        { ...fields, kind: 'web', protocol: 'http' },
        numberIn(headers['content-length']),
      );
    };
    const entry = begin();
    if (!entry) {
      // One client's wish, or one failure, says nothing about the next response.
      if (status === 200 && !directivesOf(this.asked).has('no-store')) services.unstorable.set(key, true);
      return undefined;
    }
    services.unstorable.delete(key);
    this.fetched = undefined;
    this.passCookies(response);
    services.background(fillEntry(transaction, services, entry, () => storeBody(response, entry, services.store)));
    return entry;
  }

  async proxy(): Promise<Answer> {
    const { transaction } = this;
    const { method, headers, signal } = transaction.request;
    if (method !== 'GET' && method !== 'HEAD') return { kind: 'http', respond: (...both) => this.relay(...both) };
    const { response: held, whole, through } = this.fetched ?? {};
    const lacksRange = whole && held?.status === 200 && headers.range !== undefined && headers.range !== 'bytes=0-';
    const origin = held && !lacksRange && through === transaction.upstream ? held : await this.fetch({}, false, method);
    this.fetched = undefined;
    this.passCookies(origin);
    whenOver(signal, () => origin.body.close());
    return { kind: 'http', respond: (request, response) => respond(transaction, request, response, replyOf(origin)) };
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.dropFetched();
  }

  /** A request with a body, which may change what is stored. */
  private async relay(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { transaction, services } = this;
    let origin: OriginResponse;
    try {
      origin = await this.origin.fetch({}, request.method, request);
    } catch (error) {
      const { status, message } = failureAnswer(transaction, error);
      return sendText(response, status, message);
    }
    whenOver(transaction.request.signal, () => origin.body.close());
    if (origin.status < 400 && request.method !== 'OPTIONS' && request.method !== 'TRACE') {
      const { target } = transaction;
      const named = [origin.headers.location ?? '', origin.headers['content-location'] ?? '', ''];
      const urls = named.filter((each) => URL.canParse(each, target.href)).map((each) => new URL(each, target));
      const keys = urls
        .filter(({ host }) => host === target.host)
        .flatMap((url) => AUDIENCES.map((each) => cacheKey(each, url)));
      for (const entry of keys.flatMap((key) => services.store.variants(key))) services.store.remove(entry);
    }
    this.passCookies(origin);
    if (transaction.setCookies.length > 0) response.setHeader('Set-Cookie', transaction.setCookies);
    await respond(transaction, request, response, replyOf(origin));
  }

  private async fetchForCache(): Promise<OriginResponse> {
    if (this.fetched && this.fetched.through === this.transaction.upstream) return this.fetched.response;
    // What could not be stored a moment ago is asked for as the client asked.
    return this.shareable ? this.fetch(WHOLE, true) : this.fetch({}, false);
  }

  private async fetch(changes: Headers, whole: boolean, method = 'GET'): Promise<OriginResponse> {
    const { transaction, services } = this;
    if (directivesOf(this.asked).has('only-if-cached'))
      throw new AsfError('timeout', 'the client wants only what is cached');
    this.dropFetched();
    // A playlist has to be read to take the origin out of it.
    const readable = transaction.concealer && PLAYLIST_PATH.test(transaction.target.pathname);
    const sent = readable ? { ...changes, 'accept-encoding': undefined, range: undefined } : changes;
    const response = await this.origin.fetch(sent, method);
    if (response.status === 401) services.challenged.set(this.key, true);
    this.fetched = { response, whole, through: transaction.upstream };
    return response;
  }

  private async fetchRange(
    { meta }: Entry,
    start: number,
    end: number,
    rangeOnly: boolean,
  ): Promise<AsyncIterable<Buffer> | undefined> {
    const name = meta.headers.etag && !meta.headers.etag.startsWith('W/') ? 'etag' : 'last-modified';
    const validator = meta.headers[name];
    if (!validator) return undefined;
    const range = `bytes=${start}-${end < Infinity ? end - 1 : ''}`;
    const response = await this.origin.fetch({ ...WHOLE, range, 'if-range': validator });
    whenOver(this.transaction.request.signal, () => response.body.close());
    const { status, headers } = response;
    const same = headers[name] === validator && headers['content-encoding'] === meta.headers['content-encoding'];
    const exact = status === 206 && headers['content-range']?.startsWith(`bytes ${start}-`);
    if (same && exact) return slice(chunksOf(response), 0, end - start);
    if (same && status === 200 && !rangeOnly) return slice(chunksOf(response), start, end);
    response.body.close();
    return undefined;
  }

  private passCookies({ cookies }: OriginResponse): void {
    const { setCookies, concealer } = this.transaction;
    setCookies.push(...cookies.map((cookie) => concealer?.header('set-cookie', cookie) ?? cookie));
  }

  private dropFetched(): void {
    this.fetched?.response.body.close();
    this.fetched = undefined;
  }
}
