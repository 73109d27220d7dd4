// What happens to a request before the cache is asked: who may come in, and which origin is meant.
import { refusal } from '../net/server/host.js';
import type { Answer } from '../net/server/model.js';
import { parseStreamUrl } from '../net/urls.js';
import { isLoop } from './identity.js';
import { Concealer } from './reverse.js';
import type { Services } from './services.js';
import type { Transaction } from './transaction.js';

export function deny(transaction: Transaction, status: number, reason: string): Answer {
  transaction.policy = 'deny';
  transaction.error = reason;
  transaction.note(`Refused: ${reason}`);
  return refusal(status, reason);
}

async function authorize(transaction: Transaction, { hooks }: Services): Promise<Answer | undefined> {
  const verdict = (await hooks.authorize?.(transaction)) ?? true;
  if (verdict === true) return undefined;
  if (verdict === false) return deny(transaction, 403, 'access is denied');
  if ('challenge' in verdict) {
    const refused = deny(transaction, 401, 'a user name and password are needed');
    return { ...refused, headers: { 'WWW-Authenticate': verdict.challenge } };
  }
  // These credentials were meant for the proxy, and go no further.
  const { request } = transaction;
  const { authorization: _, ...headers } = request.headers;
  // `signal` is a getter, which a spread leaves out.
  [transaction.user, transaction.request] = [verdict.user, { ...request, signal: request.signal, headers }];
  return undefined;
}

/** Sets the transaction's target from the configuration. False when the request names no origin. */
export function locate(transaction: Transaction, { config, origins }: Services): boolean {
  if (config.mode === 'forward') return transaction.request.absolute;
  const [target, ...fallbacks] = (transaction.trusted = origins.originsOf(transaction.request.url));
  if (target) [transaction.target, transaction.fallbacks] = [target, fallbacks];
  return target !== undefined;
}

/** An answer for a request that goes no further. */
export async function admit(transaction: Transaction, services: Services): Promise<Answer | undefined> {
  const { request } = transaction;
  const { hooks, config, policies } = services;
  if (!services.admits(request.client.address)) return deny(transaction, 403, 'this client is not on the allow-list');
  if (isLoop(request, services.store.guid)) {
    return deny(transaction, 508, 'the request has come round in a loop of proxies');
  }
  let located = locate(transaction, services);
  const refused = hooks.authorize && (await authorize(transaction, services));
  if (refused) return refused;

  const changed = hooks.transformUrl && (await hooks.transformUrl(transaction));
  if (typeof changed === 'string' || changed instanceof URL) {
    const target = parseStreamUrl(changed);
    // A hook that only changes the path has not vouched for the host that the client named.
    if (target.host !== request.url.host) transaction.trusted.push(target);
    [transaction.target, transaction.fallbacks, located] = [target, [], true];
    transaction.note(`The hook takes the content from ${target.href}`);
  } else if (changed && !policies.repeats({ action: 'redirect', target: changed.redirect }, transaction)) {
    transaction.policy = 'redirect';
    return policies.redirect(transaction, { target: changed.redirect });
  }

  if (config.mode === 'reverse') {
    if (!located) return deny(transaction, 404, 'there is no such content');
    transaction.concealer = new Concealer(services.origins, transaction.target, request.url);
  } else if (!located) {
    return deny(transaction, 400, 'this is a forward proxy: set it as the proxy of the player, and open the origin');
  }
  parseStreamUrl(transaction.target);
  return undefined;
}
