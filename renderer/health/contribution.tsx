import { Bandage, ScanSearch, ShieldCheck } from 'lucide-react';
import type { Contribution } from '../app/contributions.js';
import { selectedPaths, showInspectorTab } from '../files/store.js';
import { listedPaths, TOOL } from '../tools/jobs.js';
import { checkFiles, repair } from './actions.js';
import { HealthTab, SeveralHealthTab } from './HealthTab.js';

function checkSelected(decode: boolean): Promise<void> {
  showInspectorTab('health');
  return checkFiles(selectedPaths(), decode);
}

const hasSelection = (): boolean => selectedPaths().length > 0;

export default {
  inspectorTabs: [{ id: 'health', label: 'Health', order: 60, component: HealthTab, several: SeveralHealthTab }],
  commands: [
    {
      ...TOOL,
      id: 'health.check',
      label: 'Check',
      keys: ['Mod+K'],
      icon: ShieldCheck,
      enabled: hasSelection,
      run: () => checkSelected(false),
    },
    {
      ...TOOL,
      id: 'health.decode',
      label: 'Check by decoding everything',
      icon: ScanSearch,
      enabled: hasSelection,
      run: () => checkSelected(true),
    },
    {
      ...TOOL,
      id: 'health.checkAll',
      label: 'Check all listed files',
      keys: ['Mod+Shift+K'],
      icon: ShieldCheck,
      enabled: () => listedPaths().length > Math.max(1, selectedPaths().length),
      run: () => checkFiles(listedPaths(), false),
    },
    {
      ...TOOL,
      id: 'health.repair',
      label: 'Repair…',
      icon: Bandage,
      enabled: () => selectedPaths().length === 1,
      run: () => repair(selectedPaths()[0]!),
    },
  ],
} satisfies Contribution;
