import { CloudDownload, Database, FilePen, Pin, PinOff, Trash2 } from 'lucide-react';
import { useCallback, useState, type ReactNode } from 'react';
import { countOf, formatBytes } from '../../core/asf/units.js';
import { decodeLoosely } from '../../core/net/urls.js';
import type { CacheEntryInfo } from '../../core/proxy/model.js';
import { openPaths } from '../files/open.js';
import { Button } from '../ui/Button.js';
import { askToConfirm, openDialog } from '../ui/Dialog.js';
import { EmptyState } from '../ui/EmptyState.js';
import { Grid, type Column, type SelectGesture, type Sort } from '../ui/Grid.js';
import { attempt, toast } from '../ui/toasts.js';
import { PrefetchDialog } from './PrefetchDialog.js';
import { proxyApi, useTraffic } from './store.js';
import { usePolled } from './usePolled.js';

const UNITS = [
  ['d', 86_400],
  ['h', 3600],
  ['min', 60],
] as const;

function span(ms: number): string {
  const seconds = Math.max(0, ms / 1000);
  const [unit, size] = UNITS.find(([, each]) => seconds >= 2 * each) ?? ['s', 1];
  return `${Math.floor(seconds / size)} ${unit}`;
}

function expiryOf({ downloading, size, expiresAt }: CacheEntryInfo): ReactNode {
  if (downloading)
    return `downloading${downloading.expectedSize ? ` ${Math.floor((100 * size) / downloading.expectedSize)}%` : ''}`;
  return expiresAt > Date.now() ? `in ${span(expiresAt - Date.now())}` : <span className="warning">expired</span>;
}

const COLUMNS: (Column<CacheEntryInfo> & { id: keyof CacheEntryInfo })[] = [
  {
    id: 'pinned',
    label: 'Pinned',
    width: 70,
    cell: ({ pinned }) => pinned && <Pin size={14} className="traffic-pin" role="img" aria-label="pinned" />,
  },
  { id: 'url', label: 'URL', width: 240, grow: 1, cell: ({ url }) => decodeLoosely(url) },
  {
    id: 'kind',
    label: 'Kind',
    width: 180,
    cell: ({ kind, type }) => (kind === 'stream' ? 'Stream' : `HTTP ${type.split(';')[0]}`),
  },
  { id: 'size', label: 'Size', width: 90, align: 'end', cell: ({ size }) => formatBytes(size) },
  { id: 'storedAt', label: 'Age', width: 80, align: 'end', cell: ({ storedAt }) => span(Date.now() - storedAt) },
  { id: 'expiresAt', label: 'Expires', width: 140, align: 'end', cell: expiryOf },
  {
    id: 'usedAt',
    label: 'Last used',
    width: 110,
    align: 'end',
    cell: ({ usedAt }) => `${span(Date.now() - usedAt)} ago`,
  },
];

const isMedia = ({ kind, type, url, downloading }: CacheEntryInfo): boolean =>
  !downloading && (kind === 'stream' || /x-ms-(asf|wm)/.test(type) || /\.(asf|wm[av])($|\?)/i.test(url));

async function openInEditor(entry: CacheEntryInfo): Promise<void> {
  if (!isMedia(entry)) return;
  await openPaths([await proxyApi.call('copy', { id: entry.id })]);
  toast('This is a copy, so your edits do not change what the proxy serves');
}

function sorted(entries: CacheEntryInfo[], { id, descending }: Sort): CacheEntryInfo[] {
  const keyOf = (entry: CacheEntryInfo): string | number => entry[id as 'url' | 'size'];
  return entries.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : Number(keyOf(a) > keyOf(b))) * (descending ? -1 : 1));
}

