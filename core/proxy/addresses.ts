// Who may use the proxy, and where it may connect for them.
import ipaddr from 'ipaddr.js';

type Address = ipaddr.IPv4 | ipaddr.IPv6;
type Range = [Address, number];

/** IPv4 inside IPv6 counts as the IPv4 address. */
function parse(text: string): Address | undefined {
  const bare = text.trim().replace(/^\[|\]$|%.*$/g, '');
  return ipaddr.isValid(bare) ? ipaddr.process(bare) : undefined;
}

export function isLoopback(text: string): boolean {
  return text === '127.0.0.1' || text.toLowerCase() === 'localhost' || parse(text)?.range() === 'loopback';
}

/** The IPv4 address behind a translated, 6to4 or old "compatible" IPv6 address. */
function carriedAddress(address: Address): Address | undefined {
  const bytes = address.toByteArray();
  if (address.range() === '6to4') return ipaddr.fromByteArray(bytes.slice(2, 6));
  const compatible = bytes.length === 16 && bytes.slice(0, 12).every((byte) => byte === 0);
  return compatible || /^rfc(6052|6145)$/.test(address.range()) ? ipaddr.fromByteArray(bytes.slice(12)) : undefined;
}

/** Loopback, link-local, or "any", which reaches loopback. Text that is no address counts too. */
export function isLocalOnly(text: string): boolean {
  const address = parse(text);
  if (!address) return true;
  return [address, carriedAddress(address)].some((each) =>
    /^(loopback|linkLocal|unspecified)$/.test(each?.range() ?? ''),
  );
}

/** One address or `address/bits`, written in full; undefined for anything else. */
export function parseRange(text: string): Range | undefined {
  const [, host = '', bits] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text.trim()) ?? [];
  if (!ipaddr.IPv4.isValidFourPartDecimal(host) && !ipaddr.IPv6.isValid(host)) return undefined;
  const address = ipaddr.process(host);
  const width = address.kind() === 'ipv4' ? 32 : 128;
  const mapped = width === 32 && host.includes(':');
  const length = bits === undefined ? width : Number(bits) - (mapped ? 96 : 0);
  return length >= 0 && length <= width ? [address, length] : undefined;
}

export function rangeMatcher(texts: readonly string[]): (address: string) => boolean {
  const ranges = texts.map(parseRange).filter((range) => range !== undefined);
  return (text) => {
    const address = parse(text);
    return ranges.some(([base, bits]) => base.kind() === address?.kind() && address.match(base, bits));
  };
}

/** A client behind a front end on this machine is outside too. The header can only take rights away. */
export function isOutsider(address: string, forwardedFor?: string): boolean {
  return !isLoopback(address) || (forwardedFor?.split(',').some((each) => !isLoopback(each.trim())) ?? false);
}
