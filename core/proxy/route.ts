// The way to the origin for one request: through which proxy, and to which addresses.
import dns from 'node:dns/promises';
import { AsfError } from '../asf/error.js';
import { proxyUrl } from '../net/client/identity.js';
import type { ReaderOptions } from '../net/client/options.js';
import { hostOf, portOf } from '../net/urls.js';
import { isLocalOnly } from './addresses.js';
import { hopHeaders } from './identity.js';
import type { Services } from './services.js';
import type { Transaction } from './transaction.js';

/** A URL without a port stands for the usual port of every protocol that it may roll over to. */
function names(url: URL, host: string, port: number): boolean {
  return hostOf(url) === host && (url.port ? portOf(url) === port : [portOf(url), 80, 554, 1755].includes(port));
}

function guardFor(transaction: Transaction): NonNullable<ReaderOptions['allowAddress']> {
  const { trusted, outside, upstream } = transaction;
  return (address, { host, port, isProxy }) => {
    if (!isLocalOnly(address) || trusted.some((url) => names(url, host, port))) return true;
    if (isProxy && upstream && names(proxyUrl(upstream), host, port)) return true;
    transaction.local ||= !outside;
    return !outside;
  };
}

export function routeOptions(transaction: Transaction, { config, store, ca }: Services): ReaderOptions {
  const { request, upstream, outside } = transaction;
  // The next proxy may be on this machine, and must not take an outsider's request for a local one.
  const forwarded = [request.headers['x-forwarded-for'], request.client.address].filter(Boolean).join(', ');
  return {
    ca,
    proxy: upstream,
    timeoutMs: config.timeoutSeconds * 1000,
    allowAddress: guardFor(transaction),
    headers: { ...hopHeaders(request, store.guid), ...(upstream && outside && { 'X-Forwarded-For': forwarded }) },
  };
}

/** Through another proxy we never connect to the origin ourselves, so its name is checked here instead. */
export async function checkIndirectTarget(transaction: Transaction, url: URL): Promise<void> {
  if (!transaction.upstream) return;
  const [host, port, allows] = [hostOf(url), portOf(url), guardFor(transaction)];
  const found = await dns.lookup(host, { all: true }).catch(() => []);
  if (found.every(({ address }) => allows(address, { host, port, isProxy: false }))) return;
  throw new AsfError('address-refused', `connections to ${url.host} are not allowed`);
}
