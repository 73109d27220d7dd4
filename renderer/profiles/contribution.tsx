import {
  Clapperboard,
  Copy,
  FilePlus2,
  FileOutput,
  FlaskConical,
  FolderOpen,
  Redo2,
  Save,
  SlidersHorizontal,
  Trash2,
  Undo2,
} from 'lucide-react';
import type { ReactNode } from 'react';
import { createProfile } from '../../core/profile/streams.js';
import type { Command, Contribution, DocumentProps } from '../app/contributions.js';
import { showView } from '../app/store.js';
import { encodeWithProfile } from '../create/encode-store.js';
import { TrialDialog } from '../create/TrialDialog.js';
import { editDocuments } from '../editor/documents.js';
import { selectedPaths } from '../files/store.js';
import { ASF_EXTENSIONS, choosePath } from '../ui/choose.js';
import { askToConfirm, openDialog } from '../ui/Dialog.js';
import { Priorities } from './Priorities.js';
import { ProfilesView } from './ProfilesView.js';
import {
  addProfile,
  copyOf,
  importProfile,
  isUnsaved,
  loadLibrary,
  removeEntry,
  saveEntry,
  selectedEntry,
  selectEntry,
  titleOf,
  travelProfile,
  useProfileLibrary,
} from './store.js';

function FilePriorities({ document }: DocumentProps): ReactNode {
  const { path, streams, exclusions, contents, computed } = document;
  if (streams.length < 2 && contents.priorities.length === 0) return null;
  const source = {
    streams,
    exclusions,
    priorities: contents.priorities,
    properties: { maxBitrate: Number(computed.Bitrate) },
  };
  return (
    <Priorities
      source={source}
      onChange={(priorities) => editDocuments([path], 'Change stream priorities', () => ({ priorities }))}
    />
  );
}

async function showProfileOf(path: string | undefined): Promise<void> {
  if (!path) return;
  selectEntry(await importProfile(path));
  showView('profiles');
}

async function saveAs(): Promise<void> {
  const entry = selectedEntry();
  const defaultPath =
    entry.file?.own === false ? entry.file.path : `${titleOf(entry).replace(/[\\/:*?"<>|]/g, ' ')}.prx`;
  const path = await choosePath({ kind: 'save', title: 'Save the profile', defaultPath, extensions: ['prx'] });
  if (path) await saveEntry(entry, path);
}

async function remove(): Promise<void> {
  const entry = selectedEntry();
  const message = entry.file?.own
    ? 'Its file is deleted, which cannot be undone.'
    : 'The changes that are not saved will be lost.';
  const question = { title: `Remove ${titleOf(entry)}?`, message, action: 'Remove', danger: true };
  const losesWork = entry.file?.own || (isUnsaved(entry) && entry.past.length > 0);
  if (!losesWork || (await askToConfirm(question))) await removeEntry(entry);
}

const commands: Omit<Command, 'group'>[] = [
  {
    id: 'profiles.new',
    label: 'New profile',
    menu: 'File',
    keys: ['Mod+Alt+N'],
    icon: FilePlus2,
    run: () => addProfile(createProfile({ name: 'New profile' })),
  },
  {
    id: 'profiles.open',
    label: 'Open a profile…',
    menu: 'File',
    keys: ['Mod+Alt+O'],
    icon: FolderOpen,
    run: async () =>
      showProfileOf(
        await choosePath({
          kind: 'file',
          title: 'Open a profile, or take it from a media file',
          extensions: ['prx', ...ASF_EXTENSIONS],
        }),
      ),
  },
  {
    id: 'profiles.save',
    label: 'Save profile',
    menu: 'File',
    keys: ['Mod+S'],
    icon: Save,
    enabled: () => isUnsaved(selectedEntry()),
    run: () => saveEntry(selectedEntry()),
  },
  {
    id: 'profiles.saveAs',
    label: 'Save profile as…',
    menu: 'File',
    keys: ['Mod+Shift+S'],
    icon: FileOutput,
    run: saveAs,
  },
  {
    id: 'profiles.duplicate',
    label: 'Duplicate profile',
    icon: Copy,
    run: () => addProfile(copyOf(selectedEntry().present)),
  },
  { id: 'profiles.remove', label: 'Remove profile', icon: Trash2, enabled: () => !selectedEntry().preset, run: remove },
  { id: 'profiles.undo', label: 'Undo', keys: ['Mod+Z'], icon: Undo2, run: () => travelProfile('undo') },
  { id: 'profiles.redo', label: 'Redo', keys: ['Mod+Shift+Z', 'Mod+Y'], icon: Redo2, run: () => travelProfile('redo') },
  {
    id: 'profiles.test',
    label: 'Test encode…',
    icon: FlaskConical,
    run: () => openDialog(TrialDialog, { profile: selectedEntry().present }),
  },
  {
    id: 'profiles.encode',
    label: 'Encode with it',
    keys: ['Mod+E'],
    icon: Clapperboard,
    run: () => encodeWithProfile(selectedEntry().id),
  },
];

export default {
  views: [{ id: 'profiles', label: 'Profiles', order: 20, icon: SlidersHorizontal, component: ProfilesView }],
  streamPanels: [FilePriorities],
  starters: [loadLibrary],
  // A profile that was only extracted or copied can be made again.
  unsavedWork: [
    () =>
      useProfileLibrary.getState().entries.some((entry) => isUnsaved(entry) && (!!entry.file || entry.past.length > 0)),
  ],
  commands: [
    ...commands.map((command) => ({ ...command, view: 'profiles', group: 'Profiles' })),
    {
      id: 'profiles.extract',
      label: 'Extract the profile',
      menu: 'Tools',
      group: 'Encoding',
      view: 'files',
      icon: SlidersHorizontal,
      enabled: () => selectedPaths().length === 1,
      run: () => showProfileOf(selectedPaths()[0]),
    },
  ],
} satisfies Contribution;
