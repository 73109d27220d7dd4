// `npm run bench [NAME...]`: runs test/bench/NAME.bench.js beside its peer. Soaks and `scale` run only when named.
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { BENCH_ORACLES, ensureOracles } from './lib/oracles.js';
import { chooseByName, ensureBuilt, root } from './lib/project.js';

const named = process.argv.slice(2);
const chosen = chooseByName('test/bench', '.bench.js', named).filter(
  (name) => named.length > 0 || !/^(soak|scale)/.test(name),
);
ensureBuilt();
if (ensureOracles(BENCH_ORACLES).length > 0) process.exit(1);

console.log(`${os.cpus().length} × ${os.cpus()[0].model}, Node ${process.version}, load ${os.loadavg()[0].toFixed(1)}`);
for (const name of chosen) {
  console.log(`\n${name}`);
  const { default: benchmark } = await import(pathToFileURL(path.join(root, `test/bench/${name}.bench.js`)).href);
  await benchmark();
}
