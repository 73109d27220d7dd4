// The proxy as the protocol servers see it: it answers their requests and hears how each one went.
import { AsfError, codeOf } from '../asf/error.js';
import { logTypeOf, type LogRecord } from '../log/record.js';
import { refusalOf } from '../net/client/errors.js';
import type { RemoteEvent } from '../net/remote-event.js';
import type { Answer, ContentProvider, ContentRequest, RequestOutcome } from '../net/server/model.js';
import { withoutCredentials } from '../net/urls.js';
import { admit, locate } from './admission.js';
import { failureAnswer } from './failure.js';
import { Flow } from './flow.js';
import { appendVia, isLoop } from './identity.js';
import type { RequestReport } from './model.js';
import { Recent } from './recent.js';
import { logEvent, type Subscription } from './remote-events.js';
import type { Services } from './services.js';
import { cacheKey } from './storing.js';
import { StreamContent } from './stream/content.js';
import { proxyOptions } from './stream/upstream.js';
import { Transaction, withoutSecrets } from './transaction.js';
import { WebContent } from './web/content.js';
import { PLAYLIST_PATH } from './web/respond.js';

export interface Observers {
  /** Called when a request starts, when it has been answered, and when it ends. */
  onRequest?(report: RequestReport): void;
  /** Each record of the log. */
  onRecord?(record: LogRecord): void;
  /** A fault of the disk or of a hook, or one that cost a client its play. */
  onError?(error: unknown): void;
}

interface Open {
  transaction: Transaction;
  subscription?: Subscription;
  played?: boolean;
}

const DESCRIBE_TO_PLAY_MS = 5000;
const SUBSCRIPTION_MS = 24 * 3600_000;

const playerKey = ({ client, url }: ContentRequest): string =>
  `${client.address} ${client.agent} ${client.playerId} ${url.href}`;

/** Runs the flow that fits the client and the origin. */
async function answerTo(transaction: Transaction, services: Services): Promise<Answer> {
  const refused = await admit(transaction, services);
  if (refused) return refused;
  const { request, target } = transaction;
  const web = (): Promise<Answer> => new Flow(transaction, new WebContent(transaction, services), services).run();
  const overHttp = target.protocol.startsWith('http');
  const takesDocuments =
    request.protocol === 'mmsh' && request.purpose !== 'info' && (overHttp || target.protocol === 'mmsh:');
  if ((request.protocol === 'http' && overHttp) || (takesDocuments && PLAYLIST_PATH.test(target.pathname)))
    return web();
  if (request.protocol === 'http' && request.method !== 'GET' && request.method !== 'HEAD') {
    return { kind: 'refuse', status: 405, message: 'use GET or HEAD', headers: { Allow: 'GET, HEAD' } };
  }
  try {
    return await new Flow(transaction, new StreamContent(transaction, services), services).run();
  } catch (error) {
    if (refusalOf(error)?.status === 401) services.challenged.set(cacheKey('stream', target), true);
    if (!takesDocuments || refusalOf(error) || !/^(is-playlist|not-asf)$/.test(codeOf(error) ?? '')) throw error;
    transaction.note('This is no single stream, so it is passed on as plain HTTP');
    return web();
  }
}

export class ProxyProvider implements ContentProvider {
  private readonly open = new Map<number, Open>();
  /** Describes that a Play may follow. */
  private readonly described = new Recent<Transaction[]>(DESCRIBE_TO_PLAY_MS);
  /** By cache key, for the events and logs that come without a request for content. */
  private readonly subscriptions = new Recent<Subscription>(SUBSCRIPTION_MS, 1000);

  constructor(
    private readonly services: Services,
    private readonly observers: Observers,
  ) {}

