import fs from 'node:fs';
import path from 'node:path';
import { AsfError } from '../../asf/error.js';
import { countOf, formatBytes } from '../../asf/units.js';
import { openProxyCache, type ProxyCache } from '../../proxy/cache.js';
import type { CacheEntryInfo } from '../../proxy/model.js';
import { defineCommand, jsonFlag, type Command, type CommandGroup } from '../command.js';
import { print, printJson, printTable } from '../terminal.js';

function open(folder: string): ReturnType<typeof openProxyCache> {
  if (fs.existsSync(path.join(folder, 'asfw-cache.json'))) return openProxyCache(folder);
  throw new AsfError('not-found', `${folder}: this is not the cache of a proxy; name the folder given to --cache`);
}

function change(summary: string, done: string, apply: (cache: ProxyCache, ids: string[]) => Promise<unknown>): Command {
  return defineCommand({
    summary,
    operands: 'DIR URL_PATTERN',
    flags: {},
    async run([folder = '', pattern = '']) {
      await using cache = await open(folder);
      const ids = cache.list(pattern).map(({ id }) => id);
      if (ids.length === 0)
        throw new AsfError('not-found', `nothing in the cache matches ${pattern}; * stands for anything`);
      await apply(cache, ids);
      print(`${done} ${countOf(ids.length, 'entry', 'entries')}`);
    },
  });
}

const pinAll = (pinned: boolean) => async (cache: ProxyCache, ids: string[]) => {
  for (const id of ids) await cache.pin(id, pinned);
};

function cellsOf({ size, kind, pinned, expiresAt, url }: CacheEntryInfo): string[] {
  const expiry = expiresAt > Date.now() ? `fresh until ${new Date(expiresAt).toISOString().slice(0, 19)}Z` : 'expired';
  return [formatBytes(size), kind, pinned ? 'pinned' : '', expiry, url];
}

export default {
  summary: 'List, pin and purge the cache of a proxy that is not running',
  commands: {
    list: defineCommand({
      summary: 'Lists the entries, most recently used first',
      operands: 'DIR [URL_PATTERN]',
      flags: jsonFlag,
      async run([folder = '', pattern], { json }) {
        await using cache = await open(folder);
        if (json) for (const entry of cache.list(pattern)) printJson(entry, 'line');
        else printTable(cache.list(pattern).map(cellsOf), '');
      },
    }),
    purge: change('Deletes entries', 'purged', (cache, ids) => cache.purge(ids)),
    pin: change('Keeps entries from being evicted', 'pinned', pinAll(true)),
    unpin: change('Lets entries be evicted again', 'unpinned', pinAll(false)),
  },
} satisfies CommandGroup;
