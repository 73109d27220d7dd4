// `npm start [-- PATH...]`: installs and builds what is missing, then opens the app.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { fetchElectron, hasDisplay } from './lib/electron.js';
import { ensureBuilt, root } from './lib/project.js';

/** Electron that fails sooner than this never showed a window. */
const START_UP_MS = 5000;

async function runToEnd(program, args) {
  // Terminals inside editors that are Electron apps set this, which would make ours plain Node.
  const { ELECTRON_RUN_AS_NODE, ...env } = process.env;
  const child = spawn(program, [...args, ...process.argv.slice(2)], { cwd: env.INIT_CWD, env, stdio: 'inherit' });
  let stopped = false;
  // Ctrl-C reaches the child by itself, and a second signal would cut its clean-up short.
  process.on('SIGINT', () => (stopped = true)).on('SIGTERM', () => (stopped = child.kill()));
  const [code] = await once(child, 'exit').catch(() => [1]);
  return stopped ? 0 : (code ?? 1);
}

/** Ends the process once Electron has run; otherwise says why it could not. */
async function tryElectron() {
  if (!hasDisplay()) return 'There is no display for Electron';
  const binary = fetchElectron();
  if (!binary) return "Electron's binary could not be fetched";
  const started = Date.now();
  const code = await runToEnd(binary, [root]);
  if (code === 0 || Date.now() - started > START_UP_MS) process.exit(code);
  return 'Electron could not start';
}

ensureBuilt();
console.log(`${await tryElectron()}, so the app is served to your browser instead.`);
process.exit(await runToEnd(process.execPath, [path.join(root, 'dist/cli/asfw.cjs'), 'ui']));
