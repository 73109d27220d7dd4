// What the requests of one running proxy share.
import type { ProxyConfig } from './settings.js';
import type { ProxyHooks } from './model.js';
import type { Recent } from './recent.js';
import type { RemoteEvents } from './remote-events.js';
import type { OriginMap } from './reverse.js';
import type { Policies } from './rules.js';
import type { CacheStore } from './store/store.js';
import type { Split } from './stream/split.js';

export interface Services {
  readonly store: CacheStore;
  readonly hooks: ProxyHooks;
  /** These four are replaced when the configuration changes. */
  config: ProxyConfig;
  policies: Policies;
  origins: OriginMap;
  admits(address: string): boolean;
  readonly events: RemoteEvents;
  /** By cache key: the request that is asking the origin. It resolves to whether others can share its answer. */
  readonly leaders: Map<string, Promise<boolean>>;
  readonly splits: Map<string, Split>;
  /** Keys whose last answer could not be stored, and keys for which the origin wanted credentials. */
  readonly unstorable: Recent<true>;
  readonly challenged: Recent<true>;
  /** Certificates to trust for `https://` origins. */
  readonly ca?: string;
  /** Aborts when the proxy stops. */
  readonly signal: AbortSignal;
  /** Work that outlives its request. The proxy waits for it when it stops, and reports its failure. */
  background(work: Promise<unknown>): void;
}
