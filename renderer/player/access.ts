// Everything that the player reads goes through here, so that it outlives a crash of the codec process and a save.
import { codeOf } from '../../core/asf/error.js';
import { playerApi, type Source } from './api.js';

/** A file that crashes its decoder every time must not keep taking the process down. */
const CRASHES = { tolerated: 2, withinMs: 60_000 };

const readers = new Set<{ path: string | undefined; interrupt: AbortController; running: Promise<unknown> }>();
/** The files that are being replaced, each with a promise of the end of that. */
const holds = new Map<string, Promise<void>>();
/** The codec process may keep these open between calls. */
const touched = new Set<string>();

/** Runs `work`, and again from the top whenever it was interrupted by a crash or a save. */
export async function reading<T>(
  source: Source,
  signal: AbortSignal,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const path = 'path' in source ? source.path : undefined;
  let crashTimes: number[] = [];
  for (;;) {
    while (path !== undefined && holds.has(path)) await holds.get(path);
    signal.throwIfAborted();
    if (path !== undefined) touched.add(path);
    const interrupt = new AbortController();
    const pass = (): void => interrupt.abort(signal.reason);
    signal.addEventListener('abort', pass);
    const running = work(interrupt.signal);
    const reader = { path, interrupt, running };
    readers.add(reader);
    try {
      return await running;
    } catch (error) {
      signal.throwIfAborted();
      if (interrupt.signal.aborted) continue;
      crashTimes = [...crashTimes.filter((time) => Date.now() - time < CRASHES.withinMs), Date.now()];
      if (codeOf(error) !== 'worker-crashed' || crashTimes.length > CRASHES.tolerated) throw error;
    } finally {
      readers.delete(reader);
      signal.removeEventListener('abort', pass);
    }
  }
}

/** Has every player close a file while `work` replaces it, which Windows insists on. They then carry on. */
export async function whileReleased<T>(path: string, work: () => Promise<T>): Promise<T> {
  while (holds.has(path)) await holds.get(path);
  let end = (): void => undefined;
  holds.set(path, new Promise((resolve) => (end = resolve)));
  try {
    const interrupted = [...readers].filter((reader) => reader.path === path);
    for (const { interrupt } of interrupted) interrupt.abort();
    const closing = Promise.allSettled(interrupted.map((reader) => reader.running)).then(() =>
      touched.delete(path) ? playerApi.call('release', path) : undefined,
    );
    // A decoder that has crashed or hangs must never stand between the user and a save.
    await Promise.race([closing.catch(() => undefined), new Promise((resolve) => setTimeout(resolve, 2000))]);
    return await work();
  } finally {
    holds.delete(path);
    end();
  }
}
