import type { ReactNode } from 'react';
import { Dialog, type DialogProps } from '../ui/Dialog.js';
import { Grid, type Column } from '../ui/Grid.js';
import { baseName } from '../ui/paths.js';
import type { FileResult, Job } from './store.js';

const OUTCOMES = {
  failed: { label: 'Failed', className: 'danger' },
  skipped: { label: 'Skipped', className: 'muted' },
  done: { label: 'Done', className: 'success' },
};

const COLUMNS: Column<FileResult>[] = [
  { id: 'file', label: 'File', width: 180, grow: 1, cell: ({ path }) => <span title={path}>{baseName(path)}</span> },
  {
    id: 'outcome',
    label: 'Result',
    width: 80,
    cell: ({ outcome }) => <span className={OUTCOMES[outcome].className}>{OUTCOMES[outcome].label}</span>,
  },
  { id: 'message', label: 'Details', width: 300, grow: 3, cell: ({ message }) => message },
];

/** Each file's result in a batch, failures first. */
export function ResultsDialog({ job, close }: { job: Job } & DialogProps): ReactNode {
  const rows = Object.keys(OUTCOMES).flatMap((outcome) => job.results.filter((result) => result.outcome === outcome));
  return (
    <Dialog title={job.title} close={close} size="large">
      {job.detail && <p>{job.detail}</p>}
      <Grid label="Results" rows={rows} columns={COLUMNS} />
    </Dialog>
  );
}
