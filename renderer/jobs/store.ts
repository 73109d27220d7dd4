// The one queue for long work. Jobs run in turn, show progress and can be cancelled.
import { create } from 'zustand';
import { isCancellation, sentenceOf, toast } from '../ui/toasts.js';

export interface FileResult {
  path: string;
  outcome: 'done' | 'skipped' | 'failed';
  message: string;
}

export interface JobControls {
  signal: AbortSignal;
  /** From 0 to 1; undefined when it cannot be told. */
  progress(fraction: number | undefined, detail?: string): void;
  /** One file's result in a batch. */
  report(result: FileResult): void;
}

export interface JobSpec {
  title: string;
  /** Starts at once beside the others, for what must not wait, such as a save or a recording. */
  immediate?: boolean;
  /** No toast when it ends: the caller tells the user. */
  quiet?: boolean;
  /** For work that keeps what it has when it is cancelled, such as a recording. */
  cancelLabel?: string;
  /** May return a sentence about the result, whether that is bad news, and something to do with it. */
  run(
    controls: JobControls,
  ): Promise<{ summary?: string; bad?: boolean; action?: { label: string; run(): unknown } } | void>;
}

export interface Job {
  id: number;
  title: string;
  state: 'queued' | 'running' | 'done' | 'failed' | 'cancelled';
  fraction?: number;
  detail?: string;
  remainingMs?: number;
  results: FileResult[];
  action?: { label: string; run(): unknown };
  cancelLabel?: string;
  cancel(): void;
}

const KEPT_FINISHED = 30;
/** Progress may be reported far more often than it is worth drawing. */
const PROGRESS_MS = 100;

export const useJobs = create<Job[]>(() => []);
let lastId = 0;
let queue: Promise<unknown> = Promise.resolve();

export const isActive = (job: Job): boolean => job.state === 'queued' || job.state === 'running';

export function clearFinishedJobs(): void {
  useJobs.setState((jobs) => jobs.filter(isActive), true);
}

/** Resolves with the job once it has ended, however it ended. */
export function enqueueJob({ title, immediate, quiet, cancelLabel, run }: JobSpec): Promise<Job> {
  const controller = new AbortController();
  const { signal } = controller;
  let job: Job = { id: ++lastId, title, cancelLabel, state: 'queued', results: [], cancel: () => controller.abort() };
  const update = (change: Partial<Job>): Job => {
    job = { ...job, ...change };
    useJobs.setState((jobs) => jobs.map((each) => (each.id === job.id ? job : each)), true);
    return job;
  };
  signal.addEventListener('abort', () => job.state === 'queued' && update({ state: 'cancelled' }));
  useJobs.setState((jobs) => [job, ...jobs.filter((each, i) => isActive(each) || i < KEPT_FINISHED)], true);

  async function start(): Promise<Job> {
    if (signal.aborted) return job;
    const started = Date.now();
    let shown = 0;
    const progress = (fraction: number | undefined, detail?: string): void => {
      if (Date.now() - shown < PROGRESS_MS || job.state !== 'running') return;
      shown = Date.now();
      const elapsed = shown - started;
      update({
        fraction,
        detail,
        remainingMs: fraction && elapsed > 1000 ? (elapsed * (1 - fraction)) / fraction : undefined,
      });
    };
    update({ state: 'running' });
    let bad = false;
    try {
      const result = await run({ signal, progress, report: (each) => job.results.push(each) });
      bad = result?.bad === true;
      const failed = job.results.some((each) => each.outcome === 'failed');
      update({ state: failed ? 'failed' : 'done', detail: result?.summary, action: result?.action });
    } catch (error) {
      update(
        signal.aborted || isCancellation(error)
          ? { state: 'cancelled', detail: undefined }
          : { state: 'failed', detail: sentenceOf(error) },
      );
    }
    if (!quiet && job.state !== 'cancelled')
      toast(`${title}: ${job.detail ?? job.state}`, job.state === 'done' && !bad ? 'success' : 'error');
    return job;
  }

  if (immediate) return start();
  const ended = queue.then(start);
  queue = ended;
  return ended;
}

/** Runs a stream made with the api's `withProgress` to its result. */
export async function followProgress<Progress, Result>(
  steps: AsyncIterable<{ done: false; progress: Progress } | { done: true; result: Result }>,
  onProgress: (progress: Progress) => void,
): Promise<Result> {
  for await (const step of steps) {
    if (step.done) return step.result;
    onProgress(step.progress);
  }
  throw new Error('the work ended without a result');
}
