import type { Protocol } from '../../net/server/model.js';
import type { CacheEntryInfo } from '../model.js';
import { hideSecrets } from '../secrets.js';
import type { Spool } from './spool.js';

export const STORE_VERSION = 1;

/** The `.json` file beside a body. Writing it is what makes an entry exist. */
export interface EntryMeta {
  version: typeof STORE_VERSION;
  /** The audience, a space and the URL. */
  key: string;
  kind: CacheEntryInfo['kind'];
  /** A digest of the request headers that Vary names. */
  variant: string;
  /** Over which the origin was reached. */
  protocol: Protocol;
  status: number;
  /** Of the origin's response, without cookies. */
  headers: Record<string, string>;
  /** The body's size and time of change, by which one that was altered is known. */
  size: number;
  modifiedMs: number;
  storedAt: number;
  /** When its age was zero. */
  bornAt: number;
  maxAgeSeconds: number;
  pinned: boolean;
  /** Fetched from an address that outside clients may not reach. */
  local: boolean;
}

export type Lifetime = Pick<EntryMeta, 'bornAt' | 'maxAgeSeconds'>;

export class Entry {
  /** Set until the body is whole. */
  spool?: Spool;
  /** When the origin last vouched for it, on the clock of `performance.now()`. */
  confirmedAt = -Infinity;
  /** What it counts against the quota. */
  charged = 0;

  constructor(
    readonly id: string,
    /** The path of its files, without a suffix. */
    readonly stem: string,
    public meta: EntryMeta,
    public usedAt: number,
  ) {}

  get file(): string {
    return `${this.stem}.${this.meta.kind === 'stream' ? 'asf' : 'body'}`;
  }

  get url(): string {
    return this.meta.key.slice(this.meta.key.indexOf(' ') + 1);
  }

  /** A clock that was set back makes an entry old, and never young. */
  get ageSeconds(): number {
    const age = (Date.now() - this.meta.bornAt) / 1000;
    return age < -1 ? this.meta.maxAgeSeconds - age : Math.max(0, age);
  }

  /** Negative once it has expired. */
  get secondsLeft(): number {
    return this.meta.maxAgeSeconds - this.ageSeconds;
  }

  describeAge(): string {
    return `${Math.floor(this.ageSeconds)} s old, of ${Math.floor(this.meta.maxAgeSeconds)} s allowed`;
  }

  describe(): CacheEntryInfo {
    const { id, usedAt, spool } = this;
    const { kind, size, pinned, storedAt, bornAt, maxAgeSeconds, headers } = this.meta;
    return {
      ...{ id, kind, pinned, storedAt, usedAt },
      url: hideSecrets(this.url),
      type: kind === 'stream' ? 'video/x-ms-asf' : (headers['content-type'] ?? ''),
      size: spool?.size ?? size,
      expiresAt: bornAt + maxAgeSeconds * 1000,
      ...(spool && { downloading: { expectedSize: spool.expectedSize } }),
    };
  }
}
