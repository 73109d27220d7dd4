// Import, with a preview, and export of a file's markers or script commands.
import { useCallback, useMemo, useState, type ReactNode } from 'react';
import type { ScriptFormat } from '../../core/edit/exchange/lists.js';
import type exchange from '../../electron/api/main/exchange.js';
import { connect } from '../api.js';
import type { DocumentProps } from '../app/contributions.js';
import type { OpenDocument } from '../editor/documents.js';
import { EditPreview } from '../editor/EditPreview.js';
import { choosePath, exportFile } from '../ui/choose.js';
import { openDialog, type DialogProps } from '../ui/Dialog.js';
import { EncodingField } from '../ui/EncodingField.js';
import type { MenuItem } from '../ui/Menu.js';
import { baseName, folderOf, withSuffix } from '../ui/paths.js';
import { sentenceOf, toast } from '../ui/toasts.js';
import { useAsync } from '../ui/useAsync.js';
import { NOUNS, type EventKind } from './store.js';

const exchangeApi = connect<typeof exchange>('main/exchange');

const FORMATS: { format: ScriptFormat; label: string; only?: EventKind }[] = [
  { format: 'csv', label: 'Spreadsheet (CSV)' },
  { format: 'txt', label: 'Plain lines' },
  { format: 'xml', label: 'Windows Media File Editor XML' },
  { format: 'srt', label: 'Captions as SRT', only: 'scripts' },
  { format: 'vtt', label: 'Captions as WebVTT', only: 'scripts' },
];

function listOf({ contents: { markers, scripts }, endMs }: OpenDocument, kind: EventKind) {
  return { kind, own: { markers, scripts }, endMs };
}

function ImportDialog({
  document,
  kind,
  path,
  close,
}: DocumentProps & { kind: EventKind; path: string } & DialogProps): ReactNode {
  const [encoding, setEncoding] = useState<string>();
  const [replace, setReplace] = useState(false);
  const { value, error } = useAsync(
    useCallback(
      () => exchangeApi.call('importList', { ...listOf(document, kind), path, replace, encoding }),
      [document, kind, path, replace, encoding],
    ),
  );
  const edit = useMemo(() => value && (() => value.changes), [value]);
  return (
    <EditPreview
      title={`Import ${baseName(path)}`}
      documents={[document]}
      edit={edit}
      error={error}
      notes={value?.notes}
      close={close}
    >
      <div className="form-row">
        <EncodingField value={encoding} onChange={setEncoding} />
        <label className="row">
          <input type="checkbox" checked={replace} onChange={(event) => setReplace(event.target.checked)} />
          Replace the file’s own {NOUNS[kind]}s
        </label>
      </div>
    </EditPreview>
  );
}

export async function importEvents(document: OpenDocument, kind: EventKind): Promise<void> {
  const extensions = ['csv', 'tsv', 'txt', 'xml', 'srt', 'vtt'];
  const path = await choosePath({
    kind: 'file',
    title: `Import ${NOUNS[kind]}s`,
    defaultPath: folderOf(document.path),
    extensions,
  });
  if (path) await openDialog(ImportDialog, { document, kind, path });
}

export function exportItems(document: OpenDocument, kind: EventKind): MenuItem[] {
  return FORMATS.filter(({ only = kind }) => only === kind).map(({ format, label, only }) => ({
    label,
    async run() {
      const { text, notes } = await exchangeApi.call('exportList', { ...listOf(document, kind), format });
      const suggested = withSuffix(document.path, only ? `.${format}` : `-${kind}.${format}`);
      if (await exportFile(`Export ${NOUNS[kind]}s`, suggested, text))
        notes.forEach((note) => toast(sentenceOf(note), 'warning'));
    },
  }));
}
