import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { corpusFolder } from '../../scripts/lib/oracles.js';

const scratchFolders: string[] = [];

/** A new empty folder that is removed when the test file ends. */
export function scratch() {
  scratchFolders.push(fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'asfw-test-'))));
  return scratchFolders.at(-1)!;
}

export function removeScratch() {
  for (const folder of scratchFolders.splice(0)) fs.rmSync(folder, { recursive: true, force: true });
}

export function scratchFile(name: string, content: Uint8Array | string, folder = scratch()) {
  const file = path.join(folder, name);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, content);
  return file;
}

/** A writable copy. */
export function scratchCopy(file: string, folder = scratch()) {
  return scratchFile(path.basename(file), fs.readFileSync(file), folder);
}

export const hasCorpus = fs.existsSync(path.join(corpusFolder, 'expected.json'));

export function corpusPath(name: string) {
  return path.join(corpusFolder, name);
}

/** The corpus files of one folder, each with what independent tools read in it. Empty without the corpus. */
export function corpusFiles(folder: string): { name: string; path: string; expected: any }[] {
  if (!hasCorpus) return [];
  const expected = JSON.parse(fs.readFileSync(corpusPath('expected.json'), 'utf8'));
  return fs
    .readdirSync(corpusPath(folder))
    .map((name) => ({ name, path: corpusPath(`${folder}/${name}`), expected: expected[`${folder}/${name}`] }));
}
