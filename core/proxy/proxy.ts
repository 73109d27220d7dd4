import { setMaxListeners } from 'node:events';
import { AsfError } from '../asf/error.js';
import type { LogWriter } from '../log/writer.js';
import { openLog } from '../net/server/origin.js';
import { startServer, type StreamServer } from '../net/server/server.js';
import { isLoopback, rangeMatcher } from './addresses.js';
import { cacheOf, type ProxyCache } from './cache.js';
import { checkConfig } from './config.js';
import type { LIVE_SETTINGS, ProxyConfig, ProxySettings } from './settings.js';
import type { CacheEntryInfo, ProxyHooks } from './model.js';
import { prefetch, type PrefetchOptions } from './prefetch.js';
import { ProxyProvider, type Observers } from './provider.js';
import { Recent } from './recent.js';
import { RemoteEvents } from './remote-events.js';
import { OriginMap } from './reverse.js';
import { Policies } from './rules.js';
import type { Services } from './services.js';
import { CacheStore } from './store/store.js';

export interface ProxyOptions extends ProxySettings, Observers {
  /** The folder for the cache. It also holds the GUID by which origins know this proxy. */
  cache: string;
  hooks?: ProxyHooks;
  /** Certificates to trust for `https://` origins, in place of the system's. */
  ca?: string;
}

export interface CacheProxy extends StreamServer {
  readonly guid: string;
  readonly cache: ProxyCache;
  /** Resolves when the content is in the cache. In reverse mode, a path is enough. */
  prefetch(url: string, options?: PrefetchOptions): Promise<CacheEntryInfo>;
  /** Takes effect from the next request. */
  configure(changes: Pick<ProxySettings, (typeof LIVE_SETTINGS)[number]>): void;
}

const UNSTORABLE_MS = 30_000;
const CHALLENGED_MS = 24 * 3600_000;

function servicesFor(
  config: ProxyConfig,
  hooks: ProxyHooks,
  guid: string,
): Pick<Services, 'config' | 'policies' | 'origins' | 'admits'> {
  const listed = rangeMatcher(config.allow);
  return {
    config,
    policies: new Policies(config.rules, hooks, guid),
    origins: new OriginMap(config.origins),
    admits: (address) => isLoopback(address) || listed(address),
  };
}

/** Starts a cache proxy, and resolves once every port is open. */
export async function startProxy(options: ProxyOptions): Promise<CacheProxy> {
  const { hooks = {}, ca, onRequest, onRecord, onError, ...settings } = options;
  const mapsUrls = hooks.transformUrl !== undefined;
  const config = checkConfig(
    { ...settings, mode: settings.mode ?? (settings.origins?.length ? 'reverse' : 'forward') },
    mapsUrls,
  );
  const store = await CacheStore.open(options.cache, config.quotaMegabytes * 1e6);
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const running = new Set<Promise<unknown>>();
  const services: Services = {
    ...servicesFor(config, hooks, store.guid),
    ...{ store, hooks, ca, signal: stopping.signal },
    events: new RemoteEvents(),
    leaders: new Map(),
    splits: new Map(),
    unstorable: new Recent(UNSTORABLE_MS),
    challenged: new Recent(CHALLENGED_MS),
    background(work) {
      const watched = work.catch((error: unknown) => onError?.(error)).finally(() => running.delete(watched));
      running.add(watched);
    },
  };

  let log: LogWriter | undefined;
  let server: StreamServer | undefined;
  let closed: Promise<void> | undefined;
  const stop = async (): Promise<void> => {
    await server?.close();
    stopping.abort(new AsfError('cancelled', 'the proxy is stopping'));
    await services.events.close();
    while (running.size > 0) await Promise.all(running);
    log?.close();
    await store[Symbol.asyncDispose]();
  };
  const close = (): Promise<void> => (closed ??= stop());
  try {
    log = config.log === undefined ? undefined : openLog(config.log, { onError });
    const observers: Observers = {
      onRequest,
      onError,
      onRecord(record) {
        log?.write(record);
        onRecord?.(record);
      },
    };
    server = await startServer(new ProxyProvider(services, observers), config);
  } catch (error) {
    await close();
    throw error;
  }
  return {
    ...server,
    guid: store.guid,
    cache: cacheOf(store),
    prefetch: (url, prefetchOptions = {}) => prefetch(services, url, prefetchOptions),
    configure(changes) {
      Object.assign(
        services,
        servicesFor(checkConfig({ ...services.config, ...changes }, mapsUrls), hooks, store.guid),
      );
      store.setQuota(services.config.quotaMegabytes * 1e6);
    },
    close,
    [Symbol.asyncDispose]: close,
  };
}
