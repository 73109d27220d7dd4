// Fuzzes one target. Each input is written out before it runs, so a crash or a hang leaves it behind.
import fs from 'node:fs';
import { createServer } from 'vite';
import { root } from './project.js';

const MAX_BUFFER_BYTES = 1024 ** 3;

const { name, seconds, seed, inputFile, replay } = JSON.parse(process.argv[2]);
const server = { middlewareMode: true, watch: null, ws: false };
const vite = await createServer({
  root,
  configFile: false,
  oxc: { target: 'node20' },
  optimizeDeps: { noDiscovery: true },
  server,
});
const { attempt, mutations } = await vite.ssrLoadModule('/test/fuzz/mutate.ts');
const { default: target } = await vite.ssrLoadModule(`/test/fuzz/${name}.target.ts`);
const { removeScratch } = await vite.ssrLoadModule('/test/support/files.ts');
process.on('exit', removeScratch);

const inputs = replay ? [new Uint8Array(fs.readFileSync(replay))] : mutations(await target.seeds(), seed);
const descriptor = fs.openSync(inputFile, 'w');
const deadline = Date.now() + seconds * 1000;
let [runs, accepted] = [0, 0];
for (const bytes of inputs) {
  fs.writeSync(descriptor, bytes, 0, bytes.length, 0);
  fs.ftruncateSync(descriptor, bytes.length);
  if (await attempt(target, bytes)) accepted++;
  if (process.memoryUsage().arrayBuffers > MAX_BUFFER_BYTES) throw new Error('buffers grew past the memory cap');
  runs++;
  if (Date.now() > deadline) break;
}
console.log(`${name}: ${runs} inputs, ${accepted} accepted, no fault`);
process.exit(0);
