import { useDeferredValue, useMemo, type KeyboardEvent, type ReactNode } from 'react';
import { countOf } from '../../core/asf/units.js';
import { readFieldTexts } from '../../core/edit/fields.js';
import { runCommand } from '../app/commands.js';
import { useDocuments } from '../editor/documents.js';
import { Button } from '../ui/Button.js';
import { Grid, type Sort } from '../ui/Grid.js';
import { commonFolder, folderOf, joinPath } from '../ui/paths.js';
import { selectIn } from '../ui/selection.js';
import { FILE_COLUMNS, type ShownRow } from './columns.js';
import { useFiles } from './store.js';

const natural = new Intl.Collator(undefined, { numeric: true, sensitivity: 'base' });
/** Case and accents do not count in the filter. */
const fold = (text: string): string => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();

function filtered(rows: ShownRow[], filter: string, folder: string): ShownRow[] {
  const words = fold(filter).split(/\s+/).filter(Boolean);
  const prefix = folder && joinPath(folder, '');
  const shared = commonFolder(rows.map((row) => row.path)).length;
  return rows.filter(({ path, codec, tags }) => {
    const text = words.length > 0 ? fold([path.slice(shared), codec, ...Object.values(tags ?? {})].join('\n')) : '';
    return path.startsWith(prefix) && words.every((word) => text.includes(word));
  });
}

function sorted(rows: ShownRow[], sort: Sort | undefined): ShownRow[] {
  const column = FILE_COLUMNS.find(({ id }) => id === sort?.id);
  if (!column) return rows;
  const compare = (a: string | number, b: string | number): number =>
    typeof a === 'number' && typeof b === 'number' ? a - b : natural.compare(String(a), String(b));
  return rows
    .map((row) => ({ row, value: column.value(row) }))
    .sort((a, b) => compare(a.value, b.value) * (sort?.descending ? -1 : 1))
    .map(({ row }) => row);
}

function FolderFilter({ paths }: { paths: string[] }): ReactNode {
  const folder = useFiles((state) => state.folder);
  const options = useMemo(() => {
    const shared = commonFolder(paths);
    const folders = new Set<string>();
    for (const path of paths) {
      for (let each = folderOf(path); each.length > shared.length && !folders.has(each); each = folderOf(each))
        folders.add(each);
    }
    return [...folders].sort(natural.compare).map((each) => (
      <option key={each} value={each}>
        {each.slice(shared ? joinPath(shared, '').length : 0)}
      </option>
    ));
  }, [paths]);
  if (options.length === 0) return null;
  return (
    <select
      className="spacer"
      aria-label="Folder"
      value={folder}
      onChange={(event) => useFiles.setState({ folder: event.target.value })}
    >
      <option value="">All folders</option>
      {options}
    </select>
  );
}

export function FileTable(): ReactNode {
  const state = useFiles();
  const { selected, scans, sort, folder } = state;
  const rows = useDeferredValue(state.rows);
  const filter = useDeferredValue(state.filter);
  const documents = useDocuments((each) => each.documents);
  const allPaths = useMemo(() => [...rows.keys()], [rows]);
  const shown = useMemo(() => {
    const withEdits = [...rows.values()].map((row): ShownRow => {
      const document = documents.get(row.path);
      return document?.changes.length
        ? { ...row, unsaved: true, tags: readFieldTexts(document.contents.attributes) }
        : row;
    });
    return sorted(filtered(withEdits, filter, folder), sort);
  }, [rows, documents, filter, folder, sort]);
  const paths = useMemo(() => shown.map((row) => row.path), [shown]);

  function onKeyDown(event: KeyboardEvent): void {
    if ((event.ctrlKey || event.metaKey) && event.key.toLowerCase() === 'a')
      useFiles.setState({ selected: new Set(paths) });
    else if (event.key === 'Delete') runCommand('files.close');
    else return;
    event.preventDefault();
  }

  return (
    <section className="pane file-table" aria-label="File table">
      <div className="toolbar">
        <input
          id="file-filter"
          className="spacer"
          type="search"
          aria-label="Filter files"
          placeholder="Filter by name, tag or codec"
          value={state.filter}
          onChange={(event) => useFiles.setState({ filter: event.target.value })}
        />
        <FolderFilter paths={allPaths} />
      </div>
      <Grid
        label="Files"
        rows={shown}
        columns={FILE_COLUMNS}
        keyOf={(row) => row.path}
        activeIndex={paths.indexOf(state.active ?? '')}
        isSelected={(row) => selected.has(row.path)}
        onSelect={(row, _, gesture) => useFiles.setState(selectIn(paths, state, row.path, gesture))}
        onKeyDown={onKeyDown}
        sort={sort}
        onSort={(next) => useFiles.setState({ sort: next })}
      />
      <div className="toolbar bottom muted">
        <span className="spacer truncate">
          {shown.length < rows.size && `${shown.length.toLocaleString('en')} of `}
          {countOf(rows.size, 'file')}
          {selected.size > 1 && `, ${selected.size.toLocaleString('en')} selected`}
          {scans.length > 0 && ', scanning…'}
        </span>
        {scans.length > 0 ? (
          <Button variant="quiet" onClick={() => scans.forEach((scan) => scan.abort())}>
            Stop
          </Button>
        ) : (
          <Button variant="quiet" onClick={() => useFiles.setState({ selected: new Set(paths) })}>
            Select all
          </Button>
        )}
      </div>
    </section>
  );
}
