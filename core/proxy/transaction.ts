// What the proxy knows and has decided about one request.
import { withCacheNote } from '../log/row.js';
import { createLogRecord, type LogRecord } from '../log/record.js';
import type { ContentRequest, RequestOutcome } from '../net/server/model.js';
import { playRecord } from '../net/server/play-record.js';
import { isOutsider } from './addresses.js';
import { formatCookie, parseCookies } from './cookies.js';
import type { CacheResult, HookContext, MissPolicy, RequestDetail, RequestReport } from './model.js';
import type { Concealer } from './reverse.js';
import { hideSecrets, shownHeaders } from './secrets.js';

type AnyHeaders = Parameters<typeof shownHeaders>[0];

const MAX_TRACE_STEPS = 100;
const URL_FIELDS = ['cs-url', 'cs(Referer)', 's-content-path'] as const;

export function withoutSecrets(record: LogRecord): LogRecord {
  const revealing = URL_FIELDS.filter((field) => hideSecrets(record[field]) !== record[field]);
  if (revealing.length === 0) return record;
  return createLogRecord(Object.fromEntries(revealing.map((field) => [field, hideSecrets(record[field])])), record);
}

export class Transaction implements HookContext, RequestReport {
  readonly id: number;
  /** On the clock of `performance.now()`. */
  readonly arrivedAt = performance.now();
  private readonly startedAt = Date.now();
  ended = false;
  cache?: CacheResult;
  policy?: MissPolicy['action'];
  error?: string;
  bytesSent = 0;
  user?: string;

  target: URL;
  fallbacks: URL[] = [];
  /** Set for a request in reverse mode, whose client must not learn of the origin. */
  concealer?: Concealer;
  /** The proxy through which the origin is reached. */
  upstream?: string;
  /** Places that the configuration or a hook named, which may be reached wherever they are. */
  trusted: URL[] = [];
  /** The content came from an address that outside clients may not reach. */
  local = false;
  /** What is stored for this request is pinned. */
  pins = false;

  setCookies: string[] = [];
  originRequest: AnyHeaders = {};
  originResponse: AnyHeaders = {};
  clientResponse: AnyHeaders = {};
  private readonly trace: RequestDetail['trace'] = [];
  private latestRecord?: LogRecord;
  private status?: number;

  constructor(public request: ContentRequest) {
    this.id = request.id;
    this.target = request.url;
  }

  get clientId(): number {
    return this.request.id;
  }

  get outside(): boolean {
    return isOutsider(this.request.client.address, this.request.headers['x-forwarded-for']);
  }

  /** Whatever the origin answers is for this client alone. */
  get hasCredentials(): boolean {
    return this.request.headers.authorization !== undefined || this.target.username !== '';
  }

  get cookies(): HookContext['cookies'] {
    return {
      get: (name) => parseCookies(this.request.headers.cookie).get(name),
      add: (name, value, options) => void this.setCookies.push(formatCookie(name, value, options)),
    };
  }

  note(text: string): void {
    if (this.trace.length < MAX_TRACE_STEPS) this.trace.push({ atMs: performance.now() - this.arrivedAt, text });
  }

  /** A Play goes on from its Describe, whose verdict stands unless the Play has to fetch after all. */
  conclude(result: CacheResult): void {
    const fetches = result === 'miss' || result === 'changed';
    const fetched = this.cache === 'miss' || this.cache === 'changed';
    if (this.cache === undefined || (fetches && !fetched)) this.cache = result;
  }

  continueWith(request: ContentRequest): void {
    [this.request, this.target, this.ended, this.status] = [request, request.url, false, undefined];
    [this.setCookies, this.trusted] = [[], []];
    this.note('The player asks to play');
  }

  /** The server's record of a play, as it goes into the log. */
  takeRecord(record: LogRecord): LogRecord {
    return (this.latestRecord = this.annotate(record));
  }

  end({ status, bytesSent, responseHeaders }: RequestOutcome): void {
    [this.ended, this.status, this.bytesSent, this.clientResponse] = [true, status, bytesSent, responseHeaders];
  }

  record(): LogRecord {
    if (this.latestRecord) return this.latestRecord;
    const figures = { startedAt: new Date(this.startedAt), status: this.status ?? 0, totalClients: 0 };
    const answer = {
      kind: 'refuse',
      status: 0,
      message: '',
      contentPath: this.target.href,
      userName: this.user,
    } as const;
    const unknown = { 'c-status': this.status ?? '-', 's-totalclients': '-', avgbandwidth: '-' };
    return this.annotate(createLogRecord(unknown, playRecord(this.request, answer, figures)));
  }

  detail(): RequestDetail {
    return {
      trace: this.trace.map(({ atMs, text }) => ({ atMs: Math.round(atMs), text: hideSecrets(text) })),
      clientRequest: shownHeaders({ 'user-agent': this.request.client.agent, ...this.request.headers }),
      clientResponse: shownHeaders(this.clientResponse),
      originRequest: shownHeaders(this.originRequest),
      originResponse: shownHeaders(this.originResponse),
    };
  }

  private annotate(record: LogRecord): LogRecord {
    return withCacheNote(withoutSecrets(record), this.cache, this.policy);
  }
}
