import type { CheckResult } from '../../core/tools/check/check.js';
import { summarizeVerdicts, VERDICT_WORDS } from '../../core/tools/check/report.js';
import { showWritten } from '../../core/tools/wording.js';
import { loadDocuments } from '../files/open.js';
import { enqueueJob, followProgress } from '../jobs/store.js';
import { nameOfFiles, runBatch } from '../tools/jobs.js';
import { ASF_EXTENSIONS, choosePath } from '../ui/choose.js';
import { openDialog } from '../ui/Dialog.js';
import { baseName, withSuffix } from '../ui/paths.js';
import { RepairDialog } from './RepairDialog.js';
import { ReportDialog } from './ReportDialog.js';
import { checkPath, currentCheck, healthApi } from './store.js';

/** Files that have been checked as thoroughly, and have not changed since, are not read again. */
export async function checkFiles(paths: readonly string[], decode: boolean): Promise<void> {
  const results: CheckResult[] = [];
  const showReport = (): Promise<unknown> => openDialog(ReportDialog, { results });
  await enqueueJob({
    title: `Check ${nameOfFiles(paths)}`,
    async run(controls) {
      const { signal } = controls;
      await loadDocuments(paths, { refresh: true, signal });
      await runBatch(paths, controls, async (path, onProgress) => {
        const earlier = currentCheck(path);
        const reused = earlier && (earlier.decoded || !decode) ? earlier.result : undefined;
        const result = reused ?? (await checkPath(path, decode, signal, onProgress));
        results.push(result);
        const finding = result.verdict === 'healthy' ? 'Healthy.' : result.findings[0]!.message;
        return reused
          ? { outcome: 'skipped', message: `Unchanged since its last check. ${finding}` }
          : { outcome: 'done', message: finding };
      });
      const summary = results.length === 1 ? VERDICT_WORDS[results[0]!.verdict] : summarizeVerdicts(results);
      const bad = results.some(({ verdict }) => verdict === 'damaged');
      return { summary, bad, action: { label: 'Report', run: showReport } };
    },
  }).then((job) => job.action && paths.length > 1 && !document.querySelector('dialog[open]') && showReport());
}

export async function repair(path: string): Promise<void> {
  const suffix = /\.[^.\\/]*$/.exec(path)?.[0] ?? '.asf';
  const defaultPath = withSuffix(path, `-repaired${suffix}`);
  const output = await choosePath({
    kind: 'save',
    title: 'Save the repaired copy as',
    defaultPath,
    extensions: ASF_EXTENSIONS,
  });
  if (!output) return;
  const job = await enqueueJob({
    title: `Repair ${baseName(path)}`,
    async run({ signal, progress }) {
      const result = await followProgress(healthApi.stream('repair', { path, output }, signal), progress);
      return {
        summary: `saved ${showWritten(result)}`,
        action: { label: 'Report', run: () => openDialog(RepairDialog, { result }) },
      };
    },
  });
  if (!document.querySelector('dialog[open]')) await job.action?.run();
}
