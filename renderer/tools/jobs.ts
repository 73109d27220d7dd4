import { countOf } from '../../core/asf/units.js';
import type { Command } from '../app/contributions.js';
import { openPaths } from '../files/open.js';
import { useFiles } from '../files/store.js';
import type { FileResult, Job, JobControls } from '../jobs/store.js';
import { baseName } from '../ui/paths.js';
import { sentenceOf } from '../ui/toasts.js';

export const TOOL = {
  view: 'files',
  menu: 'Tools',
  group: 'Check, cut and convert',
} as const satisfies Partial<Command>;

export const listedPaths = (): string[] => [...useFiles.getState().rows.keys()];

export const nameOfFiles = (paths: readonly string[]): string =>
  paths.length === 1 ? baseName(paths[0]!) : countOf(paths.length, 'file');

export const openAction = (paths: string[]): Job['action'] => ({ label: 'Open', run: () => openPaths(paths) });

/** Works through files in turn. One that fails is reported and does not stop the rest. */
export async function runBatch(
  paths: readonly string[],
  { signal, progress, report }: JobControls,
  work: (path: string, onProgress: (fraction: number) => void) => Promise<Omit<FileResult, 'path'>>,
): Promise<Record<FileResult['outcome'], number>> {
  const counts = { done: 0, skipped: 0, failed: 0 };
  for (const [i, path] of paths.entries()) {
    signal.throwIfAborted();
    const onProgress = (fraction: number): void => progress((i + fraction) / paths.length, baseName(path));
    onProgress(0);
    const result = await work(path, onProgress).catch((error: unknown) => {
      signal.throwIfAborted();
      return { outcome: 'failed', message: sentenceOf(error) } as const;
    });
    report({ path, ...result });
    counts[result.outcome]++;
  }
  return counts;
}
