import type { ReactNode } from 'react';
import { JobList } from '../jobs/JobList.js';
import { useJobs } from '../jobs/store.js';
import { isCreation } from './api.js';

export function QueuedJobs({ empty }: { empty?: string }): ReactNode {
  const jobs = useJobs().filter(isCreation);
  if (jobs.length === 0 && !empty) return null;
  return (
    <div className="field" role="group" aria-label="Queue">
      <h3>Queue</h3>
      {jobs.length > 0 ? <JobList jobs={jobs} /> : <p className="muted">{empty}</p>}
    </div>
  );
}
