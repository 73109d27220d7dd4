// The flow's steps for a Windows Media stream.
import { sameBytes } from '../../asf/bytes.js';
import { AsfError, codeOf } from '../../asf/error.js';
import { parseTokens, readCacheInfo, type CacheInfo } from '../../net/cache-info.js';
import { refusalOf, streamChanged } from '../../net/client/errors.js';
import type { ContentInfo, NetworkPresentation } from '../../net/client/presentation.js';
import { lend } from '../../net/server/lend.js';
import type { Answer } from '../../net/server/model.js';
import { FilePresentation } from '../../read/file.js';
import type { Presentation } from '../../read/presentation.js';
import type { Content } from '../flow.js';
import type { Services } from '../services.js';
import type { Entry, Lifetime } from '../store/entry.js';
import { beginEntry, cacheKey, declineToStore, fillEntry, isAuthenticated, mayUse } from '../storing.js';
import type { Transaction } from '../transaction.js';
import { judgeResponse } from '../web/freshness.js';
import { factsOf, growingPresentation, RUN_BYTES, storeStream, type StreamFacts } from './download.js';
import { Split } from './split.js';
import { Upstream } from './upstream.js';

const VALIDATORS = ['etag', 'last-modified'];
const KEPT_HEADERS = [...VALIDATORS, 'cache-control'];

const downloads = new WeakMap<Entry, StreamFacts>();
/** Clients of one entry share its descriptor and header. */
const openFiles = new WeakMap<Entry, { file: FilePresentation; users: number }>();

function keptHeaders({ headers }: ContentInfo): Record<string, string> {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => KEPT_HEADERS.includes(name)));
}

function sameValidators({ meta }: Entry, { headers }: ContentInfo): boolean {
  return VALIDATORS.every((name) => !headers[name] || !meta.headers[name] || headers[name] === meta.headers[name]);
}

export class StreamContent implements Content {
  readonly key: string;
  private readonly upstream: Upstream;
  /** The connection that brought the content information, until something takes it over. */
  private opened?: { presentation: NetworkPresentation; through?: string };

  constructor(
    private readonly transaction: Transaction,
    private readonly services: Services,
  ) {
    this.key = cacheKey('stream', transaction.target);
    this.upstream = new Upstream(transaction, services);
  }

  get shareable(): boolean {
    return !isAuthenticated(this.transaction, this.key, this.services);
  }

  private get wantsOnlyInfo(): boolean {
    return this.transaction.request.purpose === 'info';
  }

  find(): Entry | undefined {
    return this.services.store.variants(this.key).find(({ meta }) => mayUse(this.transaction, meta));
  }

  isFresh(entry: Entry): boolean {
    return entry.secondsLeft > 0;
  }

  async compare(entry: Entry): Promise<'revalidated' | 'changed'> {
    const { meta } = entry;
    let info: ContentInfo | undefined;
    try {
      // A web server knows no request for content information, and without validators only the header can tell.
      if (meta.protocol !== 'http' && VALIDATORS.some((name) => meta.headers[name]))
        info = await this.upstream.askInfo();
      if (!info || !VALIDATORS.some((name) => info?.headers[name] && meta.headers[name])) {
        const presentation = (info = await this.open());
        await using stored = this.presentationOf(entry);
        if (!stored || !sameBytes(stored.headerBytes, presentation.headerBytes)) return 'changed';
      }
    } catch (error) {
      const withdrawn = [401, 403, 404, 410].includes(refusalOf(error)?.status ?? 0);
      if (withdrawn || /^(is-playlist|not-asf)$/.test(codeOf(error) ?? '')) this.services.store.remove(entry);
      throw error;
    }
    const assumed = !readCacheInfo(meta.headers).cacheable && meta.protocol !== 'http';
    const lifetime = this.judge(info, assumed ? meta.maxAgeSeconds : undefined);
    if (typeof lifetime === 'string' || info.cache.broadcast || !sameValidators(entry, info)) return 'changed';
    entry.confirmedAt = performance.now();
    this.services.background(
      this.services.store.update(entry, { ...lifetime, headers: { ...meta.headers, ...keptHeaders(info) } }),
    );
    return 'revalidated';
  }

  serve(entry: Entry): Answer | undefined {
    const { headers, size } = entry.meta;
    const cache: CacheInfo = {
      ...readCacheInfo(headers),
      cacheable: true,
      maxAgeSeconds: Math.max(0, Math.floor(entry.secondsLeft)),
      size: entry.spool ? entry.spool.expectedSize : size,
    };
    if (this.wantsOnlyInfo) return { kind: 'info', cache };
    const presentation = this.presentationOf(entry);
    if (presentation) this.services.store.touch(entry);
    return presentation && { kind: 'stream', presentation, cache };
  }

  async information(): Promise<CacheInfo> {
    return (this.runningSplit() ?? (await this.open())).cache;
  }

  async download(assumeSeconds?: number): Promise<Entry | undefined> {
    if (this.wantsOnlyInfo) return undefined;
    const { transaction, services, key } = this;
    const source = await this.open();
    const begunMeanwhile = this.find();
    if (begunMeanwhile && begunMeanwhile.confirmedAt > transaction.arrivedAt) {
      transaction.conclude('shared');
      return begunMeanwhile;
    }
    const lifetime = source.cache.broadcast ? 'it is a broadcast' : this.judge(source, assumeSeconds);
    if (typeof lifetime === 'string') return declineToStore(transaction, lifetime);
    if (services.unstorable.get(key)) return declineToStore(transaction, 'there was no room for it a moment ago');

    const facts = factsOf(source);
    const size = facts.packetCount && source.headerBytes.length + facts.packetCount * source.layout.packetSize;
    const fields = { key, variant: '', status: 200, protocol: source.protocol, headers: keptHeaders(source) };
    const entry = beginEntry(transaction, services, { ...fields, ...lifetime, kind: 'stream' }, size);
    if (!entry) return undefined;
    downloads.set(entry, facts);
    this.opened = undefined;
    this.upstream.hurry();
    const fill = (): Promise<string | undefined> => storeStream(source, entry, services.store, services.signal);
    services.background(fillEntry(transaction, services, entry, fill));
    return entry;
  }