export function CacheBrowser(): ReactNode {
  const { config, status } = useTraffic();
  const [text, setText] = useState('');
  const [sort, setSort] = useState<Sort>({ id: 'storedAt', descending: true });
  const [picked, setPicked] = useState<{ ids: string[]; active?: string; anchor?: string }>({ ids: [] });
  const [changes, setChanges] = useState(0);
  const load = useCallback(
    (signal: AbortSignal) => (void [changes, config], proxyApi.call('cache', text, signal)),
    [text, changes, config],
  );
  const { value, error } = usePolled(load, status.state === 'running' ? 1000 : undefined);
  const entries = sorted(value?.entries ?? [], sort);
  const pickedIds = new Set(picked.ids);
  const chosen = entries.filter(({ id }) => pickedIds.has(id));
  const [ids, pinned] = [chosen.map(({ id }) => id), chosen.length > 0 && chosen.every((entry) => entry.pinned)];
  const change = (work: () => Promise<unknown>): void =>
    attempt(() => work().finally(() => setChanges((count) => count + 1)));

  function select({ id }: CacheEntryInfo, index: number, { range, toggle }: SelectGesture): void {
    const anchor = entries.findIndex((entry) => entry.id === picked.anchor);
    if (range && anchor >= 0) {
      const between = entries.slice(Math.min(anchor, index), Math.max(anchor, index) + 1);
      return setPicked({ ...picked, active: id, ids: between.map((entry) => entry.id) });
    }
    const toggled = pickedIds.has(id) ? ids.filter((each) => each !== id) : [...ids, id];
    setPicked({ ids: toggle ? toggled : [id], active: id, anchor: id });
  }

  async function purgeAll(): Promise<void> {
    const message =
      'Everything but the pinned entries is deleted, and will be fetched again when a client asks for it.';
    if (await askToConfirm({ title: 'Empty the cache?', message, action: 'Empty', danger: true }))
      await proxyApi.call('purge', 'unpinned');
  }

  const purge = (): void => change(() => proxyApi.call('purge', ids));
  const quota = (config?.quotaMegabytes ?? 0) * 1e6;
  return (
    <div className="pane">
      <div className="toolbar">
        <input
          type="search"
          className="spacer"
          aria-label="Filter the cache"
          placeholder="Filter by URL"
          value={text}
          onChange={(event) => setText(event.target.value)}
        />
        <Button
          icon={FilePen}
          disabled={chosen.length !== 1 || !isMedia(chosen[0]!)}
          onClick={() => attempt(() => openInEditor(chosen[0]!))}
        >
          Open in the editor
        </Button>
        <Button
          icon={pinned ? PinOff : Pin}
          disabled={ids.length === 0}
          onClick={() => change(() => proxyApi.call('pin', { ids, pinned: !pinned }))}
        >
          {pinned ? 'Unpin' : 'Pin'}
        </Button>
        <Button icon={Trash2} disabled={ids.length === 0} onClick={purge}>
          Purge
        </Button>
        <Button icon={CloudDownload} onClick={() => void openDialog(PrefetchDialog, {})}>
          Prefetch…
        </Button>
        <Button disabled={!value?.usedBytes} onClick={() => change(purgeAll)}>
          Empty…
        </Button>
      </div>
      {entries.length > 0 ? (
        <Grid
          label="Cache"
          rows={entries}
          columns={COLUMNS.map((column) => ({ ...column, sortable: true }))}
          keyOf={({ id }) => id}
          activeIndex={entries.findIndex(({ id }) => id === picked.active)}
          isSelected={({ id }) => pickedIds.has(id)}
          onSelect={select}
          onActivate={(entry) => attempt(() => openInEditor(entry))}
          onKeyDown={(event) => event.key === 'Delete' && purge()}
          sort={sort}
          onSort={setSort}
        />
      ) : (
        (value ?? error) && (
          <EmptyState
            icon={Database}
            title={error ? 'The cache cannot be read' : text ? 'No entry matches' : 'The cache is empty'}
          >
            {error ??
              (!text &&
                'What players fetch through the proxy is kept here, where its origin allows that. Prefetch stores it ahead of time.')}
          </EmptyState>
        )
      )}
      {value && (
        <div className="toolbar bottom muted numeric">
          <span>
            {countOf(value.count, 'entry', 'entries')}
            {value.count > entries.length &&
              `, of which the ${entries.length.toLocaleString('en')} used last are listed`}
          </span>
          <span className="spacer truncate">· {config?.cache}</span>
          <progress className="traffic-quota" aria-label="Quota used" value={value.usedBytes} max={quota || 1} />
          {formatBytes(value.usedBytes)} of {formatBytes(quota)}
        </div>
      )}
    </div>
  );
}
