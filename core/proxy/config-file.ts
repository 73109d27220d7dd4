import path from 'node:path';
import { readTextFile } from '../io/text.js';
import { parseProxyConfig } from './config.js';
import type { ProxyConfig } from './settings.js';

/** The cache and the log are taken to be relative to the file. */
export function loadProxyConfig(file: string): ProxyConfig {
  const config = parseProxyConfig(readTextFile(file).text);
  const beside = (name: string | undefined): string | undefined => name && path.resolve(path.dirname(file), name);
  return { ...config, cache: beside(config.cache), log: beside(config.log) };
}
