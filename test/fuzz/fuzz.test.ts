// The short run. `npm run fuzz` goes on for longer, under a time and memory cap.
import { expect, it } from 'vitest';
import { attempt, mutations, type Target } from './mutate.js';

const RUNS = 150;
const targets = import.meta.glob<Target>('./*.target.ts', { import: 'default' });

it.each(Object.keys(targets))('%s accepts its seeds, and refuses mutations only with an AsfError', async (file) => {
  const target = await targets[file]();
  const seeds = await target.seeds();
  const accepted = [];
  for (const seed of seeds) accepted.push(await attempt(target, seed));
  expect(accepted).toContain(true);

  const inputs = mutations(seeds, 1);
  for (let run = 0; run < RUNS; run++) await attempt(target, inputs.next().value);
});
