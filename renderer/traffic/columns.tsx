// How each field of a record looks in the table.
import type { ReactNode } from 'react';
import { formatBitrate, formatBytes } from '../../core/asf/units.js';
import { LOG_FIELD_DESCRIPTIONS } from '../../core/log/fields.js';
import { isServedFromCache, valueIn, type LogRow } from '../../core/log/row.js';
import { decodeLoosely } from '../../core/net/urls.js';
import type { Column } from '../ui/Grid.js';

export const DEFAULT_FIELDS = [
  'time',
  'c-ip',
  'c-status',
  'x-cache',
  'x-policy',
  'protocol',
  'cs-uri-stem',
  'sc-bytes',
  'cs(User-Agent)',
];

export const FIELD_DESCRIPTIONS: Readonly<Record<string, string | undefined>> = {
  ...LOG_FIELD_DESCRIPTIONS,
  'x-cache': "The cache's verdict: hit, miss, revalidated, changed, shared or stale",
  'x-policy': 'What the proxy did about a miss',
  'x-state': 'Whether the request is still under way',
  'x-error': 'Why the request failed or was refused',
};

type Look = Partial<Omit<Column<LogRow>, 'cell'>> & { show?(value: string, row: LogRow): ReactNode };

export function Verdict({ value }: { value: string }): ReactNode {
  return (
    <span className="badge verdict" data-served={isServedFromCache(value)}>
      {value}
    </span>
  );
}

function showStatus(value: string, row: LogRow): ReactNode {
  if (row['x-state'] === 'active') return <span className="traffic-active">active</span>;
  return <span className={value === '408' ? 'muted' : Number(value) >= 400 ? 'danger' : undefined}>{value}</span>;
}

const bytes = (label: string): Look => ({
  label,
  width: 76,
  align: 'end',
  show: (value) => formatBytes(Number(value)),
});
const spaced = (value: string): string => value.replaceAll('_', ' ');

const LOOKS = new Map<string, Look>(
  Object.entries({
    date: { label: 'Date', width: 96 },
    time: { label: 'Time (UTC)', width: 94 },
    'c-ip': { label: 'Client', width: 108 },
    'c-status': { label: 'Status', width: 68, show: showStatus },
    'x-cache': { label: 'Cache', width: 94, show: (value) => <Verdict value={value} /> },
    'x-policy': { label: 'Policy', width: 84 },
    'x-error': { label: 'Error', width: 200, grow: 2, show: spaced },
    protocol: { label: 'Protocol', width: 76 },
    'cs-uri-stem': { label: 'Path', width: 130, grow: 3, show: decodeLoosely },
    'cs-url': { label: 'URL', width: 220, grow: 3 },
    's-content-path': { label: 'Source', width: 220, grow: 3 },
    'cs(User-Agent)': { label: 'Player', width: 110, grow: 2, show: spaced },
    'sc-bytes': bytes('Sent'),
    'c-bytes': bytes('Received'),
    filesize: bytes('Size'),
    'x-duration': { label: 'Seconds', width: 80, align: 'end' },
    avgbandwidth: { label: 'Bit rate', width: 96, align: 'end', show: (value) => formatBitrate(Number(value)) },
  } satisfies Record<string, Look>),
);

/** @param rowAt undefined while that row is on its way */
export function columnFor(field: string, rowAt: (position: number) => LogRow | undefined): Column<number> {
  const { show, ...look } = LOOKS.get(field) ?? {};
  return {
    label: field,
    width: Math.max(90, field.length * 7 + 34),
    ...look,
    id: field,
    sortable: true,
    cell(position) {
      const row = rowAt(position);
      const value = row ? valueIn(row, field) : '-';
      return row && (value !== '-' || field === 'c-status') ? (show?.(value, row) ?? value) : '';
    },
  };
}