  async split(assumeLeave: boolean): Promise<Answer | undefined> {
    const { transaction, services, key } = this;
    const source = this.runningSplit() ? undefined : await this.open();
    let split = this.runningSplit();
    if (this.wantsOnlyInfo) return split && { kind: 'info', cache: split.cache };
    if (split) {
      transaction.conclude('shared');
      transaction.note('Joined the broadcast that is already being received');
    } else {
      if (!source) return undefined;
      const objection =
        this.prohibition(source) ??
        (source.cache.splittable || assumeLeave ? undefined : 'the origin has not allowed it');
      transaction.note(objection ? `Not split: ${objection}` : 'Receiving the broadcast once, for all its viewers');
      if (objection) return undefined;
      const started = (split = new Split(source, transaction.local));
      this.opened = undefined;
      services.splits.set(key, started);
      const forget = (): unknown => services.splits.get(key) === started && services.splits.delete(key);
      services.background(started.run(services.signal).finally(forget));
    }
    return { kind: 'stream', presentation: split.join(), cache: split.cache };
  }

  async proxy(): Promise<Answer> {
    const presentation = await this.open();
    const leave = this.prohibition(presentation) === undefined ? {} : { cacheable: false, splittable: false };
    const cache = { ...presentation.cache, ...leave };
    if (this.wantsOnlyInfo) return { kind: 'info', cache };
    this.opened = undefined;
    return { kind: 'stream', presentation, cache };
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.opened?.presentation[Symbol.asyncDispose]();
    this.opened = undefined;
  }

  private async open(): Promise<NetworkPresentation> {
    const { upstream: through, request } = this.transaction;
    if (this.opened && this.opened.through === through) return this.opened.presentation;
    await this[Symbol.asyncDispose]();
    const presentation = await this.upstream.open();
    this.opened = { presentation, through };
    if (
      presentation.cache.playlist &&
      request.protocol === 'mmsh' &&
      presentation.protocol === 'mmsh' &&
      !this.wantsOnlyInfo
    ) {
      throw new AsfError('is-playlist', 'the origin plays a playlist of its own');
    }
    return presentation;
  }

  private runningSplit(): Split | undefined {
    const split = this.services.splits.get(this.key);
    return split?.open && mayUse(this.transaction, split) ? split : undefined;
  }

  /** Why this content is for one client only. No rule overrides these. */
  private prohibition({ challenged, headers, cache }: ContentInfo): string | undefined {
    if (challenged || !this.shareable) return 'the origin asked for credentials';
    if (/cookie|authorization|\*/i.test(headers.vary ?? '')) return 'the origin gives each client its own version';
    const tokens = parseTokens(headers['cache-control'] ?? '');
    const isPrivate = tokens.has('private') && !tokens.has('proxy-public') && !cache.splittable;
    return isPrivate ? 'the origin marks it private' : undefined;
  }

  /** How long the content may be kept, or why it may not. */
  private judge(info: ContentInfo, assumeSeconds?: number): Lifetime | string {
    const { cache, headers, protocol } = info;
    const objection = this.prohibition(info) ?? (cache.playlist ? 'it is a playlist on the server' : undefined);
    if (objection) return objection;
    if (protocol === 'http') return judgeResponse({}, 200, headers, assumeSeconds);
    const tokens = parseTokens(headers['cache-control'] ?? '');
    if (!cache.cacheable && (tokens.has('no-store') || tokens.has('private'))) return 'the origin forbids it';
    if (!cache.cacheable && assumeSeconds === undefined) return 'the origin has not allowed it';
    return { bornAt: Date.now(), maxAgeSeconds: cache.maxAgeSeconds ?? assumeSeconds ?? 0 };
  }

  private presentationOf(entry: Entry): Presentation | undefined {
    const facts = downloads.get(entry);
    if (entry.spool && facts) {
      if (entry.spool.state !== 'growing') return undefined;
      return growingPresentation(facts, entry.spool, () => this.reopen(entry, facts));
    }
    downloads.delete(entry);
    const shared = openFiles.get(entry) ?? this.openFile(entry);
    if (!shared) return undefined;
    shared.users++;
    return lend(shared.file, () => {
      if (--shared.users > 0) return;
      openFiles.delete(entry);
      shared.file.close();
    });
  }

  private openFile(entry: Entry): ReturnType<typeof openFiles.get> {
    const source = this.services.store.openBody(entry);
    if (!source) return undefined;
    try {
      return openFiles.set(entry, { file: new FilePresentation(source, { runBytes: RUN_BYTES }), users: 0 }).get(entry);
    } catch {
      source.close();
      this.services.store.remove(entry);
      return undefined;
    }
  }

  private async reopen(entry: Entry, { headerBytes }: StreamFacts): Promise<Presentation> {
    this.transaction.note('The download does not have this part, so it is proxied on demand');
    const presentation = await this.upstream.open();
    if (sameBytes(presentation.headerBytes, headerBytes) && sameValidators(entry, presentation)) return presentation;
    await presentation[Symbol.asyncDispose]();
    throw streamChanged();
  }
}
