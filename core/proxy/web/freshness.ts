// When a plain HTTP response may be stored and reused (RFC 9111).
import { createHash } from 'node:crypto';
import CachePolicy from 'http-cache-semantics';
import { numberIn, parseTokens } from '../../net/cache-info.js';
import type { Entry, Lifetime } from '../store/entry.js';

type Headers = Readonly<Record<string, string | undefined>>;

const NO_DIRECTIVES: ReadonlyMap<string, string> = new Map();
/** These answer one request of a player, whatever their directives say. */
const FRAMED = /^application\/(x-mms-framed|vnd\.ms\.wms-hdr)/i;

export function directivesOf(headers: Headers): ReadonlyMap<string, string> {
  const header = headers['cache-control'];
  return header === undefined ? NO_DIRECTIVES : parseTokens(header);
}

/** How long a response to a GET may be kept, or why it may not. */
export function judgeResponse(
  asked: Headers,
  status: number,
  headers: Headers,
  assumeSeconds?: number,
): Lifetime | string {
  const directives = directivesOf(headers);
  if (
    FRAMED.test(headers['content-type'] ?? '') ||
    (/^(Cougar|Rex)\b/.test(headers.server ?? '') && directives.has('no-cache'))
  ) {
    return "it is part of a player's session";
  }
  if (headers.vary?.includes('*')) return 'it varies with everything';
  if (headers['set-cookie'] !== undefined && !directives.has('public')) return 'it sets a cookie, and is not public';
  if (directivesOf(asked).has('no-store')) return 'the client forbids it';
  if (directives.has('no-store') || directives.has('private')) return 'the origin forbids it';

  // The library wants lower case, and takes proxy-revalidate to mean "never fresh".
  const plain = [...directives].filter(([name]) => name !== 'proxy-revalidate');
  const control = plain.map(([name, value]) => (value ? `${name}=${value}` : name)).join(', ');
  const response = { status, headers: { ...headers, 'cache-control': control || undefined } };
  const policy = new CachePolicy({ method: 'GET', headers: {} }, response, { immutableMinTimeToLive: 0 });
  if (!policy.storable()) return `status ${status} without leave to store it`;
  const stated = ['max-age', 's-maxage', 'no-cache'].some((name) => directives.has(name)) || 'expires' in headers;
  const maxAgeSeconds = stated ? policy.maxAge() : (assumeSeconds ?? policy.maxAge());
  if (maxAgeSeconds <= 0 && !headers.etag && !headers['last-modified']) return 'it could never be used again';
  // Date is rounded down to a second, which must not count as age.
  const apparentAgeMs = Date.now() - policy.date() - 1000;
  return { bornAt: Date.now() - Math.max(0, apparentAgeMs, policy.age() * 1000), maxAgeSeconds };
}

function mayBeStale(entry: Entry): boolean {
  const directives = directivesOf(entry.meta.headers);
  return !['must-revalidate', 'proxy-revalidate', 's-maxage', 'no-cache'].some((name) => directives.has(name));
}

export function satisfies(entry: Entry, asked: Headers): boolean {
  const wishes = directivesOf(asked);
  const left = entry.secondsLeft;
  if (wishes.size === 0) return left > 0 && !asked.pragma?.toLowerCase().includes('no-cache');
  if (wishes.has('no-cache') || entry.ageSeconds >= (numberIn(wishes.get('max-age')) ?? Infinity)) return false;
  if (left > (numberIn(wishes.get('min-fresh')) ?? 0)) return true;
  return wishes.has('max-stale') && mayBeStale(entry) && -left < (numberIn(wishes.get('max-stale')) ?? Infinity);
}

export function usableAfterError(entry: Entry): boolean {
  const graceSeconds = numberIn(directivesOf(entry.meta.headers).get('stale-if-error')) ?? 0;
  return mayBeStale(entry) && graceSeconds > 0 && -entry.secondsLeft < graceSeconds;
}

/** A digest, so that a cookie that Vary names is never written to disk. */
export function variantOf(vary: string | undefined, asked: Headers): string {
  if (!vary) return '';
  const names = [...parseTokens(vary).keys()].sort();
  const values = names.map((name) => [name, Object.hasOwn(asked, name) ? asked[name]?.replace(/ ?, ?/g, ',') : null]);
  return createHash('sha256').update(JSON.stringify(values)).digest('base64url');
}
