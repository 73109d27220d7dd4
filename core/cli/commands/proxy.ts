import { AsfError, codeOf, messageOf } from '../../asf/error.js';
import { loadProxyConfig } from '../../proxy/config-file.js';
import type { OriginMapping, ProxySettings } from '../../proxy/settings.js';
import { startProxy, type CacheProxy } from '../../proxy/proxy.js';
import { hideSecrets } from '../../proxy/secrets.js';
import { defineCommand, integerArgument, required, usageError } from '../command.js';
import { serverFlags, serverOptions, speedArgument, speedFlag, untilAborted } from '../server-flags.js';
import { print, stopSignal, warn } from '../terminal.js';

function mappingOf(text: string): OriginMapping {
  const [, path = '/', url = text] = /^(\/[^=]*)=(.*)$/.exec(text) ?? [];
  return { path, url };
}

function load(file: string): ProxySettings {
  try {
    return loadProxyConfig(file);
  } catch (error) {
    throw new AsfError(codeOf(error) ?? 'io', `${file}: ${messageOf(error)}`, { cause: error });
  }
}

async function prefetchAll(proxy: CacheProxy, urls: string[], pin: boolean, signal: AbortSignal): Promise<void> {
  for (const url of urls) {
    await proxy.prefetch(url, { pin, signal }).then(
      (entry) => print(`stored ${entry.url}`),
      (error: unknown) => signal.aborted || warn(hideSecrets(messageOf(error)), hideSecrets(url)),
    );
  }
}

export default defineCommand({
  summary: 'Run the cache proxy: forward, or reverse with --origin',
  operands: '',
  flags: {
    cache: { value: 'DIR', help: 'the folder for the cache' },
    origin: { value: '[PATH=]URL', repeats: true, help: 'be a reverse proxy for this origin, under PATH' },
    config: { value: 'FILE', help: 'settings and rules as the window saves them; flags override them' },
    ...serverFlags,
    ...speedFlag,
    allow: { value: 'RANGE', repeats: true, help: 'admit these clients, such as 192.168.1.0/24; --host needs it' },
    upstream: { value: 'URL', help: 'forward through this proxy whatever no rule matches' },
    quota: { value: 'MB', help: 'the most that the cache may hold (default 10000)' },
    prefetch: { value: 'URL', repeats: true, help: 'store this stream before anybody asks' },
    pin: { help: 'never evict what --prefetch stores' },
  },
  async run(_, flags) {
    const saved = flags.config === undefined ? {} : load(flags.config);
    const given = {
      ...serverOptions({ ...flags, port: flags.port ?? saved.port?.toString() }),
      speed: speedArgument(flags.speed),
      quotaMegabytes: flags.quota === undefined ? undefined : integerArgument(flags.quota, '--quota'),
      ...(flags.allow.length > 0 && { allow: flags.allow.flatMap((list) => list.split(',')) }),
      ...(flags.origin.length > 0 && { mode: 'reverse', origins: flags.origin.map(mappingOf) }),
      ...(flags.upstream && { rules: [...(saved.rules ?? []), { action: 'forward', target: flags.upstream }] }),
    };
    const stop = stopSignal();
    await using proxy = await startProxy({
      ...saved,
      ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
      cache: required(flags.cache ?? saved.cache, '--cache'),
      onError: (error) => warn(hideSecrets(messageOf(error))),
    }).catch((error: unknown) => {
      throw codeOf(error) === 'invalid-config' ? usageError(messageOf(error)) : error;
    });
    print(`listening on ${Object.values(proxy.urls()).join(' ')}`);
    await prefetchAll(proxy, flags.prefetch, flags.pin, stop);
    await untilAborted(stop);
  },
});
