import { setImmediate as nextTurn } from 'node:timers/promises';
import { codeOf } from '../asf/error.js';
import { isFolder, walkFiles, type WalkEntry } from '../io/walk.js';
import { openFileState, readFileState, type FileState } from './file-state.js';

export type ScanResult =
  { path: string; state: FileState; error?: undefined } | { path: string; state?: undefined; error: unknown };

const ASF_SUFFIX = /\.(asf|wma|wmv|wm|dvr-ms)$/i;
/** macOS keeps a file's resource fork under its name behind `._`. */
const APPLE_DOUBLE = /(^|[\\/])\._[^\\/]*$/;

/** Reading is synchronous for speed, so the event loop gets a turn this often. */
const SLICE_MS = 10;

async function scanEntry({ path, error, mayNeedRecovery }: WalkEntry, named: boolean): Promise<ScanResult | undefined> {
  if (error) return { path, error };
  try {
    return { path, state: mayNeedRecovery ? await openFileState(path) : readFileState(path) };
  } catch (failure) {
    const looksLikeAsf = codeOf(failure) === 'malformed' || (ASF_SUFFIX.test(path) && !APPLE_DOUBLE.test(path));
    return named || looksLikeAsf ? { path, error: failure } : undefined;
  }
}

/**
 * Reads the named files, and every ASF file below the named folders. Content decides what is ASF; below a
 * folder, a file that cannot be read is reported only if it starts like ASF or is named like it.
 */
export async function* scanPaths(paths: readonly string[], signal?: AbortSignal): AsyncGenerator<ScanResult> {
  let sliceEnd = Date.now() + SLICE_MS;
  for (const root of paths) {
    const named = !isFolder(root);
    for (const entry of named ? [{ path: root, mayNeedRecovery: true }] : walkFiles(root)) {
      signal?.throwIfAborted();
      const result = await scanEntry(entry, named);
      if (result) yield result;
      if (Date.now() < sliceEnd) continue;
      await nextTurn();
      sliceEnd = Date.now() + SLICE_MS;
    }
  }
}
