import { CircleX, Film, Music, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { formatDuration } from '../../core/asf/time.js';
import { formatBytes } from '../../core/asf/units.js';
import { FIELDS, type FieldTexts } from '../../core/edit/fields.js';
import type { FileRow } from '../../electron/api/documents.js';
import type { Column } from '../ui/Grid.js';
import { baseName, folderOf } from '../ui/paths.js';

/** A row with its unsaved edits showing. */
export type ShownRow = FileRow & { unsaved?: boolean };

export type FileColumn = Column<ShownRow> & { value(row: ShownRow): string | number };

function nameCell({ path, kind, error, warning, unsaved }: ShownRow): ReactNode {
  const Icon = error ? CircleX : warning ? TriangleAlert : kind === 'video' ? Film : Music;
  return (
    <span className="row" title={[path, error ?? warning].filter(Boolean).join('\n')}>
      <Icon
        size={14}
        className={error ? 'danger' : warning ? 'warning' : 'muted'}
        role="img"
        aria-label={error ? 'unreadable' : warning ? 'has a warning' : kind}
      />
      <span className="truncate">{baseName(path)}</span>
      {unsaved && <span className="unsaved-dot" role="img" aria-label="unsaved" />}
    </span>
  );
}

function textColumn(id: string, label: string, width: number, value: (row: ShownRow) => string): FileColumn {
  return { id, label, width, grow: width > 80 ? 1 : undefined, sortable: true, value, cell: value };
}

function tagColumn(id: keyof FieldTexts, width: number): FileColumn {
  return textColumn(id, FIELDS[id].label, width, (row) => row.tags?.[id] ?? '');
}

function numberColumn(id: 'durationMs' | 'size', label: string, format: (value: number) => string): FileColumn {
  return {
    id,
    label,
    width: 72,
    align: 'end',
    sortable: true,
    value: (row) => row[id] ?? 0,
    cell: (row) => (row[id] ? format(row[id]) : ''),
  };
}

export const FILE_COLUMNS: FileColumn[] = [
  {
    id: 'name',
    label: 'File',
    width: 185,
    grow: 2,
    sortable: true,
    value: (row) => baseName(row.path),
    cell: nameCell,
  },
  tagColumn('title', 125),
  numberColumn('durationMs', 'Length', formatDuration),
  tagColumn('artist', 120),
  tagColumn('album', 120),
  tagColumn('track', 60),
  tagColumn('year', 56),
  tagColumn('genre', 90),
  textColumn('codec', 'Codec', 190, (row) => row.codec ?? ''),
  numberColumn('size', 'Size', formatBytes),
  textColumn('folder', 'Folder', 220, (row) => folderOf(row.path)),
];
