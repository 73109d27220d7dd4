import { Download, Replace, TextCursorInput, Upload } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Contribution } from '../app/contributions.js';
import { usePreference } from '../app/store.js';
import { loadDocuments } from '../files/open.js';
import { selectedPaths, useFiles } from '../files/store.js';
import { Button } from '../ui/Button.js';
import { choosePath, exportFile } from '../ui/choose.js';
import { openDialog } from '../ui/Dialog.js';
import { commonFolder, joinPath } from '../ui/paths.js';
import { AttributeTable } from './AttributeTable.js';
import { exchangeApi, FileNamesDialog, ReplaceDialog, TagImportDialog } from './BatchDialogs.js';
import type { DocumentsProps } from './edit.js';
import { TagForm } from './TagForm.js';
import './tags.css';

function TagsTab({ documents }: DocumentsProps): ReactNode {
  const [showsAll, setShowsAll] = usePreference<boolean>('tags.showsAll', false);
  return (
    <>
      <div className="row tag-modes">
        <Button variant="quiet" aria-pressed={!showsAll} onClick={() => setShowsAll(false)}>
          Common fields
        </Button>
        <Button variant="quiet" aria-pressed={showsAll} onClick={() => setShowsAll(true)}>
          All attributes
        </Button>
      </div>
      {showsAll ? <AttributeTable documents={documents} /> : <TagForm documents={documents} />}
    </>
  );
}

async function exportTags(): Promise<void> {
  const files = (await loadDocuments(selectedPaths())).map(({ path, durationMs, contents }) => ({
    path,
    durationMs,
    attributes: contents.attributes.filter((each) => each.type !== 'binary'),
  }));
  const folder = commonFolder(selectedPaths());
  await exportFile(
    'Export tags',
    folder ? joinPath(folder, 'tags.csv') : 'tags.csv',
    await exchangeApi.call('formatTagTable', files),
  );
}

async function importTags(): Promise<void> {
  const path = await choosePath({ kind: 'file', title: 'Import tags', extensions: ['csv', 'tsv', 'txt'] });
  if (path) await openDialog(TagImportDialog, { path });
}

const common = {
  view: 'files',
  menu: 'Tools',
  group: 'Tags',
  enabled: () => useFiles.getState().selected.size > 0,
} as const;

export default {
  inspectorTabs: [
    {
      id: 'tags',
      label: 'Tags',
      order: 10,
      component: ({ document }) => <TagsTab documents={[document]} />,
      several: TagsTab,
    },
  ],
  commands: [
    {
      ...common,
      id: 'tags.replace',
      label: 'Find and replace…',
      keys: ['Mod+Shift+F'],
      icon: Replace,
      run: async () => openDialog(ReplaceDialog, { documents: await loadDocuments(selectedPaths()) }),
    },
    {
      ...common,
      id: 'tags.fromNames',
      label: 'Tags from file names…',
      icon: TextCursorInput,
      run: async () => openDialog(FileNamesDialog, { documents: await loadDocuments(selectedPaths()) }),
    },
    { ...common, id: 'tags.export', label: 'Export tags as CSV…', icon: Download, run: exportTags },
    {
      ...common,
      id: 'tags.import',
      label: 'Import tags from CSV…',
      icon: Upload,
      enabled: () => useFiles.getState().rows.size > 0,
      run: importTags,
    },
  ],
} satisfies Contribution;
