import fs from 'node:fs';
import { AsfError } from '../asf/error.js';
import { loadCrypto } from './crypto.js';
import { removeQuietly, siblingPath, syncFolderOf } from './durable.js';
import { explainingIoErrors } from './errors.js';

export interface OutputOptions {
  /** Replace a file that is already there. */
  force?: boolean;
  /** Files being read, which the output must not replace even with `force`. */
  inputs?: readonly string[];
}

function checkTarget(file: string, { force, inputs = [] }: OutputOptions): void {
  const existing = fs.statSync(file, { throwIfNoEntry: false, bigint: true });
  if (!existing) return;
  if (!existing.isFile()) throw new AsfError('not-a-file', `${file} is not a regular file; choose another name`);
  for (const input of inputs) {
    const stats = fs.statSync(input, { throwIfNoEntry: false, bigint: true });
    if (stats?.ino === existing.ino && stats.dev === existing.dev) {
      throw new AsfError('output-is-input', `${file} is also an input; choose another name for the output`);
    }
  }
  if (!force) throw new AsfError('exists', `${file} already exists; choose another name or replace it with --force`);
}

/**
 * Has `write` create a hidden sibling, then gives it the real name, so `file` is never partial.
 * The sibling's name does not end in the suffix of `file`.
 */
export function createOutput<T>(
  file: string,
  options: OutputOptions,
  write: (temporaryPath: string) => Promise<T>,
): Promise<T> {
  return explainingIoErrors(async () => {
    checkTarget(file, options);
    const target = fs.existsSync(file) ? fs.realpathSync(file) : file;
    const temporary = siblingPath(target, `${loadCrypto().randomBytes(4).toString('hex')}.asfw-part`);
    try {
      const result = await write(temporary);
      {
        await using handle = await fs.promises.open(temporary, 'r+');
        const replaced = fs.statSync(target, { throwIfNoEntry: false });
        if (replaced) await handle.chmod(replaced.mode & 0o777);
        await handle.sync();
      }
      checkTarget(file, options);
      await fs.promises.rename(temporary, target);
      await syncFolderOf(target);
      return result;
    } catch (error) {
      await removeQuietly(temporary);
      throw error;
    }
  });
}

export function writeOutput(file: string, data: Uint8Array | string, options: OutputOptions = {}): Promise<void> {
  return createOutput(file, options, (temporary) => fs.promises.writeFile(temporary, data, { flag: 'wx' }));
}
