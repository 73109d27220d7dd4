// The proxy's settings and rules. docs/proxy.md explains each.
import type { Protocol } from '../net/server/model.js';
import type { MissPolicy } from './model.js';

export type ProxyRule = MissPolicy & {
  name?: string;
  enabled?: boolean;
  /** All that are given must hold. In `url`, `agent` and `cookie`, `*` stands for anything. */
  when?: {
    url?: string;
    client?: string;
    agent?: string;
    cookie?: string;
    protocol?: Protocol;
    content?: 'on-demand' | 'broadcast';
  };
  /** Persistent when `seconds` is given. */
  setCookie?: { name: string; value: string; seconds?: number };
};

export interface OriginMapping {
  path: string;
  url: string;
  /** Tried in turn when `url` cannot be reached. */
  fallbacks?: string[];
}

export interface ProxyConfig {
  version: 1;
  mode: 'forward' | 'reverse';
  host: string;
  port: number;
  rtspPort?: number;
  mmsPort?: number;
  /** The addresses and ranges of clients on other machines. */
  allow: string[];
  origins: OriginMapping[];
  rules: ProxyRule[];
  cache?: string;
  quotaMegabytes: number;
  log?: string;
  /** Sends at this multiple of real time. */
  speed?: number;
  maxClients?: number;
  /** How long an origin may be silent. */
  timeoutSeconds: number;
  /** Whether origins that subscribe hear of each play. */
  remoteEvents: boolean;
}

/** What is left out has a default. */
export type ProxySettings = Partial<ProxyConfig>;

/** The settings that can change without dropping a client. */
export const LIVE_SETTINGS = [
  'mode',
  'allow',
  'origins',
  'rules',
  'quotaMegabytes',
  'timeoutSeconds',
  'remoteEvents',
] as const;
