// The proxy's vocabulary: policies, hooks and what it reports about a request.
import type { LogRecord } from '../log/record.js';
import type { CacheInfo } from '../net/cache-info.js';
import type { ContentRequest } from '../net/server/model.js';

/** What to do with a request that the cache cannot answer. Storing and splitting need the origin's leave. */
export type MissPolicy =
  | {
      /** `download` proxies while it stores; `split` shares one feed of a broadcast; `auto` is whichever fits. */
      action: 'auto' | 'download' | 'split';
      /** Takes an origin's silence for leave, and keeps its content this long. A prohibition still holds. */
      assumeSeconds?: number;
    }
  /** On demand: a connection to the origin for each client, and nothing is stored. */
  | { action: 'proxy' }
  /** Like `auto` through another proxy, or like `proxy` when `store` is false. */
  | { action: 'forward'; target: string; store?: boolean }
  /** `{path}` in the target stands for the path and query that were asked for. */
  | { action: 'redirect' | 'redirect-download'; target: string; toProxy?: boolean }
  | { action: 'deny' };

/**
 * - `hit`: served from the cache without asking the origin
 * - `revalidated`: the copy had expired, and the origin confirmed it
 * - `changed`: the copy had expired, and the origin has another version
 * - `shared`: joined a download or broadcast that another client began
 * - `stale`: the copy had expired and the origin failed, but had allowed this
 */
export type CacheResult = 'hit' | 'miss' | 'revalidated' | 'changed' | 'shared' | 'stale';

export interface CookieOptions {
  /** Makes the cookie persistent. Without it, it lasts as long as the player runs. */
  expires?: Date;
  path?: string;
}

export interface HookContext {
  readonly request: ContentRequest;
  /** Where the content will be taken from. */
  readonly target: URL;
  readonly cookies: {
    /** One that the client sent. */
    get(name: string): string | undefined;
    /** Sends one to the client, beside those of the origin and of other hooks. */
    add(name: string, value: string, options?: CookieOptions): void;
  };
  /** Adds a line to the decision trace. */
  note(text: string): void;
}

/** `challenge` is a `WWW-Authenticate` value, and makes the refusal a 401. */
export type Authorization = boolean | { user: string } | { challenge: string };

type Awaitable<T> = T | Promise<T>;

/** A hook that returns nothing leaves the decision to the configuration. One that throws fails its request. */
export interface ProxyHooks {
  /** Runs first, for hits as well as misses. */
  authorize?(context: HookContext): Awaitable<Authorization | undefined>;
  /** Names another URL to take the content from, or sends the client elsewhere. */
  transformUrl?(context: HookContext): Awaitable<string | URL | { redirect: string } | undefined>;
  /** For content that is not stored or has expired. The origin is asked only if `contentInfo` is called. */
  missPolicy?(context: HookContext, contentInfo: () => Promise<CacheInfo>): Awaitable<MissPolicy | undefined>;
}

export type HeaderList = Readonly<Record<string, string>>;

/** Credentials and the values of cookies are already hidden. */
export interface RequestDetail {
  trace: { atMs: number; text: string }[];
  clientRequest: HeaderList;
  clientResponse: HeaderList;
  originRequest: HeaderList;
  originResponse: HeaderList;
}

/** A live view of one request. A player's Describe and the Play that follows it are one. */
export interface RequestReport {
  readonly id: number;
  /** As `clients()` has it. */
  readonly clientId: number;
  readonly ended: boolean;
  readonly cache?: CacheResult;
  /** What was done about a miss. */
  readonly policy?: MissPolicy['action'];
  readonly error?: string;
  /** Known once it has ended. */
  readonly bytesSent: number;
  record(): LogRecord;
  detail(): RequestDetail;
}

export interface CacheEntryInfo {
  id: string;
  url: string;
  /** A player's stream, stored as an ASF file, or the body of a plain HTTP response. */
  kind: 'stream' | 'web';
  type: string;
  size: number;
  /** Set while it is being downloaded. */
  downloading?: { expectedSize?: number };
  pinned: boolean;
  /** Milliseconds since 1970. */
  storedAt: number;
  usedAt: number;
  expiresAt: number;
}
