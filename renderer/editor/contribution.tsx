import { FileDiff, Redo2, Save, SaveAll, Undo2 } from 'lucide-react';
import type { Contribution } from '../app/contributions.js';
import { useFiles } from '../files/store.js';
import { openDialog } from '../ui/Dialog.js';
import { baseName } from '../ui/paths.js';
import { toast } from '../ui/toasts.js';
import { revertDocuments, travel, unsavedDocuments, useDocuments } from './documents.js';
import { PendingDialog, type PendingChoice, type PendingProps } from './PendingDialog.js';
import { saveDocuments } from './save.js';

const hasUnsaved = (): boolean => unsavedDocuments().length > 0;
const saveAll = (): Promise<boolean> => saveDocuments(unsavedDocuments().map((document) => document.path));

function saveSelected(): Promise<boolean> {
  const { selected } = useFiles.getState();
  const others = unsavedDocuments().filter((document) => !selected.has(document.path));
  if (others.length > 0 && others.length === unsavedDocuments().length)
    toast('The selection has no changes; Save all saves the other files');
  return saveDocuments([...selected]);
}

function step(direction: 'undo' | 'redo'): void {
  const moved = travel(direction);
  if (!moved) return;
  const elsewhere = moved.paths.find((path) => !useFiles.getState().selected.has(path));
  const where = elsewhere ? ` in ${baseName(elsewhere)}${moved.paths.length > 1 ? ' and others' : ''}` : '';
  toast(`${direction === 'undo' ? 'Undid' : 'Redid'}: ${moved.label}${where}`);
}

async function review(): Promise<void> {
  const documents = unsavedDocuments();
  const choice = await openDialog<PendingProps, PendingChoice>(PendingDialog, { title: 'Pending changes', documents });
  if (choice === 'save') await saveAll();
  if (choice === 'discard') revertDocuments(documents);
}

const common = { view: 'files', group: 'Editing' };

export default {
  unsavedWork: [hasUnsaved],
  commands: [
    { ...common, id: 'editor.save', label: 'Save', menu: 'File', keys: ['Mod+S'], icon: Save, run: saveSelected },
    {
      ...common,
      id: 'editor.saveAll',
      label: 'Save all',
      menu: 'File',
      keys: ['Mod+Shift+S'],
      icon: SaveAll,
      enabled: hasUnsaved,
      run: saveAll,
    },
    {
      ...common,
      id: 'editor.review',
      label: 'Pending changes…',
      menu: 'File',
      keys: ['Mod+D'],
      icon: FileDiff,
      enabled: hasUnsaved,
      run: review,
    },
    {
      ...common,
      id: 'editor.undo',
      label: 'Undo',
      menu: 'Edit',
      keys: ['Mod+Z'],
      icon: Undo2,
      enabled: () => useDocuments.getState().undoable.length > 0,
      run: () => step('undo'),
    },
    {
      ...common,
      id: 'editor.redo',
      label: 'Redo',
      menu: 'Edit',
      keys: ['Mod+Shift+Z', 'Mod+Y'],
      icon: Redo2,
      enabled: () => useDocuments.getState().redoable.length > 0,
      run: () => step('redo'),
    },
  ],
} satisfies Contribution;
