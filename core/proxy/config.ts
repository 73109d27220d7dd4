// Checks settings and rules, and reads and writes their file.
import { z } from 'zod';
import { AsfError, messageOf } from '../asf/error.js';
import { parseStreamUrl } from '../net/urls.js';
import { isLoopback, parseRange } from './addresses.js';
import type { ProxyConfig, ProxySettings } from './settings.js';

const CONFIG_VERSION = 1;
const MAX_RULES = 1000;
const MAX_SECONDS = 2 ** 31;

function isAddress(text: string): boolean {
  try {
    return !!parseStreamUrl(text.replaceAll('{path}', '/'));
  } catch {
    return false;
  }
}

const text = z.string().trim().max(2048);
const address = text.refine(isAddress, 'must be an address such as http://host:8080/ or rtsp://host/');
const range = text.refine(parseRange, 'must be an IP address, or a range such as 192.168.1.0/24');
const port = z.int().min(0).max(0xffff);
const seconds = z.int().min(0).max(MAX_SECONDS);

const ruleBase = {
  name: text.optional(),
  enabled: z.boolean().optional(),
  when: z
    .strictObject({
      url: text.optional(),
      client: range.optional(),
      agent: text.optional(),
      cookie: text.optional(),
      protocol: z.enum(['mmsh', 'rtsp', 'mmst', 'http']).optional(),
      content: z.enum(['on-demand', 'broadcast']).optional(),
    })
    .optional(),
  setCookie: z
    .strictObject({
      name: text.regex(/^[\w.-]+$/, 'must be letters, digits, dots and hyphens'),
      value: text,
      seconds: seconds.optional(),
    })
    .optional(),
};

const rule = z.discriminatedUnion('action', [
  z.strictObject({ ...ruleBase, action: z.enum(['auto', 'download', 'split']), assumeSeconds: seconds.optional() }),
  z.strictObject({ ...ruleBase, action: z.enum(['proxy', 'deny']) }),
  z.strictObject({ ...ruleBase, action: z.literal('forward'), target: address, store: z.boolean().optional() }),
  z.strictObject({
    ...ruleBase,
    action: z.enum(['redirect', 'redirect-download']),
    target: address,
    toProxy: z.boolean().optional(),
  }),
]);

const mapping = z.strictObject({
  path: text.startsWith('/', 'must start with /'),
  url: address,
  fallbacks: z.array(address).max(8).optional(),
});

const schema: z.ZodType<ProxyConfig> = z.strictObject({
  version: z.literal(CONFIG_VERSION).default(CONFIG_VERSION),
  mode: z.enum(['forward', 'reverse']).default('forward'),
  host: text.min(1).default('127.0.0.1'),
  port: port.default(8080),
  rtspPort: port.optional(),
  mmsPort: port.optional(),
  allow: z.array(range).max(MAX_RULES).default([]),
  origins: z.array(mapping).max(MAX_RULES).default([]),
  rules: z.array(rule).max(MAX_RULES).default([]),
  cache: text.min(1).optional(),
  quotaMegabytes: z.number().min(0).default(10_000),
  log: text.min(1).optional(),
  speed: z.number().positive().optional(),
  maxClients: z.int().positive().optional(),
  timeoutSeconds: z.number().positive().max(3600).default(20),
  remoteEvents: z.boolean().default(true),
});

const invalid = (message: string): AsfError => new AsfError('invalid-config', message);

/** `rules, 1, target` becomes `rule 2, target`. */
function placeOf(path: PropertyKey[]): string {
  const words = path.map((part) => (typeof part === 'number' ? `#${part + 1}` : String(part))).join(', ');
  return words.replace(/s?, #/g, ' ');
}

/** Checks the shape of each setting, and fills in the defaults. */
export function readConfig(value: unknown): ProxyConfig {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const { path, message } = result.error.issues[0]!;
  throw invalid(`${placeOf(path) || 'the configuration'}: ${message.charAt(0).toLowerCase()}${message.slice(1)}`);
}

/** Also checks that the settings fit together. */
export function checkConfig(value: unknown, mapsUrls = false): ProxyConfig {
  const config = readConfig(value);
  if (!isLoopback(config.host) && config.allow.length === 0) {
    throw invalid(
      `listening on ${config.host} opens the proxy to other machines; list the clients to allow, such as --allow 192.168.1.0/24`,
    );
  }
  if (config.mode === 'reverse' && config.origins.length === 0 && !mapsUrls) {
    throw invalid('a reverse proxy needs at least one origin');
  }
  return config;
}

export function parseProxyConfig(json: string): ProxyConfig {
  let value: unknown;
  try {
    value = JSON.parse(json);
  } catch (error) {
    const position = /position (\d+)/.exec(messageOf(error))?.[1];
    const where = position ? ` at line ${json.slice(0, Number(position)).split('\n').length}` : '';
    throw invalid(`this is not valid JSON${where}; check the commas, quotes and brackets`);
  }
  const { version, mode, origins } = Object(value) as Record<string, unknown>;
  if (typeof version !== 'number') throw invalid(`a proxy configuration starts with "version": ${CONFIG_VERSION}`);
  if (version > CONFIG_VERSION) {
    throw new AsfError('newer-version', `the configuration has version ${version}, which needs a newer ASF Workbench`);
  }
  const config = readConfig(value);
  return mode === undefined && Array.isArray(origins) && origins.length > 0 ? { ...config, mode: 'reverse' } : config;
}

export function formatProxyConfig(settings: ProxySettings): string {
  return `${JSON.stringify(readConfig(settings), undefined, 2)}\n`;
}
