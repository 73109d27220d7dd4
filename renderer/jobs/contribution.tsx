import { ListChecks } from 'lucide-react';
import type { ReactNode } from 'react';
import { CommandButton } from '../app/CommandButton.js';
import type { Contribution } from '../app/contributions.js';
import { Button } from '../ui/Button.js';
import { Dialog, openDialog, type DialogProps } from '../ui/Dialog.js';
import { JobList } from './JobList.js';
import { clearFinishedJobs, isActive, useJobs } from './store.js';

function JobsDialog({ close }: DialogProps): ReactNode {
  const jobs = useJobs();
  const clear = (
    <Button disabled={jobs.every(isActive)} onClick={clearFinishedJobs}>
      Clear finished
    </Button>
  );
  return (
    <Dialog title="Jobs" close={close} size="wide" actions={clear}>
      {jobs.length === 0 && <p className="muted">Saves and other long work appear here, with their results.</p>}
      <JobList jobs={jobs} onAction={close} />
    </Dialog>
  );
}

function JobsStatus(): ReactNode {
  const active = useJobs().filter(isActive);
  const fraction = active.find((job) => job.state === 'running')?.fraction;
  return (
    <CommandButton id="jobs.show" variant="quiet">
      Jobs
      {active.length > 0 && (
        <span className="badge">
          {active.length} active{fraction !== undefined && `, ${Math.round(fraction * 100)}%`}
        </span>
      )}
    </CommandButton>
  );
}

export default {
  statusItems: [JobsStatus],
  unsavedWork: [() => useJobs.getState().some(isActive)],
  commands: [
    {
      id: 'jobs.show',
      label: 'Jobs',
      menu: 'View',
      group: 'App',
      keys: ['Mod+J'],
      icon: ListChecks,
      run: () => openDialog(JobsDialog, {}),
    },
  ],
} satisfies Contribution;
