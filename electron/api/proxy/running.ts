// The proxy and its monitor, as the network thread's features share them.
import { AsfError } from '../../../core/asf/error.js';
import { openProxyCache, type ProxyCache } from '../../../core/proxy/cache.js';
import { TrafficMonitor } from '../../../core/proxy/monitor.js';
import { startProxy, type CacheProxy } from '../../../core/proxy/proxy.js';
import { loadSavedConfig, requireSavedConfig } from './saved-config.js';

const FLUSH_MS = 50;

export const monitor = new TrafficMonitor();
let running: CacheProxy | undefined;
let turn: Promise<unknown> = Promise.resolve();

/** The cache folder has one user at a time: the proxy, or the cache browser while the proxy is off. */
function inTurn<T>(work: () => Promise<T>): Promise<T> {
  const result = turn.then(work);
  turn = result.catch(() => undefined);
  return result;
}

export function runningProxy(): CacheProxy {
  if (!running) throw new AsfError('not-running', 'the proxy is not running; start it first');
  return running;
}

export function withCache<T>(dataDir: string, work: (cache: ProxyCache) => Promise<T> | T): Promise<T> {
  return inTurn(async () => {
    if (running) return work(running.cache);
    await using cache = await openProxyCache(loadSavedConfig(dataDir).config.cache);
    return await work(cache);
  });
}

export async function launch(dataDir: string, onError: (error: unknown) => void): Promise<AsyncDisposable> {
  const options = { ...requireSavedConfig(dataDir), onRequest: monitor.notice, onError };
  const proxy = await inTurn(async () => (running = await startProxy(options)));
  const timers = [setInterval(() => monitor.flush(), FLUSH_MS), setInterval(() => monitor.tick(proxy.clients()), 1000)];
  return {
    [Symbol.asyncDispose]: () =>
      inTurn(async () => {
        timers.forEach(clearInterval);
        running = undefined;
        await proxy.close();
        monitor.tick([]);
      }),
  };
}
