import { z } from 'zod';
import type { CacheEntryInfo } from '../model.js';
import { hideSecrets } from '../secrets.js';
import type { Spool } from './spool.js';

export const STORE_VERSION = 1;

/** The `.json` file beside a body. Writing it is what makes an entry exist. */
export const metaSchema = z.object({
  version: z.literal(STORE_VERSION),
  /** The audience, a space and the URL. */
  key: z.string(),
  kind: z.enum(['stream', 'web']),
  /** A digest of the request headers that Vary names. */
  variant: z.string(),
  /** Over which the origin was reached. */
  protocol: z.enum(['mmsh', 'rtsp', 'mmst', 'http']),
  status: z.int().min(200).max(599),
  /** Of the origin's response, without cookies. */
  headers: z.record(z.string(), z.string()),
  /** The body's size and time of change, by which one that was altered is known. */
  size: z.int().nonnegative(),
  modifiedMs: z.number(),
  storedAt: z.number(),
  /** When its age was zero. */
  bornAt: z.number(),
  maxAgeSeconds: z.number(),
  pinned: z.boolean(),
  /** Fetched from an address that outside clients may not reach. */
  local: z.boolean(),
});

export type EntryMeta = z.infer<typeof metaSchema>;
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
