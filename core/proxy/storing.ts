// The steps of a download that streams and plain HTTP share.
import { AsfError, codeOf, messageOf } from '../asf/error.js';
import { formatBytes } from '../asf/units.js';
import { explainIoError } from '../io/errors.js';
import { withoutCredentials } from '../net/urls.js';
import type { Services } from './services.js';
import type { Entry } from './store/entry.js';
import type { Spool } from './store/spool.js';
import type { NewEntry } from './store/store.js';
import type { Transaction } from './transaction.js';

/** A stream, a player's download and a browser's reply may all differ for one URL. */
export const AUDIENCES = ['stream', 'player', 'web'] as const;

export function cacheKey(audience: (typeof AUDIENCES)[number], url: URL): string {
  const address = url.protocol === 'mmsh:' ? new URL(url.href.replace('mmsh', 'http')) : url;
  return `${audience} ${address.username || address.password ? withoutCredentials(address) : address.href}`;
}

/** An outside client must not get from the cache what it may not get from the origin. */
export function mayUse(transaction: Transaction, { local }: { local: boolean }): boolean {
  return !local || !transaction.outside;
}

/** A cookie may stand for credentials that were given earlier. */
export function isAuthenticated(transaction: Transaction, key: string, { challenged }: Services): boolean {
  return transaction.hasCredentials || (transaction.request.headers.cookie !== undefined && !!challenged.get(key));
}

export function declineToStore(transaction: Transaction, reason: string): undefined {
  transaction.note(`Not stored: ${reason}`);
  return undefined;
}

export function beginEntry(
  transaction: Transaction,
  { store }: Services,
  fields: Omit<NewEntry, 'pinned' | 'local'>,
  size: number | undefined,
): (Entry & { spool: Spool }) | undefined {
  try {
    const entry = store.begin({ ...fields, pinned: transaction.pins, local: transaction.local }, size);
    transaction.note(`Downloading into the cache${size === undefined ? '' : `: ${formatBytes(size)}`}`);
    return entry;
  } catch (error) {
    return declineToStore(transaction, messageOf(explainIoError(error)));
  }
}

/**
 * Runs a download, and keeps its entry if `fill` resolves to nothing; it may instead give a reason not to.
 * Rejects only for a fault of the disk, which the operator should hear of.
 */
export async function fillEntry(
  transaction: Transaction,
  { store, unstorable }: Services,
  entry: Entry & { spool: Spool },
  fill: () => Promise<string | undefined>,
): Promise<void> {
  const { spool } = entry;
  let received = false;
  try {
    const objection = await fill();
    received = true;
    if (objection === undefined) await store.commit(entry);
    else store.remove(entry);
    transaction.note(objection ? `Not stored: ${objection}` : `Stored: ${formatBytes(spool.written)}`);
    spool.end();
  } catch (caught) {
    const error = explainIoError(caught);
    const diskFailed = /^(disk-full|read-only|io)$/.test(codeOf(error) ?? '');
    if (diskFailed || codeOf(error) === 'no-room') unstorable.set(entry.meta.key, true);
    store.remove(entry);
    spool.end(received ? undefined : error);
    declineToStore(transaction, messageOf(error));
    if (diskFailed)
      throw new AsfError(codeOf(error)!, `the cache ${store.folder}: ${messageOf(error)}`, { cause: caught });
  }
}
