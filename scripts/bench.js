// `npm run bench [NAME...]`: runs test/bench/NAME.bench.js, or all of them, each beside its peer.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { BENCH_ORACLES, ensureOracles } from './lib/oracles.js';
import { ensureBuilt, root } from './lib/project.js';

ensureBuilt();
if (ensureOracles(BENCH_ORACLES).length > 0) process.exit(1);

const folder = path.join(root, 'test/bench');
const available = fs.readdirSync(folder).flatMap((file) => /^(.+)\.bench\.js$/.exec(file)?.[1] ?? []);
const chosen = process.argv.length > 2 ? process.argv.slice(2) : available;
const unknown = chosen.find((name) => !available.includes(name));
if (unknown) {
  console.error(`No benchmark is called ${unknown}; there are ${available.join(', ')}`);
  process.exit(2);
}

console.log(`${os.cpus().length} × ${os.cpus()[0].model}, Node ${process.version}, load ${os.loadavg()[0].toFixed(1)}`);
for (const name of chosen) {
  console.log(`\n${name}`);
  const { default: benchmark } = await import(pathToFileURL(path.join(folder, `${name}.bench.js`)).href);
  await benchmark();
}
