import { FilePlus2, Files, FolderOpen, FolderSearch, ListX, RefreshCw, X } from 'lucide-react';
import type { Contribution } from '../app/contributions.js';
import { shellApi, useApp } from '../app/store.js';
import { unsavedDocuments } from '../editor/documents.js';
import { PendingDialog, type PendingChoice, type PendingProps } from '../editor/PendingDialog.js';
import { saveDocuments } from '../editor/save.js';
import { ASF_EXTENSIONS, choosePaths } from '../ui/choose.js';
import { openDialog } from '../ui/Dialog.js';
import { attempt } from '../ui/toasts.js';
import { FilesView } from './FilesView.js';
import { loadDocuments, openPaths, removePaths } from './open.js';
import { selectedPaths, useFiles } from './store.js';

const hasSelection = (): boolean => useFiles.getState().selected.size > 0;

async function closePaths(paths: ReadonlySet<string>): Promise<void> {
  const documents = unsavedDocuments().filter((document) => paths.has(document.path));
  if (documents.length > 0) {
    const choice = await openDialog<PendingProps, PendingChoice>(PendingDialog, {
      title: 'Save before closing?',
      documents,
    });
    if (!choice || (choice === 'save' && !(await saveDocuments([...paths])))) return;
  }
  removePaths(paths);
}

/** Loads what is selected. A single file without edits is read afresh, in case it has changed on disk. */
function followSelection(): void {
  let loading = new AbortController();
  useFiles.subscribe(({ selected }, previous) => {
    if (selected === previous.selected) return;
    loading.abort();
    loading = new AbortController();
    const refresh = selected.size === 1 && !unsavedDocuments().some((document) => selected.has(document.path));
    attempt(() => loadDocuments([...selected], { refresh, signal: loading.signal }));
  });
}

const inTable = { view: 'files', menu: 'File', group: 'File table', enabled: hasSelection } as const;

export default {
  views: [{ id: 'files', label: 'Files', order: 10, icon: Files, component: FilesView }],
  starters: [followSelection],
  commands: [
    {
      id: 'files.open',
      label: 'Open files…',
      menu: 'File',
      group: 'Opening',
      keys: ['Mod+O'],
      icon: FilePlus2,
      run: async () => openPaths(await choosePaths({ kind: 'files', title: 'Open files', extensions: ASF_EXTENSIONS })),
    },
    {
      id: 'files.openFolder',
      label: 'Open folder…',
      menu: 'File',
      group: 'Opening',
      keys: ['Mod+Shift+O'],
      icon: FolderOpen,
      run: async () => openPaths(await choosePaths({ kind: 'folder', title: 'Open folder' })),
    },
    {
      ...inTable,
      id: 'files.reload',
      label: 'Reload from disk',
      keys: ['F5'],
      icon: RefreshCw,
      run: () => loadDocuments(selectedPaths(), { refresh: true }),
    },
    {
      ...inTable,
      id: 'files.reveal',
      label: 'Show in folder',
      icon: FolderSearch,
      enabled: () => hasSelection() && useApp.getState().isDesktop,
      run: () => shellApi.call('showInFolder', selectedPaths()[0]!),
    },
    {
      ...inTable,
      id: 'files.close',
      label: 'Close selected',
      icon: X,
      run: () => closePaths(useFiles.getState().selected),
    },
    {
      ...inTable,
      id: 'files.closeAll',
      label: 'Close all',
      icon: ListX,
      enabled: () => useFiles.getState().rows.size > 0,
      run: () => closePaths(new Set(useFiles.getState().rows.keys())),
    },
    {
      view: 'files',
      group: 'File table',
      id: 'files.filter',
      label: 'Filter the table',
      keys: ['Mod+F'],
      run: () => document.getElementById('file-filter')?.focus(),
    },
  ],
} satisfies Contribution;
