// Who is connected now, and who has been.
import * as Tabs from '@radix-ui/react-tabs';
import { History, Unplug, Users } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { formatDuration } from '../../core/asf/time.js';
import { formatBitrate, formatBytes } from '../../core/asf/units.js';
import { decodeLoosely } from '../../core/net/urls.js';
import type { NetworkStatus } from '../../electron/api/network/servers.js';
import { Button } from '../ui/Button.js';
import { EmptyState } from '../ui/EmptyState.js';
import { Grid, type Column } from '../ui/Grid.js';
import { attempt } from '../ui/toasts.js';
import { SERVER_LABELS, serversApi, useServers } from './servers.js';

type Client = NetworkStatus['clients'][number];
type Play = NetworkStatus['plays'][number];

const LEVELS = { all: '', 'key-frames': ', key frames only', off: ', off' };
const RESULTS: Record<string, string> = {
  200: 'Played',
  206: 'Part sent',
  210: 'Reconnected',
  304: 'Unchanged',
  404: 'Not found',
  408: 'Client left',
  415: 'Not streamable',
  500: 'Failed',
  503: 'Server full',
};

const keyOf = ({ server, id }: Client): string => `${server} ${id}`;
const disconnect = ({ server, id }: Client): void => attempt(() => serversApi.call('disconnect', { server, id }));
const contentOf = (server: Client['server'], path: string): string =>
  server === 'broadcast' ? SERVER_LABELS.broadcast : path.slice(1);

function Streams({ client: { streams, state } }: { client: Client }): ReactNode {
  if (state !== 'playing') return <span className="muted">{state === 'paused' ? 'Paused' : 'Downloading'}</span>;
  return streams.map(({ number, type, name, bitrate, level, thinned }) => (
    <span
      key={number}
      className="badge client-stream"
      data-level={level}
      data-thinned={thinned}
      title={`Stream ${number}: ${name ?? type}, ${formatBitrate(bitrate)}${LEVELS[level]}${thinned ? ' for lack of bandwidth' : ''}`}
    >
      {type}
      {LEVELS[level]}
    </span>
  ));
}

const CLIENT_COLUMNS: Column<Client>[] = [
  { id: 'address', label: 'Client', width: 90, grow: 1, cell: ({ address }) => address },
  { id: 'agent', label: 'Player', width: 90, grow: 2, cell: ({ agent }) => agent },
  {
    id: 'protocol',
    label: 'Protocol',
    width: 76,
    cell: ({ protocol, transport }) => `${protocol}${transport === 'UDP' ? ' UDP' : ''}`,
  },
  { id: 'content', label: 'Content', width: 90, grow: 2, cell: ({ server, path }) => contentOf(server, path) },
  { id: 'streams', label: 'Streams', width: 130, grow: 3, cell: (client) => <Streams client={client} /> },
  { id: 'bitrate', label: 'Bit rate', width: 92, align: 'end', cell: ({ bitrate }) => formatBitrate(bitrate) },
  { id: 'position', label: 'Position', width: 68, align: 'end', cell: ({ positionMs }) => formatDuration(positionMs) },
  { id: 'sent', label: 'Sent', width: 72, align: 'end', cell: ({ bytesSent }) => formatBytes(bytesSent) },
];

const PLAY_COLUMNS: Column<Play>[] = [
  {
    id: 'time',
    label: 'Started',
    width: 100,
    cell: ({ record }) => new Date(`${record.date}T${record.time}Z`).toLocaleTimeString(),
  },
  { id: 'address', label: 'Client', width: 90, grow: 1, cell: ({ record }) => record['c-ip'] },
  { id: 'agent', label: 'Player', width: 90, grow: 2, cell: ({ record }) => record['cs(User-Agent)'] },
  { id: 'protocol', label: 'Protocol', width: 70, cell: ({ record }) => record.protocol },
  {
    id: 'content',
    label: 'Content',
    width: 90,
    grow: 2,
    cell: ({ server, record }) => contentOf(server, decodeLoosely(record['cs-uri-stem'])),
  },
  {
    id: 'result',
    label: 'Result',
    width: 130,
    cell: ({ record }) => `${record['c-status']} ${RESULTS[record['c-status']] ?? ''}`,
  },
  {
    id: 'length',
    label: 'Length',
    width: 64,
    align: 'end',
    cell: ({ record }) => formatDuration((Number(record['x-duration']) || 0) * 1000),
  },
  {
    id: 'sent',
    label: 'Sent',
    width: 72,
    align: 'end',
    cell: ({ record }) => formatBytes(Number(record['sc-bytes']) || 0),
  },
];

function Connected(): ReactNode {
  const clients = useServers((servers) => servers.clients);
  const [selected, select] = useState<string>();
  const index = clients.findIndex((client) => keyOf(client) === selected);
  const client = clients[index];
  if (clients.length === 0) {
    return (
      <EmptyState icon={Users} title="Nobody is connected">
        Share a folder or start a broadcast, then open one of its addresses in VLC, FFmpeg or MPlayer.
      </EmptyState>
    );
  }
  return (
    <>
      <Grid
        label="Clients"
        rows={clients}
        columns={CLIENT_COLUMNS}
        keyOf={keyOf}
        activeIndex={index}
        onSelect={(row) => select(keyOf(row))}
        onKeyDown={(event) => event.key === 'Delete' && client && disconnect(client)}
      />
      <div className="toolbar bottom">
        <span className="spacer muted numeric">
          Sending {formatBitrate(clients.reduce((sum, each) => sum + each.bitrate, 0))} in all
        </span>
        <Button
          icon={Unplug}
          variant="quiet"
          title="Disconnect (Delete)"
          disabled={!client}
          onClick={() => client && disconnect(client)}
        >
          Disconnect
        </Button>
      </div>
    </>
  );
}

function Finished(): ReactNode {
  const plays = useServers((servers) => servers.plays);
  if (plays.length > 0) return <Grid label="Finished plays" rows={plays} columns={PLAY_COLUMNS} />;
  return (
    <EmptyState icon={History} title="No plays yet">
      Each play appears here when it ends. To keep them, choose a log file under “Ports and options”.
    </EmptyState>
  );
}

export function Clients(): ReactNode {
  const count = useServers((servers) => servers.clients.length);
  return (
    <Tabs.Root className="pane" defaultValue="connected">
      <Tabs.List className="tabs" aria-label="Clients">
        <Tabs.Trigger value="connected">Connected {count > 0 && <span className="badge">{count}</span>}</Tabs.Trigger>
        <Tabs.Trigger value="finished">Finished</Tabs.Trigger>
      </Tabs.List>
      <Tabs.Content value="connected" className="pane" tabIndex={-1}>
        <Connected />
      </Tabs.Content>
      <Tabs.Content value="finished" className="pane" tabIndex={-1}>
        <Finished />
      </Tabs.Content>
    </Tabs.Root>
  );
}
