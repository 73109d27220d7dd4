// What an origin says about caching and splitting its content (MS-WMSP 2.2.1.1; the same in RTSP).

export type RemoteEventType = 'open' | 'close' | 'log';

export interface CacheInfo {
  /** A Windows Media proxy may store the content. It needs explicit leave, which `no-cache` does not take away. */
  cacheable: boolean;
  /** One upstream feed may serve many clients. */
  splittable: boolean;
  broadcast: boolean;
  playlist?: boolean;
  /** How long a stored copy may be used without asking the origin. */
  maxAgeSeconds?: number;
  mustRevalidate?: boolean;
  /** About how many bytes a stored copy takes. */
  size?: number;
  etag?: string;
  /** As an HTTP date. */
  lastModified?: string;
  /** The events that the origin wants proxies to pass on. */
  events?: RemoteEventType[];
}

export const REMOTE_EVENT_TYPES: readonly RemoteEventType[] = ['open', 'close', 'log'];

/** Splits `a=1, b="x,y", c` into lower-case names and unquoted values. The first of a repeated name counts. */
export function parseTokens(text: string): Map<string, string> {
  const tokens = new Map<string, string>();
  for (const [, name = '', quoted, bare] of text.matchAll(/([^\s,=]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"?|([^,]*)))?/g)) {
    const key = name.toLowerCase();
    if (!tokens.has(key)) tokens.set(key, quoted?.replace(/\\(.)/g, '$1') ?? bare?.trim() ?? '');
  }
  return tokens;
}

/** The leading digits of a token, which some players follow with junk. */
export function numberIn(value: string | undefined): number | undefined {
  const digits = /^\s*\d{1,15}(\.\d+)?/.exec(value ?? '');
  return digits ? Number(digits[0]) : undefined;
}

export function cacheHeaders(info: CacheInfo): Record<string, string> {
  const types = [info.broadcast && 'broadcast', info.playlist && 'playlist'].filter(Boolean);
  const directives = [
    // Keeps ordinary HTTP caches out; Windows Media caches read on.
    'no-cache',
    info.cacheable && 'public',
    info.maxAgeSeconds !== undefined && `max-age=${info.maxAgeSeconds}`,
    info.mustRevalidate && 'must-revalidate, proxy-revalidate',
    info.size !== undefined && `x-wms-content-size=${info.size}`,
    types.length > 0 && `x-wms-stream-type="${types.join(',')}"`,
    info.splittable && 'x-wms-proxy-split',
    info.events?.length && `x-wms-event-subscription="${info.events.map((type) => `remote-${type}`).join(',')}"`,
  ];
  return {
    'Cache-Control': directives.filter(Boolean).join(', '),
    ...(info.etag && { ETag: info.etag }),
    ...(info.lastModified && { 'Last-Modified': info.lastModified }),
  };
}

/** @param headers by lower-case name */
export function readCacheInfo(headers: Readonly<Record<string, string | undefined>>): CacheInfo {
  const tokens = parseTokens(headers['cache-control'] ?? '');
  const lists = (name: string, item: string): boolean => parseTokens(tokens.get(name) ?? '').has(item);
  const shared = tokens.has('proxy-public') || (tokens.has('public') && !tokens.has('private'));
  return {
    cacheable: shared && !tokens.has('no-store'),
    splittable: tokens.has('x-wms-proxy-split'),
    broadcast: lists('x-wms-stream-type', 'broadcast'),
    playlist: lists('x-wms-stream-type', 'playlist'),
    maxAgeSeconds: numberIn(tokens.get('max-age')),
    mustRevalidate: tokens.has('must-revalidate') || tokens.has('proxy-revalidate'),
    size: numberIn(tokens.get('x-wms-content-size')),
    etag: headers.etag,
    lastModified: headers['last-modified'],
    events: REMOTE_EVENT_TYPES.filter((type) => lists('x-wms-event-subscription', `remote-${type}`)),
  };
}
