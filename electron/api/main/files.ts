// Finding, opening and saving files.
import fs from 'node:fs';
import path from 'node:path';
import { z } from 'zod';
import { openFileState, readFileState } from '../../../core/edit/file-state.js';
import { readImageFile } from '../../../core/edit/image-file.js';
import { saveContents } from '../../../core/edit/save.js';
import { scanPaths, type ScanResult } from '../../../core/edit/scan.js';
import { structureOf } from '../../../core/edit/structure.js';
import { writeOutput } from '../../../core/io/output.js';
import { changedError } from '../../../core/io/replace.js';
import { absolutePath, call, noInput, stream, withProgress } from '../define.js';
import { documentOf, revisionOf, rowOf } from '../documents.js';
import { contentsSchema } from '../schemas.js';

const BATCH_MS = 100;
const BATCH_HEADER_BYTES = 16 * 1024 * 1024;

async function* scanInBatches(paths: string[], signal: AbortSignal): AsyncGenerator<ScanResult[]> {
  let [batch, headerBytes, due]: [ScanResult[], number, number] = [[], 0, Date.now() + BATCH_MS];
  for await (const result of scanPaths(paths, signal)) {
    batch.push(result);
    headerBytes += result.state?.headerBytes.length ?? 0;
    if (Date.now() < due && headerBytes < BATCH_HEADER_BYTES) continue;
    yield batch;
    [batch, headerBytes, due] = [[], 0, Date.now() + BATCH_MS];
  }
  if (batch.length > 0) yield batch;
}

export default {
  scan: stream(z.array(absolutePath), async function* (paths, { signal }) {
    for await (const batch of scanInBatches(paths, signal)) yield batch.map(rowOf);
  }),

  open: stream(z.array(absolutePath), async function* (paths, { signal }) {
    for await (const batch of scanInBatches(paths, signal)) {
      const shared: Uint8Array[] = [];
      yield batch.map((result) => ({ row: rowOf(result), document: result.state && documentOf(result.state, shared) }));
    }
  }),

  save: stream(
    z.object({ path: absolutePath, revision: z.string(), changes: contentsSchema.partial(), breakLinks: z.boolean() }),
    ({ path: file, revision, changes, breakLinks }, { signal }) =>
      withProgress(async (onProgress: (fraction: number) => void) => {
        const opened = await openFileState(file);
        if (revisionOf(opened) !== revision) throw changedError();
        const method = await saveContents(opened, changes, { breakLinks, signal, onProgress });
        const state = readFileState(file);
        return { method, row: rowOf({ path: file, state }), document: documentOf(state) };
      }),
  ),

  structure: call(absolutePath, async (file) => structureOf(await openFileState(file))),

  readImage: call(absolutePath, readImageFile),

  /** The user's own copy of the sample, which can be edited and saved. */
  sample: call(noInput, async (_, { appDir, dataDir }) => {
    const copy = path.join(dataDir, 'sample.wmv');
    if (!fs.existsSync(copy)) {
      fs.mkdirSync(dataDir, { recursive: true });
      await writeOutput(copy, fs.readFileSync(path.join(appDir, 'assets/sample.wmv')), { force: true });
    }
    return copy;
  }),
};
