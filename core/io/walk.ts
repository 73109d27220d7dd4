import fs from 'node:fs';
import path from 'node:path';
import { explainIoError } from './errors.js';

export interface WalkEntry {
  path: string;
  /** Set for a folder that could not be listed. */
  error?: unknown;
  /** A journal may lie beside the file, so call `recoverInterruptedSave` before reading it. */
  mayNeedRecovery?: boolean;
}

const OUR_TEMPORARIES = /^\..*\.asfw-(journal|journal\.kept|new|part)$/;
const byName = new Intl.Collator('en', { numeric: true });

function statOrUndefined(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file);
  } catch {
    return undefined;
  }
}

/** @param real the folder's path without links, where that is known */
function* walkFolder(folder: string, visited: Set<string>, real?: string): Generator<WalkEntry> {
  let entries: fs.Dirent[];
  try {
    real ??= fs.realpathSync.native(folder);
    if (visited.has(real)) return;
    visited.add(real);
    entries = fs.readdirSync(folder, { withFileTypes: true }).sort((a, b) => byName.compare(a.name, b.name));
  } catch (error) {
    return yield { path: folder, error: explainIoError(error) };
  }
  const hasJournal = entries.some((entry) => entry.name.endsWith('.asfw-journal'));
  const prefix = path.join(folder, '_').slice(0, -1);
  for (const entry of entries) {
    const linked = entry.isSymbolicLink();
    const kind = linked ? statOrUndefined(prefix + entry.name) : entry;
    if (kind?.isDirectory())
      yield* walkFolder(prefix + entry.name, visited, linked ? undefined : path.join(real, entry.name));
    else if (kind?.isFile() !== false && !OUR_TEMPORARIES.test(entry.name)) {
      yield { path: prefix + entry.name, mayNeedRecovery: linked || hasJournal };
    }
  }
}

/** Every regular file below a folder, in natural order. Follows links, entering each folder once. */
export function walkFiles(folder: string): Generator<WalkEntry> {
  return walkFolder(folder, new Set());
}

export function isFolder(file: string): boolean {
  return statOrUndefined(file)?.isDirectory() ?? false;
}
