import path from 'node:path';
import { Linter } from 'eslint';
import { expect, it } from 'vitest';
import { layers } from '../scripts/lint/layers.js';
import { root } from '../scripts/lib/project.js';

const config = {
  files: ['**/*.ts'],
  plugins: { project: { rules: { layers } } },
  rules: { 'project/layers': 2 },
} as any;

it.each([
  ['core/edit/a.ts', '../io/source.js', 0],
  ['core/io/a.ts', '../edit/save.js', 1],
  ['core/asf/a.ts', 'node:fs', 1],
  ['core/read/a.ts', 'node-av/lib', 1],
  ['core/edit/a.ts', '../../electron/api/define.js', 1],
  ['electron/api/a.ts', 'electron', 1],
  ['electron/main.ts', 'electron', 0],
  ['renderer/tags/a.ts', 'node:fs', 1],
])('%s importing %s has %i fault(s)', (file, source, faults) => {
  const messages = new Linter({ cwd: root }).verify(`import '${source}';`, config, path.join(root, file));
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(Array(faults).fill('project/layers'));
});
