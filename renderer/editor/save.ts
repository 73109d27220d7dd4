import { codeOf } from '../../core/asf/error.js';
import { countOf } from '../../core/asf/units.js';
import type { Contents } from '../../core/edit/contents.js';
import { SIGNATURE_WARNING } from '../../core/edit/warnings.js';
import { filesApi, loadDocuments } from '../files/open.js';
import { putRows } from '../files/store.js';
import { ResultsDialog } from '../jobs/ResultsDialog.js';
import { enqueueJob, followProgress, type FileResult } from '../jobs/store.js';
import { whileReleased } from '../player/access.js';
import { askToConfirm, openDialog } from '../ui/Dialog.js';
import { baseName } from '../ui/paths.js';
import { sentenceOf, toast } from '../ui/toasts.js';
import { getDocument, receiveDocuments, type OpenDocument } from './documents.js';

const METHODS = {
  unchanged: 'Nothing needed writing.',
  'in-place': 'Saved within the header.',
  rewritten: 'Saved; the header grew, so the file was rewritten.',
};

/** A second save waits for the first, and so starts from its result. */
let saving: Promise<unknown> = Promise.resolve();

function changedLists({ contents, saved }: OpenDocument): Partial<Contents> {
  return Object.fromEntries(Object.entries(contents).filter(([name, list]) => list !== saved[name as keyof Contents]));
}

async function saveOne(
  path: string,
  signal: AbortSignal,
  onProgress: (fraction: number) => void,
  breakLinks = false,
): Promise<FileResult> {
  const document = getDocument(path);
  if (!document?.changes.length) return { path, outcome: 'skipped', message: METHODS.unchanged };
  try {
    const request = { path, revision: document.revision, changes: changedLists(document), breakLinks };
    const saved = await whileReleased(path, () => followProgress(filesApi.stream('save', request, signal), onProgress));
    if (getDocument(path)) {
      receiveDocuments([saved.document], document.contents);
      putRows([saved.row]);
    }
    return { path, outcome: 'done', message: METHODS[saved.method] };
  } catch (error) {
    signal.throwIfAborted();
    const linked = codeOf(error) === 'hard-linked';
    if (!linked && codeOf(error) !== 'changed') return { path, outcome: 'failed', message: sentenceOf(error) };
    const agreed = await askToConfirm(
      linked
        ? {
            title: `${baseName(path)} has other hard links`,
            message: 'This edit needs the file to be rewritten. Its other names would keep the old content.',
            action: 'Save this name only',
          }
        : {
            title: `${baseName(path)} has changed on disk`,
            message:
              'Another program changed it after you opened it. Your edits can be applied on top of those changes.',
            action: 'Merge and save',
          },
    );
    if (!agreed) return { path, outcome: 'skipped', message: 'Not saved; your edits are still pending.' };
    if (!linked) await loadDocuments([path], { refresh: true });
    return saveOne(path, signal, onProgress, breakLinks || linked);
  }
}

async function saveInTurn(paths: readonly string[]): Promise<boolean> {
  const documents = paths.flatMap((path) => getDocument(path) ?? []).filter((document) => document.changes.length > 0);
  if (documents.length === 0) return true;
  const signed = documents.filter((document) => document.signed).map((document) => baseName(document.path));
  const subject =
    signed.length > 1 ? `${signed[0]} and ${countOf(signed.length - 1, 'other protected file')}` : signed[0];
  if (
    subject &&
    !(await askToConfirm({
      title: `Save ${subject}?`,
      message: SIGNATURE_WARNING,
      action: 'Save anyway',
      danger: true,
    }))
  ) {
    return false;
  }

  const name = documents.length === 1 ? baseName(documents[0]!.path) : countOf(documents.length, 'file');
  const job = await enqueueJob({
    title: `Save ${name}`,
    immediate: true,
    quiet: true,
    async run({ signal, progress, report }) {
      let saved = 0;
      for (const [i, { path }] of documents.entries()) {
        const onProgress = (fraction: number): void => progress((i + fraction) / documents.length, baseName(path));
        onProgress(0);
        const result = await saveOne(path, signal, onProgress);
        report(result);
        if (result.outcome === 'done') saved++;
      }
      const rest =
        saved < documents.length ? ' The others are unchanged on disk, and their edits are still pending.' : '';
      return { summary: `Saved ${saved} of ${countOf(documents.length, 'file')}.${rest}` };
    },
  });
  const [only] = job.results;
  if (documents.length > 1) void openDialog(ResultsDialog, { job });
  else if (only?.outcome === 'done') toast(`Saved ${name}`, 'success');
  else if (job.state === 'failed') toast(`${name} was not saved. ${only?.message ?? job.detail}`, 'error');
  return job.results.filter((result) => result.outcome === 'done').length === documents.length;
}

/** Saves those of the files that have edits, and tells the user how each went. True when all were saved. */
export function saveDocuments(paths: readonly string[]): Promise<boolean> {
  const result = saving.then(() => saveInTurn(paths));
  saving = result.catch(() => undefined);
  return result;
}
