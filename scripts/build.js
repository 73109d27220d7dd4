// Builds everything into dist/, or only the named parts: node scripts/build.js cli renderer
import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { writeNotices } from './lib/notices.js';
import { ensureInstalled, markBuilt, root, runTool } from './lib/project.js';

ensureInstalled();
const { build } = await import('vite');

const common = { configFile: false, logLevel: 'warn', publicDir: false };
const license = (name) => ({ fileName: `${name}.licenses.json` });

/** Bundles every library, so that an installed app needs nothing else but node-av's native binary. */
function nodeBundle(folder, name, entry, { format = 'cjs', single = false, groups, banner } = {}) {
  const suffix = format === 'cjs' ? 'cjs' : 'js';
  return build({
    ...common,
    root,
    ssr: { noExternal: true },
    build: {
      ssr: true,
      target: 'node20',
      outDir: `dist/${folder}`,
      emptyOutDir: !single,
      license: license(name),
      rolldownOptions: {
        input: { [name]: entry },
        external: ['electron', 'bufferutil', 'utf-8-validate'],
        output: {
          format,
          entryFileNames: `[name].${suffix}`,
          chunkFileNames: `chunks/[name]-[hash].${suffix}`,
          codeSplitting: groups ? { groups } : !single,
          banner: (chunk) => (chunk.isEntry && banner) || '',
        },
      },
    },
  });
}

/** Fails the build when a core module that is not pure reaches the page. */
const refuseNode = {
  name: 'refuse-node',
  enforce: 'pre',
  resolveId(source, importer) {
    if (isBuiltin(source) && !importer?.includes('node_modules')) this.error(`${importer} imports ${source}`);
  },
};

/** Each file that a command loads costs it a millisecond, so what most of them need is in one. No library belongs there. */
const CLI_CHUNKS = [
  {
    name: 'asf',
    test: /core.(asf.(?!index|assembler|timecode|allocator)|io.(crypto|durable|errors|journal|source)\.ts|cli.(command|terminal)\.ts)/,
    priority: 2,
  },
  { name: 'header', test: /core.edit.(file-state|info|wording)\.ts/, priority: 1 },
];

const parts = {
  async cli() {
    await nodeBundle('cli', 'asfw', 'electron/asfw.ts', { groups: CLI_CHUNKS, banner: '#!/usr/bin/env node' });
    fs.chmodSync(path.join(root, 'dist/cli/asfw.cjs'), 0o755);
  },
  lib: () => nodeBundle('lib', 'index', 'core/index.ts', { format: 'es' }),
  types: () => runTool('typescript/bin/tsc', ['-p', 'core/tsconfig.types.json']),
  async electron() {
    // One file each: a sandboxed preload cannot load a chunk, and a worker must share none with main.
    const entries = { main: 'main', preload: 'preload', codec: 'workers/codec', network: 'workers/network' };
    for (const [name, entry] of Object.entries(entries)) {
      await nodeBundle('electron', name, `electron/${entry}.ts`, { single: true });
    }
  },
  renderer: () =>
    build({
      ...common,
      root: path.join(root, 'renderer'),
      base: './',
      plugins: [refuseNode],
      build: {
        outDir: '../dist/renderer',
        emptyOutDir: true,
        target: 'es2023',
        cssTarget: ['chrome123', 'firefox120', 'safari17.5'],
        license: license('renderer'),
        assetsInlineLimit: 0,
        chunkSizeWarningLimit: 2000,
        rolldownOptions: { onLog: (level, log, print) => log.code !== 'MODULE_LEVEL_DIRECTIVE' && print(level, log) },
      },
    }),
};

const chosen = process.argv.slice(2);
if (chosen.length === 0) fs.rmSync(path.join(root, 'dist'), { recursive: true, force: true });
for (const name of chosen.length > 0 ? chosen : Object.keys(parts)) {
  if (!parts[name]) throw new Error(`No part is called ${name}; there are ${Object.keys(parts).join(', ')}`);
  await parts[name]();
}
if (chosen.length === 0) {
  writeNotices();
  markBuilt();
}
