import { AsfError } from '../asf/error.js';
import type { ContentRequest } from '../net/server/model.js';
import { parseStreamUrl } from '../net/urls.js';
import { locate } from './admission.js';
import { Flow } from './flow.js';
import type { CacheEntryInfo } from './model.js';
import type { Services } from './services.js';
import { StreamContent } from './stream/content.js';
import { Transaction } from './transaction.js';
import { WebContent } from './web/content.js';

export interface PrefetchOptions {
  /** Whom it is for: players (the default), or plain HTTP clients. */
  kind?: CacheEntryInfo['kind'];
  pin?: boolean;
  /** Ends the waiting. A download that has begun goes on. */
  signal?: AbortSignal;
}

/** @param address as a client would ask for it; in reverse mode a path is enough */
export async function prefetch(
  services: Services,
  address: string,
  { kind = 'stream', pin = false, signal }: PrefetchOptions,
): Promise<CacheEntryInfo> {
  const { store, policies } = services;
  const isPath = address.startsWith('/') && services.config.mode === 'reverse';
  const over = new AbortController();
  const request: ContentRequest = {
    ...({ id: 0, purpose: 'play', version: 'HTTP/1.1', method: 'GET', absolute: true, headers: {} } as const),
    protocol: kind === 'web' ? 'http' : 'mmsh',
    url: parseStreamUrl(isPath ? `http://localhost${address}` : address),
    client: {
      address: '127.0.0.1',
      port: 0,
      localAddress: '',
      localPort: 0,
      agent: kind === 'web' ? '' : 'NSServer/9.0',
    },
    signal: over.signal,
  };
  const transaction = Object.assign(new Transaction(request), { pins: pin });
  if (!locate(transaction, services)) throw new AsfError('not-found', 'no origin is mapped to this path');
  if (kind === 'web' && !/^(http|mmsh)/.test(transaction.target.protocol)) {
    throw new AsfError('invalid-url', 'only an http or https address can be fetched for plain HTTP clients');
  }
  const content = kind === 'web' ? new WebContent(transaction, services) : new StreamContent(transaction, services);
  try {
    const answer = await new Flow(transaction, content, { ...services, policies: policies.forPrefetch() }).run();
    await using _ = answer.kind === 'stream' ? answer.presentation : undefined;
    await content.find()?.spool?.waitFor(Infinity, signal);
  } finally {
    over.abort();
  }
  const entry = content.find();
  if (!entry) {
    const reason = transaction.detail().trace.findLast(({ text }) => text.startsWith('Not stored'))?.text;
    throw new AsfError('not-stored', reason?.replace('Not', 'not') ?? 'not stored: it is a broadcast');
  }
  if (pin) await store.update(entry, { pinned: true });
  return entry.describe();
}
