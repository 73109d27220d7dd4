// Checking and repairing.
import { z } from 'zod';
import { checkFile } from '../../../core/tools/check/check.js';
import { repairFile } from '../../../core/tools/repair.js';
import { absolutePath, stream, withProgress } from '../define.js';

export default {
  check: stream(z.object({ path: absolutePath, decode: z.boolean() }), ({ path, decode }, { signal }) =>
    withProgress((onProgress: (fraction: number) => void) =>
      checkFile(path, { decode, hashes: true, signal, onProgress }),
    ),
  ),

  /** The user has agreed to replace `output`. */
  repair: stream(z.object({ path: absolutePath, output: absolutePath }), ({ path, output }, { signal }) =>
    withProgress((onProgress: (fraction: number) => void) =>
      repairFile(path, output, { force: true, signal, onProgress }),
    ),
  ),
};
