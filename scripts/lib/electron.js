// Whether Electron can run here. Its package fetches the binary on first use.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { root } from './project.js';

const folder = path.join(root, 'node_modules/electron');

export function hasDisplay() {
  return process.platform !== 'linux' || Boolean(process.env.DISPLAY || process.env.WAYLAND_DISPLAY);
}

/** The binary's path if it is already there. Never downloads. */
export function installedElectron() {
  const pointer = path.join(folder, 'path.txt');
  const binary = fs.existsSync(pointer) && path.join(folder, 'dist', fs.readFileSync(pointer, 'utf8').trim());
  return binary && fs.existsSync(binary) ? binary : undefined;
}

export function fetchElectron() {
  if (installedElectron()) return installedElectron();
  console.log('Fetching Electron…');
  spawnSync(process.execPath, [path.join(folder, 'install.js')], {
    stdio: ['ignore', 'inherit', 'ignore'],
    timeout: 600_000,
  });
  return installedElectron();
}
