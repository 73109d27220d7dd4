// The window's proxy configuration: the same file that `asfw proxy --config` reads.
import fs from 'node:fs';
import path from 'node:path';
import { AsfError, codeOf, messageOf } from '../../../core/asf/error.js';
import { writeOutput } from '../../../core/io/output.js';
import { loadProxyConfig } from '../../../core/proxy/config-file.js';
import { formatProxyConfig, readConfig } from '../../../core/proxy/config.js';
import type { ProxyConfig } from '../../../core/proxy/settings.js';

export type SavedConfig = ProxyConfig & { cache: string };

export const configFileIn = (dataDir: string): string => path.join(dataDir, 'proxy', 'config.json');

export function withFolders(dataDir: string, config: ProxyConfig): SavedConfig {
  const resolve = (name: string): string => path.resolve(dataDir, 'proxy', name);
  return { ...config, cache: resolve(config.cache ?? 'cache'), log: config.log && resolve(config.log) };
}

/** The defaults stand in for a file that is missing or cannot be read. */
export function loadSavedConfig(dataDir: string): { config: SavedConfig; problem?: string } {
  const file = configFileIn(dataDir);
  try {
    return { config: withFolders(dataDir, loadProxyConfig(file)) };
  } catch (error) {
    const problem = codeOf(error) === 'not-found' ? undefined : `${file}: ${messageOf(error)}`;
    return { config: withFolders(dataDir, readConfig({})), problem };
  }
}

/** A proxy never runs on the defaults in place of rules that could not be read. */
export function requireSavedConfig(dataDir: string): SavedConfig {
  const { config, problem } = loadSavedConfig(dataDir);
  if (problem) throw new AsfError('invalid-config', problem);
  return config;
}

/** A file that could not be read is set aside first. */
export async function saveConfig(dataDir: string, config: ProxyConfig): Promise<void> {
  const file = configFileIn(dataDir);
  fs.mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
  if (loadSavedConfig(dataDir).problem) fs.renameSync(file, `${file}.unreadable-${Date.now()}`);
  await writeOutput(file, formatProxyConfig(config), { force: true });
}
