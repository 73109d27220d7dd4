// Bringing files into the table, and taking them out.
import type files from '../../electron/api/main/files.js';
import { connect } from '../api.js';
import { shellApi, showView, useApp } from '../app/store.js';
import { dropDocuments, getDocument, receiveDocuments, type OpenDocument } from '../editor/documents.js';
import { baseName } from '../ui/paths.js';
import { toast } from '../ui/toasts.js';
import { putRows, selectPaths, useFiles } from './store.js';

export const filesApi = connect<typeof files>('main/files');

/** Adds files and folder trees to the table, and selects the first file found. */
export async function openPaths(paths: string[]): Promise<void> {
  if (paths.length === 0) return;
  showView('files');
  const scan = new AbortController();
  useFiles.setState(({ scans }) => ({ scans: [...scans, scan], filter: '', folder: '' }));
  let found = false;
  try {
    for await (const rows of filesApi.stream('scan', paths, scan.signal)) {
      putRows(rows);
      if (!found) selectPaths([(rows.find((row) => !row.error) ?? rows[0]!).path]);
      found = true;
    }
  } finally {
    useFiles.setState(({ scans }) => ({ scans: scans.filter((each) => each !== scan) }));
  }
  if (!found) return toast(`There are no Windows Media files in ${paths.map(baseName).join(', ')}`, 'warning');
  useApp.setState({ recent: await shellApi.call('addRecent', paths.slice(0, 3)) });
}

/**
 * The documents of those files that can be read, loading the ones that are not open yet.
 * `refresh` reads them all again, as after a job has changed them; unsaved edits are carried over.
 */
export async function loadDocuments(
  paths: readonly string[],
  { refresh = false, signal }: { refresh?: boolean; signal?: AbortSignal } = {},
): Promise<OpenDocument[]> {
  const wanted = paths.filter((path) => refresh || !getDocument(path));
  for await (const batch of wanted.length > 0 ? filesApi.stream('open', wanted, signal) : []) {
    const listed = batch.filter(({ row }) => useFiles.getState().rows.has(row.path));
    putRows(listed.map(({ row }) => row));
    receiveDocuments(listed.flatMap(({ document }) => document ?? []));
  }
  return paths.flatMap((path) => getDocument(path) ?? []);
}

/** Takes files off the table, dropping their edits. The caller has asked the user. */
export function removePaths(paths: ReadonlySet<string>): void {
  const { rows, scans, selected } = useFiles.getState();
  if (paths.size === rows.size) for (const scan of scans) scan.abort();
  dropDocuments(paths);
  useFiles.setState({
    rows: new Map([...rows].filter(([path]) => !paths.has(path))),
    selected: new Set([...selected].filter((path) => !paths.has(path))),
    folder: '',
  });
}
