// Starting, stopping and configuring the proxy, which runs in the network thread.
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { loadProxyConfig } from '../../../core/proxy/config-file.js';
import { checkConfig, formatProxyConfig } from '../../../core/proxy/config.js';
import { LIVE_SETTINGS, type ProxySettings } from '../../../core/proxy/settings.js';
import { absolutePath, call, noInput, onShutdown, stream, type Context } from '../define.js';
import type network from '../network/proxy.js';
import { ProxyKeeper } from '../proxy/keeper.js';
import { configFileIn, loadSavedConfig, saveConfig, withFolders } from '../proxy/saved-config.js';

const keeper = new ProxyKeeper();
const settings = z.custom<ProxySettings>((value) => typeof value === 'object');

onShutdown(() => keeper.stop());

function start({ feature }: Context): Promise<void> {
  return keeper.start((signal) => feature<typeof network>('network/proxy').stream('run', undefined, signal));
}

function needingRestart(config: ProxySettings): [string, unknown][] {
  const live: readonly string[] = LIVE_SETTINGS;
  return Object.entries(config)
    .filter(([name, value]) => !live.includes(name) && value !== undefined)
    .sort();
}

export default {
  status: stream(noInput, (_, { signal }) => keeper.watch(signal)),

  start: call(noInput, (_, context) => start(context)),

  stop: call(noInput, () => keeper.stop()),

  config: call(noInput, (_, { dataDir }) => ({ ...loadSavedConfig(dataDir), file: configFileIn(dataDir) })),

  /** A running proxy takes new rules at once, and restarts for new ports or folders. */
  save: call(settings, async (given, context) => {
    const { dataDir, feature } = context;
    const [before, config] = [loadSavedConfig(dataDir).config, withFolders(dataDir, checkConfig(given))];
    await saveConfig(dataDir, config);
    if (keeper.status.state === 'stopped') return config;
    if (isDeepStrictEqual(needingRestart(before), needingRestart(config))) {
      await feature<typeof network>('network/proxy').call('reload');
    } else {
      await keeper.stop();
      // The settings are saved either way, and the status tells why it did not start.
      await start(context).catch(() => undefined);
    }
    return config;
  }),

  readFile: call(absolutePath, loadProxyConfig),

  format: call(settings, formatProxyConfig),
};
