import { setImmediate as nextTurn } from 'node:timers/promises';
import { codeOf } from '../asf/error.js';
import { parseHeader, type Header } from '../asf/header.js';
import { recoverInterruptedSave } from '../io/journal.js';
import { peekHeader } from '../io/source.js';
import { isFolder, walkFiles, type WalkEntry } from '../io/walk.js';
import { openFileState, readFileState, type FileState } from './file-state.js';

export type ScanResult<State = FileState> =
  { path: string; state: State; error?: undefined } | { path: string; state?: undefined; error: unknown };

const ASF_SUFFIX = /\.(asf|wma|wmv|wm|dvr-ms)$/i;
/** macOS keeps a file's resource fork under its name behind `._`. */
const APPLE_DOUBLE = /(^|[\\/])\._[^\\/]*$/;

/** Reading is synchronous for speed, so the event loop gets a turn this often. */
const SLICE_MS = 10;

/** Below a folder, a file that cannot be read is reported only if it starts like ASF or is named like it. */
function isWorthReporting(path: string, error: unknown): boolean {
  return codeOf(error) === 'malformed' || (ASF_SUFFIX.test(path) && !APPLE_DOUBLE.test(path));
}

/** @param reopen reads a file beside which a save may have been interrupted */
async function* scanInSlices<State>(
  paths: readonly string[],
  read: (path: string) => State,
  reopen: (path: string) => Promise<State>,
  signal?: AbortSignal,
): AsyncGenerator<ScanResult<State>[]> {
  let slice: ScanResult<State>[] = [];
  let sliceEnd = Date.now() + SLICE_MS;
  for (const root of paths) {
    const named = !isFolder(root);
    const entries: Iterable<WalkEntry> = named ? [{ path: root, mayNeedRecovery: true }] : walkFiles(root);
    for (const { path, error, mayNeedRecovery } of entries) {
      signal?.throwIfAborted();
      try {
        slice.push(error ? { path, error } : { path, state: mayNeedRecovery ? await reopen(path) : read(path) });
      } catch (failure) {
        if (named || isWorthReporting(path, failure)) slice.push({ path, error: failure });
      }
      if (Date.now() < sliceEnd) continue;
      yield slice;
      await nextTurn();
      [slice, sliceEnd] = [[], Date.now() + SLICE_MS];
    }
  }
  yield slice;
}

/** Reads the named files, and every ASF file below the named folders. Content decides what is ASF. */
export async function* scanPaths(paths: readonly string[], signal?: AbortSignal): AsyncGenerator<ScanResult> {
  for await (const slice of scanInSlices(paths, readFileState, openFileState, signal)) yield* slice;
}

/**
 * Like `scanPaths` but several times as fast, as it reads nothing but headers.
 * @param describe must keep no view of the header, whose bytes the next file overwrites
 */
export function scanHeaders<State>(
  paths: readonly string[],
  describe: (path: string, header: Header) => State,
): AsyncGenerator<ScanResult<State>[]> {
  const read = (path: string): State => describe(path, parseHeader(peekHeader(path)));
  return scanInSlices(paths, read, (path) => recoverInterruptedSave(path).then(() => read(path)));
}
