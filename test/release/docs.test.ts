import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { root } from '../../scripts/lib/project.js';
import { scratch, scratchCopy, scratchFile } from '../support/files.js';

const read = (name: string) => fs.readFileSync(path.join(root, name), 'utf8');
const examples = [...read('docs/library.md').matchAll(/^## (.+)\n[^]*?```js\n([^]*?)```/gm)];

it.each(examples.map(([, title, code]) => [title, code]))('the library example "%s" prints what it says', (_, code) => {
  const folder = scratch();
  scratchCopy(path.join(root, 'assets/sample.wmv'), folder);
  fs.mkdirSync(path.join(folder, 'node_modules'));
  fs.symlinkSync(root, path.join(folder, 'node_modules/asf-workbench'), 'junction');
  const printed = execFileSync(process.execPath, [scratchFile('example.mjs', code, folder)], {
    cwd: folder,
    encoding: 'utf8',
    env: { ...process.env, FORCE_COLOR: '0' },
    timeout: 60_000,
  });
  expect(printed.trim().split('\n')).toEqual([...code.matchAll(/\/\/ → (.*)/g)].map(([, line]) => line));
});

it('has no link between its pages that leads nowhere', () => {
  const pages = ['README.md', ...fs.readdirSync(path.join(root, 'docs')).map((name) => `docs/${name}`)];
  const anchorsOf = (page: string) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w ]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages
    .filter((page) => page.endsWith('.md'))
    .flatMap((page) =>
      [...read(page).matchAll(/\]\(([^):#]*)(?:#([^)]+))?\)/g)].flatMap(([link, file, anchor]) => {
        const target = file ? path.join(path.dirname(page), file) : page;
        const found = fs.existsSync(path.join(root, target)) && (!anchor || anchorsOf(target).includes(anchor));
        return found ? [] : `${page}: ${link}`;
      }),
    );
  expect(broken).toEqual([]);
});
