import type { ReactNode } from 'react';
import type { Change } from '../../core/edit/changes.js';
import { Grid, type Column } from '../ui/Grid.js';
import { baseName } from '../ui/paths.js';

/** A change to a file, or the reason why an edit passed it over. */
export type FileChange = { path: string; problem?: string } & Change;

function shown(text: string | undefined, absent: string): ReactNode {
  return text || <i className="muted">{text === undefined ? absent : 'empty'}</i>;
}

const COLUMNS: Column<FileChange>[] = [
  { id: 'file', label: 'File', width: 130, grow: 3, cell: ({ path }) => <span title={path}>{baseName(path)}</span> },
  { id: 'subject', label: 'What', width: 110, grow: 2, cell: ({ subject }) => subject },
  {
    id: 'before',
    label: 'Before',
    width: 130,
    grow: 3,
    cell: ({ before, problem }) => !problem && shown(before, 'none'),
  },
  {
    id: 'after',
    label: 'After',
    width: 130,
    grow: 4,
    cell: ({ after, problem }) =>
      problem ? (
        <span className="danger" title={problem}>
          {problem}
        </span>
      ) : (
        shown(after, 'removed')
      ),
  },
];

export function ChangeTable({ changes }: { changes: readonly FileChange[] }): ReactNode {
  return <Grid label="Changes" rows={changes} columns={COLUMNS} />;
}
