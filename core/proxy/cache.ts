// The cache as its operator sees it.
import fs from 'node:fs';
import { AsfError } from '../asf/error.js';
import { createOutput, type OutputOptions } from '../io/output.js';
import { globMatcher } from '../log/glob.js';
import type { CacheEntryInfo } from './model.js';
import { CacheStore } from './store/store.js';

export interface ProxyCache {
  readonly folder: string;
  readonly usedBytes: number;
  /** Most recently used first. `pattern` is an id, or a URL in which `*` stands for anything. */
  list(pattern?: string): CacheEntryInfo[];
  /** A pinned entry is never evicted, but still expires and can be purged. */
  pin(id: string, pinned?: boolean): Promise<void>;
  /** Clients that are being served from these entries finish undisturbed. */
  purge(ids: readonly string[]): Promise<void>;
  /** Entries are never edited where they lie. */
  copy(id: string, file: string, options?: Pick<OutputOptions, 'force'>): Promise<void>;
}

export function cacheOf(store: CacheStore): ProxyCache {
  return {
    folder: store.folder,
    get usedBytes() {
      return store.usedBytes;
    },
    list(pattern = '*') {
      const matches = globMatcher(pattern.replace(/^mmsh:/i, 'http:'));
      const entries = store.all().filter(({ id, url }) => id === pattern || matches(url));
      return entries.reverse().map((entry) => entry.describe());
    },
    pin: async (id, pinned = true) => store.update(store.get(id), { pinned }),
    async purge(ids) {
      const doomed = new Set(ids);
      for (const entry of store.all()) if (doomed.has(entry.id)) store.remove(entry);
      await store.settled();
    },
    async copy(id, file, options = {}) {
      const entry = store.get(id);
      if (entry.spool) throw new AsfError('busy', 'this is still being downloaded');
      await createOutput(file, options, (to) => fs.promises.copyFile(entry.file, to, fs.constants.COPYFILE_FICLONE));
    },
  };
}

/** For a cache that no proxy is using. */
export async function openProxyCache(folder: string): Promise<ProxyCache & AsyncDisposable> {
  const store = await CacheStore.open(folder);
  return Object.assign(cacheOf(store), { [Symbol.asyncDispose]: () => store[Symbol.asyncDispose]() });
}
