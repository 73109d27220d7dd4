import { Activity, ArrowDownToLine, Columns3, FileText, FlaskConical, Settings } from 'lucide-react';
import type { Command, Contribution } from '../app/contributions.js';
import { openDialog } from '../ui/Dialog.js';
import { openLogs, toggleProxy, tryIt } from './actions.js';
import { ColumnsDialog } from './ColumnsDialog.js';
import { FILTER_ID } from './FilterBox.js';
import { ProxyStatusItem } from './ProxyBar.js';
import { SettingsDialog } from './SettingsDialog.js';
import { loadConfig, useTraffic, watchStatus } from './store.js';
import { TrafficView } from './TrafficView.js';

const group = 'Traffic';
const inView = { group, view: 'traffic' };
const showsLiveTable = (): boolean =>
  useTraffic.getState().source === 'live' && useTraffic.getState().tab === 'requests';

async function openSettings(): Promise<void> {
  await loadConfig();
  await openDialog(SettingsDialog, { config: useTraffic.getState().config! });
}

const commands: Command[] = [
  {
    group,
    id: 'traffic.toggle',
    label: 'Start or stop the proxy',
    menu: 'Play',
    keys: ['Mod+Shift+X'],
    run: toggleProxy,
  },
  {
    group,
    id: 'traffic.openLogs',
    label: 'Open logs…',
    menu: 'File',
    keys: ['Mod+Shift+L'],
    icon: FileText,
    run: openLogs,
  },
  {
    ...inView,
    id: 'traffic.try',
    label: 'Try it',
    keys: ['T'],
    icon: FlaskConical,
    enabled: () => !useTraffic.getState().trying,
    run: tryIt,
  },
  { ...inView, id: 'traffic.settings', label: 'Proxy settings…', keys: ['Mod+,'], icon: Settings, run: openSettings },
  {
    ...inView,
    id: 'traffic.filter',
    label: 'Filter requests',
    keys: ['Mod+F', '/'],
    run: () => document.getElementById(FILTER_ID)?.focus(),
  },
  {
    ...inView,
    id: 'traffic.follow',
    label: 'Follow new requests',
    keys: ['F'],
    icon: ArrowDownToLine,
    enabled: showsLiveTable,
    run: () =>
      useTraffic.setState(({ follow }) =>
        follow ? { follow: false } : { follow: true, sort: undefined, paused: false },
      ),
  },
  {
    ...inView,
    id: 'traffic.pause',
    label: 'Pause or resume the list',
    keys: ['P'],
    enabled: showsLiveTable,
    run: () => useTraffic.setState(({ paused }) => ({ paused: !paused })),
  },
  {
    ...inView,
    id: 'traffic.columns',
    label: 'Choose columns…',
    keys: ['C'],
    icon: Columns3,
    run: () => openDialog(ColumnsDialog, {}),
  },
];

export default {
  views: [{ id: 'traffic', label: 'Traffic', order: 50, icon: Activity, component: TrafficView }],
  statusItems: [ProxyStatusItem],
  starters: [() => void watchStatus().catch(() => undefined)],
  commands,
} satisfies Contribution;
