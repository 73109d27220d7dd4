// Cutting, splitting and joining. The user has agreed to replace an `output`, but not what is in a `folder`.
import { z } from 'zod';
import { mergeSegments, planCut, splitFile } from '../../../core/tools/cut.js';
import { joinFiles, planJoin } from '../../../core/tools/join.js';
import { absolutePath, call, stream, withProgress } from '../define.js';

type Report = (fraction: number) => void;

const timeMs = z.number().nonnegative().optional();
const spans = z.array(z.object({ fromMs: timeMs, toMs: timeMs, name: z.string().optional() })).readonly();
const cut = z.object({
  path: absolutePath,
  segments: z.union([z.literal('markers'), spans]),
  drop: z.array(z.number().int()).readonly().optional(),
});
const join = z.object({ paths: z.array(absolutePath).readonly(), markParts: z.boolean() });

export default {
  planCut: call(cut, ({ path, segments, drop }, { signal }) => planCut(path, segments, { drop, signal })),

  cut: stream(cut.extend({ segments: spans, output: absolutePath }), ({ path, output, segments, drop }, { signal }) =>
    withProgress((onProgress: Report) =>
      mergeSegments(path, output, segments, { drop, force: true, signal, onProgress }),
    ),
  ),

  split: stream(
    cut.extend({ folder: absolutePath, force: z.boolean() }),
    ({ path, folder, segments, ...options }, { signal }) =>
      withProgress((onProgress: Report) => splitFile(path, folder, segments, { ...options, signal, onProgress })),
  ),

  planJoin: call(join, ({ paths, markParts }, { signal }) => planJoin(paths, { markParts, signal })),

  join: stream(join.extend({ output: absolutePath }), ({ paths, output, markParts }, { signal }) =>
    withProgress((onProgress: Report) => joinFiles(paths, output, { markParts, force: true, signal, onProgress })),
  ),
};
