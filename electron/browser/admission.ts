import { timingSafeEqual } from 'node:crypto';

interface Asking {
  url?: string;
  headers: { host?: string; origin?: string };
}

/**
 * The path below the token, or undefined for a request that is refused. The Host check stops DNS rebinding,
 * and allows any port because an SSH tunnel may use another. The token is in the path because a cookie would
 * also go to every other port of this machine.
 */
export function admittedPath({ url = '', headers: { host = '', origin } }: Asking, token: string): string | undefined {
  if (!/^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i.test(host)) return undefined;
  if (origin !== undefined && origin !== `http://${host}`) return undefined;
  const [, given = '', rest] = /^\/([^/?]*)(\/[^?]*)/.exec(url) ?? [];
  const [actual, expected] = [Buffer.from(given), Buffer.from(token)];
  return actual.length === expected.length && timingSafeEqual(actual, expected) ? rest : undefined;
}
