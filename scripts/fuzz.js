// `npm run fuzz -- [NAME...] [--seconds N] [--seed N] [--replay FILE]`: fuzzes test/fuzz/NAME.target.ts, or all.
import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { chooseByName, ensureInstalled, root } from './lib/project.js';

const MAX_HEAP_MB = 512;
const MAX_INPUT_MS = 5000;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { seconds: { type: 'string', default: '20' }, seed: { type: 'string' }, replay: { type: 'string' } },
});
const seed = Number(values.seed ?? randomInt(2 ** 31));

async function fuzz(name) {
  const inputFile = path.join(os.tmpdir(), `asfw-fuzz-${name}-${seed}.bin`);
  fs.rmSync(inputFile, { force: true });
  const job = JSON.stringify({ name, seconds: Number(values.seconds), seed, inputFile, replay: values.replay });
  const script = path.join(root, 'scripts/lib/fuzz-child.js');
  const child = spawn(process.execPath, [`--max-old-space-size=${MAX_HEAP_MB}`, script, job], { stdio: 'inherit' });
  const watchdog = setInterval(() => {
    const startedAt = fs.statSync(inputFile, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
    if (Date.now() - startedAt > MAX_INPUT_MS) child.kill('SIGKILL');
  }, 250);
  const [code] = await once(child, 'exit');
  clearInterval(watchdog);
  if (code === 0) return fs.rmSync(inputFile);
  console.error(`${name}: ${child.killed ? `took over ${MAX_INPUT_MS} ms` : 'failed'} on the input in ${inputFile}`);
  process.exitCode = 1;
}

ensureInstalled();
console.log(`Seed ${seed}`);
for (const name of chooseByName('test/fuzz', '.target.ts', positionals)) await fuzz(name);
