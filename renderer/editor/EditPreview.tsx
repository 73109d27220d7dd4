import { useMemo, type ReactNode } from 'react';
import { countOf } from '../../core/asf/units.js';
import { listChanges } from '../../core/edit/changes.js';
import { Dialog } from '../ui/Dialog.js';
import { Notice } from '../ui/Notice.js';
import { sentenceOf, toast } from '../ui/toasts.js';
import { ChangeTable, type FileChange } from './ChangeTable.js';
import { editDocuments, tryEdit, type Edit, type OpenDocument } from './documents.js';

interface EditPreviewProps {
  /** Also names the undo step. */
  title: string;
  documents: readonly OpenDocument[];
  /** Keep it stable with `useMemo`. A file for which it throws is listed and left alone. */
  edit: Edit | undefined;
  error?: string;
  notes?: readonly string[];
  close(): void;
  /** The controls that shape the edit. */
  children: ReactNode;
}

function preview(document: OpenDocument, edit: Edit): FileChange[] {
  const { path, contents } = document;
  try {
    return listChanges(contents, tryEdit(document, edit)).map((change) => ({ path, ...change }));
  } catch (error) {
    return [{ path, subject: 'Left alone', problem: sentenceOf(error) }];
  }
}

/** A dialog that shows what an edit would do to each file, and applies it as one undoable step. */
export function EditPreview({
  title,
  documents,
  edit,
  error,
  notes = [],
  close,
  children,
}: EditPreviewProps): ReactNode {
  const changes = useMemo(
    () => (edit ? documents.flatMap((document) => preview(document, edit)) : []),
    [documents, edit],
  );
  const problems = changes.filter((change) => change.problem);
  const paths = [...new Set(changes.filter((change) => !change.problem).map((change) => change.path))];
  const summary = `${countOf(changes.length - problems.length, 'change')} in ${countOf(paths.length, 'file')}`;

  function apply(): void {
    if (edit) editDocuments(paths, title, edit);
    toast(`${summary}, not saved yet`);
    close();
  }

  const status = (
    <span className="muted">
      {summary}
      {problems.length > 0 && `; ${problems.length} left alone`}
    </span>
  );
  return (
    <Dialog
      title={title}
      close={close}
      size="large"
      actions={status}
      submit={{ label: 'Apply', run: apply, disabled: paths.length === 0 }}
    >
      {children}
      {error && <Notice tone="error">{error}</Notice>}
      {notes.slice(0, 3).map((note) => (
        <Notice key={note} tone="warning">
          {sentenceOf(note)}
        </Notice>
      ))}
      <ChangeTable changes={[...problems, ...changes.filter((change) => !change.problem)]} />
    </Dialog>
  );
}
