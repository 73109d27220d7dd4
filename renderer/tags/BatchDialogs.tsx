// The batch tools. Each shapes an edit, which EditPreview shows and applies.
import { useCallback, useMemo, useState, type ReactNode } from 'react';
import { AsfError } from '../../core/asf/error.js';
import { countOf } from '../../core/asf/units.js';
import { replaceInTags, tagsFromPath, type Replacement } from '../../core/edit/batch.js';
import { applyTagRow, pathMatcher, unknownColumnNote, unknownColumns } from '../../core/edit/exchange/tag-cells.js';
import { FIELD_IDS } from '../../core/edit/fields.js';
import { groupBy } from '../../core/edit/lists.js';
import type exchange from '../../electron/api/main/exchange.js';
import { connect } from '../api.js';
import { getPreference, setPreference } from '../app/store.js';
import type { Edit } from '../editor/documents.js';
import { EditPreview } from '../editor/EditPreview.js';
import { loadDocuments } from '../files/open.js';
import { useFiles } from '../files/store.js';
import type { DialogProps } from '../ui/Dialog.js';
import { EncodingField } from '../ui/EncodingField.js';
import { Field } from '../ui/Field.js';
import { baseName } from '../ui/paths.js';
import { useAsync } from '../ui/useAsync.js';
import type { DocumentsProps } from './edit.js';

export const exchangeApi = connect<typeof exchange>('main/exchange');

const PATTERNS = ['%track% - %title%', '%track% %title%', '%artist% - %title%', '%artist%/%album%/%track% %title%'];

export function ReplaceDialog({ documents, close }: DocumentsProps & DialogProps): ReactNode {
  const [replacement, setReplacement] = useState<Replacement>({ find: '', replace: '' });
  const change = (fields: Partial<Replacement>): void => setReplacement({ ...replacement, ...fields });
  const edit = useCallback<Edit>(
    ({ attributes }) => ({ attributes: replaceInTags(attributes, replacement) }),
    [replacement],
  );
  const names = useMemo(() => {
    const texts = documents.flatMap(({ contents }) => contents.attributes.filter((each) => each.type === 'string'));
    return [...new Set(texts.map((each) => each.name))].sort();
  }, [documents]);
  return (
    <EditPreview title="Find and replace" documents={documents} edit={edit} close={close}>
      <div className="form-row">
        <Field label="Find" className="spacer">
          <input value={replacement.find} onChange={(event) => change({ find: event.target.value })} />
        </Field>
        <Field label="Replace with" className="spacer">
          <input value={replacement.replace} onChange={(event) => change({ replace: event.target.value })} />
        </Field>
        <Field label="In" className="spacer">
          <select
            value={replacement.name ?? ''}
            onChange={(event) => change({ name: event.target.value || undefined })}
          >
            <option value="">All text tags</option>
            {names.map((name) => (
              <option key={name}>{name}</option>
            ))}
          </select>
        </Field>
        <label className="row">
          <input type="checkbox" onChange={(event) => change({ matchCase: event.target.checked })} /> Match case
        </label>
        <label className="row">
          <input type="checkbox" onChange={(event) => change({ regex: event.target.checked })} /> Regular expression
        </label>
      </div>
    </EditPreview>
  );
}

export function FileNamesDialog({ documents, close }: DocumentsProps & DialogProps): ReactNode {
  const [pattern, setPattern] = useState(() => getPreference('fileNamePattern', PATTERNS[0]!));
  const edit = useCallback<Edit>(
    (contents, { path }) => {
      const attributes = tagsFromPath(contents.attributes, path, pattern);
      if (!attributes) throw new AsfError('no-match', 'its name does not match the pattern');
      return { attributes };
    },
    [pattern],
  );
  const hint = `${FIELD_IDS.map((id) => `%${id}%`).join(' ')} take a part of the name, %ignore% skips one, and / reaches into the folders.`;
  return (
    <EditPreview title="Tags from file names" documents={documents} edit={edit} close={close}>
      <Field label="Pattern" hint={hint}>
        <input
          list="name-patterns"
          spellCheck={false}
          value={pattern}
          onChange={(event) => setPattern(event.target.value)}
          onBlur={() => setPreference('fileNamePattern', pattern)}
        />
      </Field>
      <datalist id="name-patterns">
        {PATTERNS.map((each) => (
          <option key={each} value={each} />
        ))}
      </datalist>
    </EditPreview>
  );
}

async function loadTable(path: string, encoding: string | undefined) {
  const { rows, notes } = await exchangeApi.call('readTagTable', { path, encoding });
  const match = pathMatcher([...useFiles.getState().rows.keys()]);
  const byFile = groupBy(rows, (row) => match(row.path));
  const [stray, ...moreStrays] = byFile.get(undefined) ?? [];
  const others = moreStrays.length > 0 ? `, and so for ${countOf(moreStrays.length, 'more row')}` : '';
  const edit: Edit = ({ attributes }, document) => ({
    attributes: (byFile.get(document.path) ?? []).reduce(applyTagRow, attributes),
  });
  const documents = await loadDocuments([...byFile.keys()].filter((each) => each !== undefined));
  const unknown = documents.flatMap(({ path: file, contents }) =>
    (byFile.get(file) ?? []).flatMap((row) => unknownColumns(contents.attributes, row)),
  );
  const strayNote = stray ? [`line ${stray.line}: ${stray.path} is not one file of the table${others}`] : [];
  return { documents, edit, notes: [...notes, ...strayNote, ...[...new Set(unknown)].map(unknownColumnNote)] };
}

export function TagImportDialog({ path, close }: { path: string } & DialogProps): ReactNode {
  const [encoding, setEncoding] = useState<string>();
  const { value, error } = useAsync(useCallback(() => loadTable(path, encoding), [path, encoding]));
  return (
    <EditPreview
      title={`Import ${baseName(path)}`}
      documents={value?.documents ?? []}
      edit={value?.edit}
      error={error}
      notes={value?.notes}
      close={close}
    >
      <div className="form-row">
        <EncodingField value={encoding} onChange={setEncoding} />
        <p className="muted">Rows are matched to open files by their path. An empty cell removes that tag.</p>
      </div>
    </EditPreview>
  );
}
