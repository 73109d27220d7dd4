// What the commands that change a header share.
import { AsfEditor } from '../edit/editor.js';
import { SIGNATURE_WARNING } from '../edit/warnings.js';
import { listChanges } from '../edit/changes.js';
import type { FlagValues } from './command.js';
import { print, showProgress, stopSignal, warn } from './terminal.js';

export const saveFlags = {
  'dry-run': { help: 'list the changes without saving' },
  'break-links': { help: 'rewrite a hard-linked file although its other names keep the old content' },
} as const;

export const encodingFlag = {
  encoding: { value: 'NAME', help: 'the character set of the imported text, such as windows-1251' },
} as const;

let stop: AbortSignal | undefined;

export async function editFile(
  file: string,
  flags: FlagValues<typeof saveFlags>,
  edit: (editor: AsfEditor) => unknown,
): Promise<void> {
  // After Ctrl-C, the files that are left stay as they are.
  if (stop?.aborted) process.exit(1);
  const editor = await AsfEditor.open(file);
  const original = editor.contents;
  edit(editor);
  if (editor.signed) warn(SIGNATURE_WARNING, file);
  if (flags['dry-run']) {
    for (const { subject, before, after } of listChanges(original, editor.contents)) {
      print(`${file}: ${subject}: ${before ?? '(none)'} -> ${after ?? '(none)'}`);
    }
    return;
  }
  await editor.save({
    breakLinks: flags['break-links'],
    signal: (stop ??= stopSignal()),
    onProgress: (fraction) => showProgress(`${file}: ${Math.round(fraction * 100)}%`),
  });
  showProgress('');
}
