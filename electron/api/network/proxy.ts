// The proxy itself and its cache. The host's main/proxy starts it and watches over it.
import { EventEmitter, once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { z } from 'zod';
import { messageOf } from '../../../core/asf/error.js';
import { decodeLoosely } from '../../../core/net/urls.js';
import type { CacheEntryInfo } from '../../../core/proxy/model.js';
import { hideSecrets } from '../../../core/proxy/secrets.js';
import { absolutePath, call, noInput, stream } from '../define.js';
import type { ProxyEvent } from '../proxy/keeper.js';
import { launch, runningProxy, withCache } from '../proxy/running.js';
import { requireSavedConfig } from '../proxy/saved-config.js';
import { tryProxy } from '../proxy/try-it.js';

const MAX_LISTED = 5000;
const ids = z.array(z.string().max(64)).max(MAX_LISTED);

/** A name from the network, made safe for every file system, in a folder that no earlier copy has. */
function placeForCopy(dataDir: string, { url }: CacheEntryInfo): string {
  const name = decodeLoosely(new URL(url).pathname.split('/').at(-1) ?? '')
    .replace(/[^\p{L}\p{N} ._()-]|^\./gu, '_')
    .slice(-60);
  const parent = path.join(dataDir, 'proxy', 'copies');
  fs.mkdirSync(parent, { recursive: true });
  const folder = fs.mkdtempSync(path.join(parent, `${new Date().toISOString().slice(0, 10)}-`));
  return path.join(folder, /\.(asf|wm[av]?)$/i.test(name) ? name : `${name || 'stream'}.asf`);
}

export default {
  /** The proxy runs for as long as this stream is open. Of faults that come thick and fast, the latest is told. */
  run: stream(noInput, async function* (_, { dataDir, signal }): AsyncGenerator<ProxyEvent> {
    const faults = new EventEmitter();
    let fault: string | undefined;
    await using _proxy = await launch(dataDir, (error) =>
      faults.emit('fault', (fault = hideSecrets(messageOf(error)))),
    );
    const { host, port, rtspPort, mmsPort, urls } = runningProxy();
    yield { kind: 'listening', listening: { host, port, rtspPort, mmsPort, urls: urls() } };
    for (;;) {
      const message = fault ?? String((await once(faults, 'fault', { signal }))[0]);
      fault = undefined;
      yield { kind: 'fault', message };
    }
  }),

  reload: call(noInput, (_, { dataDir }) => runningProxy().configure(requireSavedConfig(dataDir))),

  tryIt: call(noInput, (_, { dataDir, appDir, signal }) =>
    tryProxy(runningProxy(), requireSavedConfig(dataDir), path.join(appDir, 'assets/sample.wmv'), signal),
  ),

  disconnect: call(z.number(), (clientId) => runningProxy().disconnect(clientId)),

  cache: call(z.string().max(2048), (text, { dataDir }) =>
    withCache(dataDir, (cache) => {
      const entries = cache.list(`*${text.trim()}*`);
      return { entries: entries.slice(0, MAX_LISTED), count: entries.length, usedBytes: cache.usedBytes };
    }),
  ),

  pin: call(z.object({ ids, pinned: z.boolean() }), ({ ids: chosen, pinned }, { dataDir }) =>
    withCache(dataDir, async (cache) => void (await Promise.all(chosen.map((id) => cache.pin(id, pinned))))),
  ),

  purge: call(z.union([ids, z.literal('unpinned')]), (chosen, { dataDir }) =>
    withCache(dataDir, (cache) =>
      cache.purge(chosen === 'unpinned' ? cache.list().flatMap(({ id, pinned }) => (pinned ? [] : id)) : chosen),
    ),
  ),

  /** Gives the path of the copy. Without `to`, it goes into the app's data folder. */
  copy: call(z.object({ id: z.string().max(64), to: absolutePath.optional() }), ({ id, to }, { dataDir }) =>
    withCache(dataDir, async (cache) => {
      const [entry] = cache.list(id);
      const file = to ?? (entry ? placeForCopy(dataDir, entry) : '');
      await cache.copy(id, file, { force: true });
      return file;
    }),
  ),

  prefetch: call(
    z.object({ url: z.string().max(2048), kind: z.enum(['stream', 'web']), pin: z.boolean() }),
    ({ url, ...options }, { signal }) => runningProxy().prefetch(url.trim(), { ...options, signal }),
  ),
};
