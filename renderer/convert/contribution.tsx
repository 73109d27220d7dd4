import { FileOutput, FolderOutput } from 'lucide-react';
import type { Contribution } from '../app/contributions.js';
import { selectedPaths } from '../files/store.js';
import { listedPaths, TOOL } from '../tools/jobs.js';
import { openDialog } from '../ui/Dialog.js';
import { ConvertDialog } from './ConvertDialog.js';

export default {
  commands: [
    {
      ...TOOL,
      id: 'convert.selected',
      label: 'Convert…',
      keys: ['Mod+E'],
      icon: FileOutput,
      enabled: () => selectedPaths().length > 0,
      run: () => openDialog(ConvertDialog, { paths: selectedPaths() }),
    },
    {
      ...TOOL,
      id: 'convert.all',
      label: 'Convert all listed files…',
      keys: ['Mod+Shift+E'],
      icon: FolderOutput,
      enabled: () => listedPaths().length > Math.max(1, selectedPaths().length),
      run: () => openDialog(ConvertDialog, { paths: listedPaths() }),
    },
  ],
} satisfies Contribution;
