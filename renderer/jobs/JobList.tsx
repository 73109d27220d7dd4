import type { ReactNode } from 'react';
import { formatDuration } from '../../core/asf/time.js';
import { Button } from '../ui/Button.js';
import { openDialog } from '../ui/Dialog.js';
import { attempt } from '../ui/toasts.js';
import { ResultsDialog } from './ResultsDialog.js';
import { isActive, type Job } from './store.js';

const STATES = { queued: 'Waiting', running: 'Running', done: 'Done', failed: 'Failed', cancelled: 'Cancelled' };
const STATE_CLASSES: Partial<Record<Job['state'], string>> = { done: 'success', failed: 'danger' };

function statusOf({ state, fraction, remainingMs }: Job): string {
  if (state !== 'running' || fraction === undefined) return STATES[state];
  return `${Math.round(fraction * 100)}%${remainingMs === undefined ? '' : `, ${formatDuration(remainingMs)} left`}`;
}

/** @param onAction called before a job's own action, so that a dialog can get out of its way */
export function JobList({ jobs, onAction }: { jobs: readonly Job[]; onAction?(): void }): ReactNode {
  return jobs.map((job) => (
    <section key={job.id} className="card field" aria-label={job.title}>
      <div className="row">
        <strong className="spacer truncate" title={job.title}>
          {job.title}
        </strong>
        <span className={`numeric ${STATE_CLASSES[job.state] ?? 'muted'}`}>{statusOf(job)}</span>
        {isActive(job) && <Button onClick={job.cancel}>{job.cancelLabel ?? 'Cancel'}</Button>}
        {job.results.length > 0 && <Button onClick={() => void openDialog(ResultsDialog, { job })}>Results</Button>}
        {job.action && (
          <Button
            onClick={() => {
              onAction?.();
              attempt(() => job.action?.run());
            }}
          >
            {job.action.label}
          </Button>
        )}
      </div>
      {job.state === 'running' && <progress value={job.fraction} aria-label="Progress" />}
      {job.detail && <p className="muted">{job.detail}</p>}
    </section>
  ));
}
