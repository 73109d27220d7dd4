// Converting. A batch comes one file a call, so that a decoder's crash costs only that file.
import { z } from 'zod';
import { messageOf } from '../../../core/asf/error.js';
import { convertPaths } from '../../../core/tools/convert/batch.js';
import { convertFile, planConvert, suitableFormat } from '../../../core/tools/convert/convert.js';
import { CONVERT_FORMATS, type ConvertPlan } from '../../../core/tools/convert/types.js';
import { absolutePath, stream, withProgress } from '../define.js';

type Report = (fraction: number) => void;

const choices = z.object({
  /** Without it, what suits each file. */
  format: z.enum(CONVERT_FORMATS).optional(),
  streams: z.array(z.number().int()).optional(),
  language: z.string().optional(),
  reencode: z.boolean().optional(),
  encoding: z.enum(['s16', 's24', 's32', 'f32']).optional(),
});

export type ConvertRequest = z.input<typeof choices>;

export interface PlannedFile {
  path: string;
  plan?: ConvertPlan;
  error?: string;
}

export default {
  plan: stream(
    choices.extend({ paths: z.array(absolutePath) }),
    async function* ({ paths, format, ...options }, { signal }): AsyncGenerator<PlannedFile> {
      for (const path of paths) {
        signal.throwIfAborted();
        try {
          yield { path, plan: await planConvert(path, format ?? (await suitableFormat(path)), { ...options, signal }) };
        } catch (error) {
          yield { path, error: messageOf(error) };
        }
      }
    },
  ),

  /** The user has agreed to replace `output`. */
  toFile: stream(
    choices.extend({ path: absolutePath, output: absolutePath }),
    ({ path, output, ...options }, { signal }) =>
      withProgress((onProgress: Report) => convertFile(path, output, { ...options, force: true, signal, onProgress })),
  ),

  /** The result is absent when an earlier run has finished this file. */
  intoFolder: stream(
    choices.extend({ path: absolutePath, root: absolutePath.optional(), folder: absolutePath, force: z.boolean() }),
    ({ path, folder, ...options }, { signal }) =>
      withProgress(async (onProgress: Report) => {
        for await (const each of convertPaths([path], folder, { ...options, signal, onProgress })) {
          if (each.outcome === 'failed') throw each.error;
          if (each.outcome === 'done') return each.result;
        }
        return undefined;
      }),
  ),
};
