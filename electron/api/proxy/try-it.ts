// Shows the cache at work: the sample is played twice through the proxy, from an origin that exists for that moment.
import fs from 'node:fs';
import { openUrl } from '../../../core/net/client/open.js';
import { lend } from '../../../core/net/server/lend.js';
import { startServer } from '../../../core/net/server/server.js';
import type { ProxyConfig } from '../../../core/proxy/settings.js';
import type { CacheProxy } from '../../../core/proxy/proxy.js';
import { openFile } from '../../../core/read/file.js';

const PATH = '/try-it/sample.wmv';

export interface Trial {
  /** The proxy's verdict on each play. */
  results: string[];
  originPlays: number;
  /** Of both plays together. */
  bytes: number;
}

export async function tryProxy(
  proxy: CacheProxy,
  config: ProxyConfig,
  sampleFile: string,
  signal: AbortSignal,
): Promise<Trial> {
  // Read whole, because in a packaged app it lies inside an archive.
  const sample = openFile(await fs.promises.readFile(sampleFile));
  const cache = { cacheable: true, splittable: false, broadcast: false, maxAgeSeconds: 3600, etag: '"sample"' };
  const trial: Trial = { results: [], originPlays: 0, bytes: 0 };
  await using origin = await startServer(
    { resolve: () => ({ kind: 'stream', presentation: lend(sample), cache }), onPlay: () => trial.originPlays++ },
    { port: 0 },
  );
  await proxy.cache.purge(proxy.cache.list(`http://127.0.0.1:*${PATH}`).map(({ id }) => id));
  const source = origin.urls(PATH).http;
  const host = { '0.0.0.0': '127.0.0.1', '::': '::1' }[proxy.host] ?? proxy.host;
  const address = `http://${host.includes(':') ? `[${host}]` : host}:${proxy.port}`;
  const reverse = config.mode === 'reverse';
  if (reverse) proxy.configure({ origins: [{ path: PATH, url: source }, ...config.origins] });
  try {
    for (let play = 0; play < 2; play++) {
      const options = { signal, speed: 100, followRedirects: false, proxy: reverse ? undefined : address };
      await using stream = await openUrl(reverse ? address + PATH : source, options);
      for await (const run of stream.packets({ signal })) trial.bytes += run.bytes.length;
      trial.results.push(stream.headers['x-cache']?.toLowerCase() ?? 'miss');
    }
    return trial;
  } finally {
    if (reverse) proxy.configure({ origins: config.origins });
  }
}
