// Reverse mode: from the client's path to an origin, and back again without a trace of it.
import iconv from 'iconv-lite';
import { detectEncoding } from '../io/text.js';
import { decodeLoosely, parseStreamUrl } from '../net/urls.js';
import type { OriginMapping } from './settings.js';

const withoutSlash = (path: string): string => path.replace(/\/$/, '');
const prefixOf = ({ path }: OriginMapping): string => withoutSlash(new URL(`http://x${path}`).pathname);
const basesOf = ({ url, fallbacks = [] }: OriginMapping): URL[] =>
  [url, ...fallbacks].map((each) => parseStreamUrl(each));
const isBelow = (path: string, prefix: string): boolean => path === prefix || path.startsWith(`${prefix}/`);

export class OriginMap {
  /** Longest path first. */
  private readonly mappings: { prefix: string; bases: URL[] }[];

  constructor(mappings: readonly OriginMapping[]) {
    this.mappings = mappings
      .map((mapping) => ({ prefix: prefixOf(mapping), bases: basesOf(mapping) }))
      .sort((a, b) => b.prefix.length - a.prefix.length);
  }

  /** The origin's URL and its fallbacks. Empty for a path that is not mapped, or tries to climb out of its mapping. */
  originsOf({ pathname, search }: URL): URL[] {
    const mapping = this.mappings.find(({ prefix }) => isBelow(pathname || '/', prefix));
    if (!mapping || /(^|[/\\]|%2f|%5c)(\.|%2e){2}([/\\;]|%2f|%5c|$)/i.test(pathname)) return [];
    const rest = pathname.slice(mapping.prefix.length);
    return mapping.bases.map((base) => {
      const url = new URL(base);
      if (rest.length > 1) url.pathname = withoutSlash(base.pathname) + rest;
      if (search) url.search = base.search ? `${base.search}&${search.slice(1)}` : search;
      return url;
    });
  }

  /** The path and query under which clients reach an origin's URL. */
  publicPath(url: URL): string | undefined {
    for (const { prefix, bases } of this.mappings) {
      const base = bases.find((each) => each.host === url.host && isBelow(url.pathname, withoutSlash(each.pathname)));
      if (base) return (prefix + url.pathname.slice(withoutSlash(base.pathname).length) || '/') + url.search;
    }
    return undefined;
  }
}

const ANY_URL = /\b(?:https?|mms[htu]?|rtsp[tu]?):\/\/[^\s"'<>]+/gi;
const URL_HEADERS = /^(location|content-location)$/;
const TELLING_HEADERS = /^(server|via|alt-svc|x-powered-by|x-served-by|x-backend.*)$/;

/** Rewrites what one origin said for one client. */
export class Concealer {
  constructor(
    private readonly map: OriginMap,
    private readonly origin: URL,
    private readonly asked: URL,
  ) {}

  /** Undefined for a place that has no path on the proxy. */
  publicUrl(reference: string): string | undefined {
    if (!URL.canParse(reference, this.origin.href)) return undefined;
    const url = new URL(reference, this.origin);
    const path = url.href === this.origin.href ? this.asked.pathname + this.asked.search : this.map.publicPath(url);
    return path && `${url.protocol.startsWith('mms') ? 'mmsh' : 'http'}://${this.asked.host}${path}${url.hash}`;
  }

  text(text: string): string {
    return text.replace(ANY_URL, (found) => {
      const url = URL.canParse(found) ? new URL(found) : undefined;
      if (url?.hostname !== this.origin.hostname) return this.publicUrl(found) ?? found;
      // The origin's other ports carry the same content over other protocols.
      const sibling = `${url.protocol}//${this.origin.host}${url.pathname}${url.search}`;
      return this.publicUrl(found) ?? this.publicUrl(sibling) ?? `http://${this.asked.host}${url.pathname}`;
    });
  }

  /** A playlist, in the encoding that it came in. */
  document(bytes: Buffer): Buffer {
    const { encoding } = detectEncoding(bytes);
    const codec = /^utf-(16|32)/.test(encoding) ? encoding : 'latin1';
    return iconv.encode(this.text(iconv.decode(bytes, codec, { stripBOM: false })), codec);
  }

  /** Undefined for a header that is left out. */
  header(name: string, value: string): string | undefined {
    if (TELLING_HEADERS.test(name)) return undefined;
    if (URL_HEADERS.test(name)) return this.publicUrl(value);
    if (name === 'set-cookie') return this.cookie(value);
    const { host, hostname } = this.origin;
    const rewritten = value.includes('://') ? this.text(value) : value;
    if (!rewritten.includes(hostname) || /^(content-|etag|cache-control|vary)/.test(name)) return rewritten;
    const parts = rewritten.split(this.asked.host);
    const conceal = (part: string): string => part.replaceAll(host, hostname).replaceAll(hostname, this.asked.hostname);
    return parts.map(conceal).join(this.asked.host);
  }

  private cookie(cookie: string): string {
    return cookie
      .replace(/;\s*domain\s*=[^;]*/gi, '')
      .replace(/(;\s*path\s*=\s*)(\/[^;]*)/i, (_, start: string, path: string) => {
        const place = new URL(this.origin);
        [place.pathname, place.search] = [decodeLoosely(path), ''];
        return start + (this.map.publicPath(place) ?? '/');
      });
  }
}
