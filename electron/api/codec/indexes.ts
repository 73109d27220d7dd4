// Indexing reads every packet, so it stays off the host's thread.
import { z } from 'zod';
import { openFile } from '../../../core/read/file.js';
import { INDEX_KINDS, indexFile, indexStatus } from '../../../core/read/indexing.js';
import { absolutePath, call, stream, withProgress } from '../define.js';

export default {
  status: call(absolutePath, (path) => {
    using file = openFile(path);
    return indexStatus(file);
  }),

  build: stream(
    z.object({
      path: absolutePath,
      kinds: z.array(z.enum(INDEX_KINDS)).min(1),
      intervalMs: z.number(),
      breakLinks: z.boolean(),
    }),
    ({ path, ...options }, { signal }) =>
      withProgress((onProgress: (fraction: number) => void) => indexFile(path, { ...options, signal, onProgress })),
  ),
};
