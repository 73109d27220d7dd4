// Converts many files into a folder, in the structure that they have.
import fs from 'node:fs';
import path from 'node:path';
import { codeOf } from '../../asf/error.js';
import { scanPaths } from '../../edit/scan.js';
import { explainingIoErrors } from '../../io/errors.js';
import { isFolder } from '../../io/walk.js';
import { share } from '../progress.js';
import { convertFile, suitableFormat, type ConvertOptions } from './convert.js';
import type { ConvertPlan, ConvertResult } from './types.js';

export interface BatchOptions extends Omit<ConvertOptions, 'onPlan'> {
  /** The folder whose structure is kept. Default: the deepest that holds all the inputs. */
  root?: string;
  onPlan?(plan: ConvertPlan, input: string): void;
}

export type BatchResult = { input: string } & (
  | { outcome: 'done'; output: string; result: ConvertResult }
  | { outcome: 'skipped'; output: string }
  | { outcome: 'failed'; error: unknown }
);

const SOURCE_SUFFIXES = ['.wmv', '.wma', '.asf', '.wm', '.dvr-ms'];

function holds(folder: string, file: string): boolean {
  const relative = path.relative(folder, file);
  return relative.split(path.sep)[0] !== '..' && !path.isAbsolute(relative);
}

function commonFolder(paths: readonly string[]): string {
  const folders = paths.map((each) => path.resolve(isFolder(each) ? each : path.dirname(each)));
  let common = folders[0] ?? '';
  for (const folder of folders)
    while (!holds(common, folder) && path.dirname(common) !== common) common = path.dirname(common);
  return common;
}

/**
 * `talk.wmv` becomes `talk`, and a `talk.wma` beside it `talk.wma`, so that neither passes for the other's finished output.
 * It goes by what is on the disk, and so is the same whichever files a run is given.
 */
function stemOf(input: string): string {
  const { dir, name, base, ext } = path.parse(input);
  const rank = SOURCE_SUFFIXES.indexOf(ext.toLowerCase());
  const rivals = SOURCE_SUFFIXES.slice(0, rank).flatMap((suffix) => [suffix, suffix.toUpperCase()]);
  return rank < 0 || rivals.some((suffix) => fs.existsSync(path.join(dir, name + suffix))) ? base : name;
}

async function convertInto(input: string, root: string, folder: string, options: BatchOptions): Promise<BatchResult> {
  const format = options.format ?? (await suitableFormat(input));
  const below = holds(root, input) ? path.relative(root, path.dirname(path.resolve(input))) : '';
  const output = path.join(folder, below, `${stemOf(input)}.${format}`);
  // An output appears only when it is whole, so one that is there is finished.
  if (!options.force && fs.existsSync(output)) return { input, outcome: 'skipped', output };
  await explainingIoErrors(() => fs.promises.mkdir(path.dirname(output), { recursive: true }));
  const result = await convertFile(input, output, {
    ...options,
    format,
    onPlan: (plan) => options.onPlan?.(plan, input),
  });
  return { input, outcome: 'done', output, result };
}

/**
 * Converts the named files, and every ASF file below the named folders. It goes on after a bad file, and skips
 * those that an earlier run has finished. Without a `format`, each file gets the one that suits it.
 */
export async function* convertPaths(
  paths: readonly string[],
  folder: string,
  options: BatchOptions = {},
): AsyncGenerator<BatchResult> {
  const root = options.root ?? commonFolder(paths);
  const inputs = new Set<string>();
  for await (const { path: input } of scanPaths(paths, options.signal)) {
    const isOwnOutput = options.format === 'wma' && holds(folder, input) && !holds(folder, root);
    if (!isOwnOutput) inputs.add(input);
  }
  for (const [i, input] of [...inputs].entries()) {
    try {
      yield await convertInto(input, root, folder, {
        ...options,
        ...share(options, i, inputs.size),
      });
    } catch (error) {
      options.signal?.throwIfAborted();
      if (codeOf(error) === 'codecs-unavailable') throw error;
      yield { input, outcome: 'failed', error };
    }
  }
}
