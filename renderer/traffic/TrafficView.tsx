import * as Tabs from '@radix-ui/react-tabs';
import { Download, Eraser, Play, Pause, Settings2, X } from 'lucide-react';
import { useEffect, useState, type ReactNode } from 'react';
import { countOf } from '../../core/asf/units.js';
import { CommandButton } from '../app/CommandButton.js';
import { Button } from '../ui/Button.js';
import { openDialog } from '../ui/Dialog.js';
import { ErrorBoundary } from '../ui/ErrorBoundary.js';
import { Menu } from '../ui/Menu.js';
import { Notice } from '../ui/Notice.js';
import { baseName } from '../ui/paths.js';
import { Split } from '../ui/Split.js';
import { attempt, sentenceOf } from '../ui/toasts.js';
import { clearRows, exportRows } from './actions.js';
import { CacheBrowser } from './CacheBrowser.js';
import { Charts } from './Charts.js';
import { FilterBox } from './FilterBox.js';
import { LogNotes, LogsDialog } from './LogNotes.js';
import { ProxyBar } from './ProxyBar.js';
import { RequestDetails } from './RequestDetails.js';
import { RequestTable } from './RequestTable.js';
import { RuleList } from './RuleList.js';
import { loadConfig, showSource, useTraffic, type Tab } from './store.js';
import './traffic.css';

const TABS: Record<Tab, string> = { requests: 'Requests', charts: 'Charts', cache: 'Cache', rules: 'Rules' };
const EXPORTS = [
  { label: 'W3C log…', run: () => exportRows('w3c') },
  { label: 'JSON lines…', run: () => exportRows('json') },
  { label: 'CSV for spreadsheets…', run: () => exportRows('csv') },
];

function Problems(): ReactNode {
  const {
    status: { notice },
    configProblem,
  } = useTraffic();
  const [dismissed, setDismissed] = useState<number>();
  if (configProblem) return <Notice tone="error">{configProblem}. Saving the settings sets that file aside.</Notice>;
  if (!notice || notice.number === dismissed) return null;
  const lead = { failed: 'The proxy is not running: ', fault: 'The proxy had a fault: ', restarted: '' }[notice.kind];
  return (
    <Notice tone={notice.kind === 'failed' ? 'error' : 'warning'}>
      <div className="row">
        <span className="spacer">{sentenceOf(lead + notice.message)}</span>
        <Button icon={X} iconOnly onClick={() => setDismissed(notice.number)}>
          Dismiss
        </Button>
      </div>
    </Notice>
  );
}

function RecordsBar(): ReactNode {
  const { tab, source, logs, follow, paused } = useTraffic();
  const live = source === 'live';
  return (
    <div className="toolbar">
      {logs && (
        <select
          aria-label="Records shown"
          className="traffic-source"
          value={source}
          onChange={({ target }) => showSource(target.value === 'live' ? 'live' : 'files')}
        >
          <option value="live">Live traffic</option>
          <option value="files">
            {logs.paths.length === 1 ? baseName(logs.paths[0]!) : countOf(logs.paths.length, 'log')}
          </option>
        </select>
      )}
      <FilterBox key={source} />
      {tab === 'requests' && live && (
        <>
          <CommandButton id="traffic.follow" aria-pressed={follow}>
            Follow
          </CommandButton>
          <CommandButton id="traffic.pause" icon={paused ? Play : Pause}>
            {paused ? 'Resume' : 'Pause'}
          </CommandButton>
        </>
      )}
      {tab === 'requests' && <CommandButton id="traffic.columns" iconOnly />}
      {logs && !live && (
        <Button icon={Settings2} iconOnly onClick={() => void openDialog(LogsDialog, { logs })}>
          Encoding, time zone and bad lines
        </Button>
      )}
      <Button icon={live ? Eraser : X} iconOnly onClick={() => attempt(clearRows)}>
        {live ? 'Clear the list' : 'Close the log'}
      </Button>
      <CommandButton id="traffic.openLogs">Open logs…</CommandButton>
      <Menu items={() => EXPORTS}>
        <Button icon={Download}>Export</Button>
      </Menu>
    </div>
  );
}

function Requests(): ReactNode {
  const panes = [
    { id: 'table', minSize: 320, content: <RequestTable /> },
    { id: 'details', size: '32%', minSize: 260, content: <RequestDetails /> },
  ];
  return <Split id="traffic" panes={panes} />;
}

const PAGES = { requests: Requests, charts: Charts, cache: CacheBrowser, rules: RuleList };

export function TrafficView(): ReactNode {
  const { tab, source, logs, generation } = useTraffic();
  useEffect(() => attempt(loadConfig), []);
  const Page = PAGES[tab];
  const showsRecords = tab === 'requests' || tab === 'charts';
  return (
    <Tabs.Root className="pane traffic" value={tab} onValueChange={(next) => useTraffic.setState({ tab: next as Tab })}>
      <ProxyBar />
      <Problems />
      <div className="traffic-head">
        <Tabs.List className="tabs" aria-label="Traffic">
          {Object.entries(TABS).map(([id, label]) => (
            <Tabs.Trigger key={id} value={id}>
              {label}
            </Tabs.Trigger>
          ))}
        </Tabs.List>
        {showsRecords && <RecordsBar />}
      </div>
      {showsRecords && logs && source === 'files' && <LogNotes logs={logs} />}
      <Tabs.Content value={tab} className="pane" tabIndex={-1}>
        <ErrorBoundary key={`${tab} ${generation}`}>
          <Page />
        </ErrorBoundary>
      </Tabs.Content>
    </Tabs.Root>
  );
}