  async resolve(request: ContentRequest): Promise<Answer> {
    const follows = request.purpose === 'play' && request.protocol === 'mmsh';
    const earlier = follows ? this.described.get(playerKey(request))?.pop() : undefined;
    earlier?.continueWith(request);
    const transaction = earlier ?? new Transaction(request);
    const open: Open = { transaction };
    this.open.set(request.id, open);
    this.observers.onRequest?.(transaction);
    let answer: Answer;
    try {
      answer = await answerTo(transaction, this.services);
    } catch (error) {
      if (!(error instanceof AsfError) && !this.services.signal.aborted) this.observers.onError?.(error);
      answer = failureAnswer(transaction, error);
    }
    if (answer.kind === 'stream') open.subscription = this.subscribe(transaction, answer.cache.events);
    if (answer.kind === 'stream' && request.purpose === 'describe') {
      const others = this.described.get(playerKey(request)) ?? [];
      const recent = others.filter(({ arrivedAt }) => performance.now() - arrivedAt < DESCRIBE_TO_PLAY_MS);
      this.described.set(playerKey(request), [...recent.slice(-1000), transaction]);
    }
    this.observers.onRequest?.(transaction);
    return this.sign(answer, transaction);
  }

  onPlay(request: ContentRequest): void {
    const open = this.open.get(request.id);
    if (!open || open.played) return;
    open.played = true;
    this.tell(open, { type: 'open' });
  }

  onRecord(record: LogRecord, request: ContentRequest, clientLog?: LogRecord): void {
    const open = this.open.get(request.id);
    if (open) {
      const logged = open.transaction.takeRecord(record);
      this.observers.onRecord?.(logged);
      if (open.played && open.subscription) this.tell(open, logEvent(open.transaction, logged));
    } else if (this.services.admits(request.client.address)) {
      const logged = withoutSecrets(record);
      this.observers.onRecord?.(logged);
      // A player that played from its own cache. A proxy's logs come as events, and are passed on as those.
      if (clientLog && logTypeOf(clientLog) === 'rendering' && !request.client.agent.startsWith('WMCacheProxy'))
        this.passOn(request, (transaction) => logEvent(transaction, logged));
    }
  }

  onRemoteEvent(event: RemoteEvent, request: ContentRequest): void {
    if (this.services.admits(request.client.address)) this.passOn(request, () => event);
  }

  onEnd(request: ContentRequest, outcome: RequestOutcome): void {
    const open = this.open.get(request.id);
    this.open.delete(request.id);
    // A Describe may end after its Play has begun.
    if (open?.transaction.clientId !== request.id) return;
    if (open.played) this.tell(open, { type: 'close' });
    open.transaction.end(outcome);
    this.observers.onRequest?.(open.transaction);
  }

  onError(error: unknown, request?: ContentRequest): void {
    const transaction = request && this.open.get(request.id)?.transaction;
    if (transaction) failureAnswer(transaction, error);
    if (!this.services.signal.aborted) this.observers.onError?.(error);
  }

  private sign(answer: Answer, transaction: Transaction): Answer {
    const { request, concealer, originResponse, setCookies, cache, target, user } = transaction;
    const upstreamVia = concealer ? undefined : originResponse.via?.toString();
    (answer.headers ??= {}).Via = appendVia(upstreamVia, request.version);
    if (cache) answer.headers['X-Cache'] = cache.toUpperCase();
    if (setCookies.length > 0) answer.headers['Set-Cookie'] = [...new Set(setCookies)];
    transaction.clientResponse = answer.headers;
    answer.contentPath = withoutCredentials(target);
    answer.userName = user;
    return answer;
  }

  private subscribe(transaction: Transaction, types: Subscription['types'] = []): Subscription | undefined {
    if (types.length === 0 || !this.services.config.remoteEvents) return undefined;
    const subscription = { url: transaction.target, types, options: proxyOptions(transaction, this.services) };
    this.subscriptions.set(cacheKey('stream', transaction.target), subscription);
    return subscription;
  }

  private tell({ transaction, subscription }: Open, event: RemoteEvent): void {
    this.services.events.send(subscription, event, (text) => transaction.note(text));
  }

  /** Only to an origin that has subscribed, and under the guard that fits whoever reports. */
  private passOn(request: ContentRequest, eventFor: (transaction: Transaction) => RemoteEvent): void {
    const transaction = new Transaction(request);
    if (isLoop(request, this.services.store.guid) || !locate(transaction, this.services)) return;
    const known = this.subscriptions.get(cacheKey('stream', transaction.target));
    transaction.upstream = known?.options.proxy;
    const subscription = known && { ...known, options: proxyOptions(transaction, this.services) };
    this.services.events.send(subscription, eventFor(transaction));
  }
}
