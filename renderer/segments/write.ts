// Asks where a cut or a join goes, and queues it. Each gives false when the user thinks better of it.
import { codeOf } from '../../core/asf/error.js';
import { countOf } from '../../core/asf/units.js';
import type { CutPlan, Segment, Segments } from '../../core/tools/cut.js';
import { showDamage, showWritten } from '../../core/tools/wording.js';
import { enqueueJob, followProgress } from '../jobs/store.js';
import { openAction } from '../tools/jobs.js';
import { ASF_EXTENSIONS, choosePath } from '../ui/choose.js';
import { askToConfirm } from '../ui/Dialog.js';
import { baseName, folderOf, withSuffix } from '../ui/paths.js';
import { segmentsApi } from './store.js';

const suffixOf = (name: string): string => /\.[^.\\/]*$/.exec(name)?.[0] ?? '.asf';
const withDamage = (summary: string, places: number): string =>
  places > 0 ? `${summary}; ${showDamage(places)}` : summary;

export async function startCut(
  request: { path: string; segments: readonly Segment[]; drop: readonly number[] },
  plan: CutPlan,
): Promise<boolean> {
  const defaultPath = withSuffix(request.path, `-cut${suffixOf(plan.segments[0]!.fileName)}`);
  const output = await choosePath({ kind: 'save', title: 'Save the cut as', defaultPath, extensions: ASF_EXTENSIONS });
  if (!output) return false;
  void enqueueJob({
    title: `Cut ${baseName(request.path)}`,
    async run({ signal, progress }) {
      const { files, damagedPlaces } = await followProgress(
        segmentsApi.stream('cut', { ...request, output }, signal),
        progress,
      );
      return {
        summary: withDamage(`wrote ${baseName(output)}, ${showWritten(files[0]!)}`, damagedPlaces),
        action: openAction([output]),
      };
    },
  });
  return true;
}

export async function startSplit(request: {
  path: string;
  segments: Segments;
  drop: readonly number[];
}): Promise<boolean> {
  const folder = await choosePath({ kind: 'folder', title: 'Save the parts in', defaultPath: folderOf(request.path) });
  if (!folder) return false;
  void enqueueJob({
    title: `Split ${baseName(request.path)}`,
    async run({ signal, progress, report }) {
      const split = (force: boolean) =>
        followProgress(segmentsApi.stream('split', { ...request, folder, force }, signal), progress);
      const { files, damagedPlaces } = await split(false).catch(async (error: unknown) => {
        const question = {
          title: 'Replace the earlier parts?',
          message: `${baseName(folder)} has files of these names already.`,
          action: 'Replace',
          danger: true,
        };
        if (codeOf(error) !== 'exists') throw error;
        if (await askToConfirm(question)) return split(true);
        throw new DOMException('cancelled', 'AbortError');
      });
      for (const file of files) report({ path: file.path, outcome: 'done', message: showWritten(file) });
      const summary = withDamage(`wrote ${countOf(files.length, 'part')} in ${baseName(folder)}`, damagedPlaces);
      return { summary, action: openAction(files.map(({ path }) => path)) };
    },
  });
  return true;
}

export async function startJoin(paths: readonly string[], markParts: boolean): Promise<boolean> {
  const defaultPath = withSuffix(paths[0]!, `-joined${suffixOf(paths[0]!)}`);
  const output = await choosePath({
    kind: 'save',
    title: 'Save the joined file as',
    defaultPath,
    extensions: ASF_EXTENSIONS,
  });
  if (!output) return false;
  void enqueueJob({
    title: `Join ${countOf(paths.length, 'file')}`,
    async run({ signal, progress }) {
      const result = await followProgress(segmentsApi.stream('join', { paths, markParts, output }, signal), progress);
      return {
        summary: withDamage(`wrote ${baseName(output)}, ${showWritten(result)}`, result.damagedPlaces),
        action: openAction([output]),
      };
    },
  });
  return true;
}
