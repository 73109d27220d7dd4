export { openProxyCache, type ProxyCache } from './cache.js';
export { loadProxyConfig } from './config-file.js';
export { formatProxyConfig } from './config.js';
export type { OriginMapping, ProxyConfig, ProxyRule, ProxySettings } from './settings.js';
export type {
  Authorization,
  CacheEntryInfo,
  CacheResult,
  CookieOptions,
  HookContext,
  MissPolicy,
  ProxyHooks,
  RequestDetail,
  RequestReport,
} from './model.js';
export type { PrefetchOptions } from './prefetch.js';
export { startProxy, type CacheProxy, type ProxyOptions } from './proxy.js';
