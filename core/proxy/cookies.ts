import { AsfError } from '../asf/error.js';
import { decodeLoosely } from '../net/urls.js';
import type { CookieOptions } from './model.js';

/** The first of a repeated name counts. */
export function parseCookies(header = ''): Map<string, string> {
  const pairs = header.split(/[;,]/).flatMap((pair): [string, string][] => {
    const at = pair.indexOf('=');
    const value = pair.slice(at + 1).trim();
    return at > 0 ? [[pair.slice(0, at).trim(), decodeLoosely(value.replace(/^"(.*)"$/, '$1'))]] : [];
  });
  return new Map(pairs.reverse());
}

/** The date has the form that Windows Media Player reads, and browsers too: `Sun 06-Nov-1994 08:49:37 GMT`. */
export function formatCookie(name: string, value: string, { expires, path = '/' }: CookieOptions = {}): string {
  if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) throw new AsfError('invalid-argument', `"${name}" cannot name a cookie`);
  const date = expires?.toUTCString().replace(/, (\d+) (\w+) /, ' $1-$2-');
  const safePath = path.replace(/[;,\s]/g, encodeURIComponent);
  return `${name}=${encodeURIComponent(value)}; path=${safePath}${date ? `; expires=${date}` : ''}`;
}

/** Windows Media servers join several cookies with commas; the comma in a date is followed by no name. */
export function splitSetCookie(header: string): string[] {
  return header.split(/,\s*(?=[^\s;,=]+=)/);
}
