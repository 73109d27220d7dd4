// Runs a built main bundle against the stand-in, and talks to it as the page does: through the built preload.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import vm from 'node:vm';
import { vi } from 'vitest';
import { Client } from '../../electron/api/rpc/client.js';
import { root } from '../../scripts/lib/project.js';
import { scratch } from '../support/files.js';

const { createElectron } = createRequire(import.meta.url)('./stand-in.cjs');

export function loadMain({ appDir = root, argv = [] as string[], dataDir = scratch(), hasLock = true } = {}) {
  const standIn = createElectron({ hasLock });
  const script = path.join(appDir, JSON.parse(fs.readFileSync(path.join(appDir, 'package.json'), 'utf8')).main);
  const nodeRequire = createRequire(script);
  const load = (name: string) => (name === 'electron' ? standIn.electron : nodeRequire(name));
  const started = Object.create(process, {
    argv: { value: ['electron', '--no-sandbox', appDir, ...argv] },
    env: { value: { ...process.env, ASFW_DATA_DIR: dataDir } },
  });
  const parameters = ['require', 'exports', '__dirname', 'process'];
  vm.compileFunction(fs.readFileSync(script, 'utf8'), parameters, { filename: script })(
    load,
    {},
    path.dirname(script),
    started,
  );
  return { ...standIn, dataDir };
}

export async function openWindow(main: ReturnType<typeof loadMain>) {
  main.start();
  const window = await vi.waitUntil(() => main.seen.windows[0]);
  const api = new Client(window.page.asfwBridge, { code: 'closed', message: 'closed' });
  const quit = () =>
    new Promise((resolve) => main.electron.app.once('exited', resolve).emit('will-quit', { preventDefault() {} }));
  return { ...main, window, api, quit };
}

export async function collect(items: AsyncIterable<any>) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}
