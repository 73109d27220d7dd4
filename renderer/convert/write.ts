// Asks where a conversion goes, and queues it. Each gives false when the user thinks better of it.
import type { ConvertFormat } from '../../core/tools/convert/types.js';
import { showResult } from '../../core/tools/wording.js';
import type convert from '../../electron/api/codec/convert.js';
import type { ConvertRequest } from '../../electron/api/codec/convert.js';
import { connect } from '../api.js';
import { ResultsDialog } from '../jobs/ResultsDialog.js';
import { enqueueJob, followProgress } from '../jobs/store.js';
import { listedPaths, nameOfFiles, runBatch } from '../tools/jobs.js';
import { choosePath } from '../ui/choose.js';
import { openDialog } from '../ui/Dialog.js';
import { baseName, commonFolder, withSuffix } from '../ui/paths.js';

export const convertApi = connect<typeof convert>('codec/convert');

export async function convertOne(path: string, request: ConvertRequest, format: ConvertFormat): Promise<boolean> {
  const plain = withSuffix(path, `.${format}`);
  const defaultPath = plain.toLowerCase() === path.toLowerCase() ? withSuffix(path, `-sound.${format}`) : plain;
  const output = await choosePath({ kind: 'save', title: 'Convert to', defaultPath, extensions: [format] });
  if (!output) return false;
  void enqueueJob({
    title: `Convert ${baseName(path)}`,
    async run({ signal, progress }) {
      const result = await followProgress(
        convertApi.stream('toFile', { ...request, format, path, output }, signal),
        progress,
      );
      return { summary: `wrote ${baseName(output)} with ${showResult(result)}` };
    },
  });
  return true;
}

export async function convertMany(paths: readonly string[], request: ConvertRequest, force: boolean): Promise<boolean> {
  const folder = await choosePath({ kind: 'folder', title: 'Convert into' });
  if (!folder) return false;
  // By the whole table, so that a file goes to the same place whichever others are chosen with it.
  const root = commonFolder(listedPaths()) || commonFolder(paths) || undefined;
  void enqueueJob({
    title: `Convert ${nameOfFiles(paths)}`,
    async run(controls) {
      const { done, skipped, failed } = await runBatch(paths, controls, async (path, onProgress) => {
        const steps = convertApi.stream('intoFolder', { ...request, path, root, folder, force }, controls.signal);
        const result = await followProgress(steps, onProgress);
        return result
          ? { outcome: 'done', message: `${baseName(result.path)}: ${showResult(result)}` }
          : { outcome: 'skipped', message: 'Converted already.' };
      });
      return { summary: `${done} converted into ${baseName(folder)}, ${skipped} there already, ${failed} failed` };
    },
  }).then(
    (job) => job.state !== 'cancelled' && !document.querySelector('dialog[open]') && openDialog(ResultsDialog, { job }),
  );
  return true;
}
