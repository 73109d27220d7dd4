import { AsfError } from '../asf/error.js';

const DEFAULT_PORTS: Record<string, number> = {
  'http:': 80,
  'https:': 443,
  'mmsh:': 80,
  'mms:': 1755,
  'mmst:': 1755,
  'mmsu:': 1755,
  'rtsp:': 554,
  'rtspt:': 554,
  'rtspu:': 554,
};

/** Whether text is meant as an address rather than a path; `C:\clip.wmv` is a path. */
export function isUrl(text: string): boolean {
  return /^\s*[a-z][a-z\d+.-]+:\/\//i.test(text);
}

export function parseStreamUrl(text: string | URL, base?: URL): URL {
  const shown = withoutCredentials(text);
  if (!URL.canParse(String(text), base?.href)) {
    throw new AsfError('invalid-url', `"${shown}" is not an address like mms://host/name`);
  }
  const url = new URL(text, base);
  if (!(url.protocol in DEFAULT_PORTS) || url.hostname === '') {
    throw new AsfError('invalid-url', `"${shown}" is not an mms, mmsh, mmst, rtsp, http or https address`);
  }
  url.hash = '';
  return url;
}

export function portOf(url: URL): number {
  return Number(url.port || DEFAULT_PORTS[url.protocol]);
}

/** Without the brackets of an IPv6 address. */
export function hostOf(url: URL): string {
  return url.hostname.replace(/^\[|\]$/g, '');
}

/** What follows the host in a request line. */
export function targetOf(url: URL): string {
  return (url.pathname || '/') + url.search;
}

/** The same place under another scheme, which the URL class will not set across its kinds of scheme. */
export function withScheme(url: URL, scheme: string): URL {
  return parseStreamUrl(`${scheme}://${url.host}${targetOf(url)}`);
}

/** For logs, messages and request lines. */
export function withoutCredentials(url: string | URL): string {
  return String(url).replace(/^(\s*[a-z][a-z\d+.-]*:\/\/)[^/?#]*@/i, '$1');
}

export function authority(host: string, port: number): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

/** Percent-decodes, and leaves text as it is where that cannot be done. */
export function decodeLoosely(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** The URL that a request line and its Host header name; undefined when they name none. */
export function requestedUrl(scheme: string, host: string, target: string): URL | undefined {
  // A player that does not encode its path sends UTF-8, which arrives here one character a byte.
  const encoded = target.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
  const relative = encoded.startsWith('/') && !/[/\\?#@]/.test(host) && host !== '';
  const text = relative ? `${scheme}://${host}${encoded}` : encoded;
  const url = isUrl(text) && URL.canParse(text) ? new URL(text) : undefined;
  return url?.hostname ? url : undefined;
}
