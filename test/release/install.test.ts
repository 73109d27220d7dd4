// Installs the package outside the checkout, as a user would.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, it } from 'vitest';
import { root } from '../../scripts/lib/project.js';
import { scratch, scratchCopy, scratchFile } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { ffprobe } from '../support/programs.js';

async function run(cwd: string, program: string, ...args: string[]) {
  try {
    return (await promisify(execFile)(program, args, { cwd, maxBuffer: 1 << 26 })).stdout;
  } catch (error: any) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

async function tarball() {
  const folder = scratch();
  // `npm test` has built it, and other suites are using that build.
  await run(root, 'npm', 'pack', '--ignore-scripts', '--pack-destination', folder);
  return path.join(folder, fs.readdirSync(folder)[0]);
}

/** A repository of the working tree, so that changes are tested before they are committed. */
async function gitUrl() {
  const folder = scratch();
  const files = await run(root, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const file of files.split('\0')) {
    if (file && fs.existsSync(path.join(root, file))) fs.cpSync(path.join(root, file), path.join(folder, file));
  }
  await run(folder, 'git', 'init', '-q');
  await run(folder, 'git', 'add', '.');
  await run(folder, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.invalid', 'commit', '-qm', 'Copy');
  return `git+${pathToFileURL(folder)}`;
}

const PROGRAM = `
import { openFile, readFrame, readInfo, type FileInfo } from 'asf-workbench';
const info: FileInfo = await readInfo('sample.wmv');
// @ts-expect-error The types are real, and not "any".
export const wrong: string = info.streams;
const frame = await readFrame(openFile('sample.wmv'), { timeMs: 1000 });
console.log(JSON.stringify([info.streams.length, frame.width]));
`;

describeWith(['registry', 'ffmpeg'], 'the installed package', () => {
  describe.each([
    ['npm pack', tarball],
    ['a git URL', gitUrl],
  ])('from %s', (_, source) => {
    let home: string;
    const command = () => path.join(home, 'node_modules/.bin/asfw');

    beforeAll(async () => {
      home = path.dirname(scratchFile('package.json', '{ "type": "module" }'));
      scratchCopy(path.join(root, 'assets/sample.wmv'), home);
      await run(home, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', await source());
    }, 400_000);

    it('edits a file', async () => {
      await run(home, command(), 'tag', 'sample.wmv', '--set', 'Title=Installed');
      expect(ffprobe(path.join(home, 'sample.wmv')).format.tags.title).toBe('Installed');
    });

    it('serves the app', async () => {
      const env = { ...process.env, ASFW_DATA_DIR: scratch() };
      const host = spawn(command(), ['ui'], { env, stdio: ['ignore', 'pipe', 'inherit'] });
      const exited = once(host, 'exit');
      try {
        const [line] = await once(createInterface(host.stdout), 'line');
        const url = /http:\S+/.exec(line)![0];
        const [, script] = /<script[^>]* src="([^"]+)"/.exec(await (await fetch(url)).text())!;
        expect(await (await fetch(new URL(script, url))).text()).toContain('ASF Workbench');
      } finally {
        host.kill();
        await exited;
      }
    });

    it('is a library with types, whose codecs load', async () => {
      scratchFile('program.ts', PROGRAM, home);
      const types = ['--typeRoots', path.join(root, 'node_modules/@types'), '--types', 'node'];
      const options = ['--strict', '--module', 'nodenext', '--target', 'esnext', ...types];
      await run(home, process.execPath, path.join(root, 'node_modules/typescript/bin/tsc'), ...options, 'program.ts');
      const { streams } = ffprobe(path.join(home, 'sample.wmv'));
      const { width } = streams.find((stream) => stream.codec_name === 'wmv2');
      expect(JSON.parse(await run(home, process.execPath, 'program.js'))).toEqual([2, width]);
    });
  });
});
