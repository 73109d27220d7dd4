// The player's side of the codec process. No call depends on an earlier one, so after a crash the page simply asks again.
import { z } from 'zod';
import { saveFrame, timeOfPosition, pictureStream } from '../../../core/codec/decode/frame.js';
import { findSceneChanges, measureLevels, survey } from '../../../core/codec/preview/analysis.js';
import { describePlayback } from '../../../core/codec/preview/describe.js';
import { feed } from '../../../core/codec/preview/feed.js';
import { OpenFiles } from '../../../core/codec/preview/open-files.js';
import type { PlaybackInfo } from '../../../core/codec/preview/types.js';
import { openUrl } from '../../../core/net/client/open.js';
import type { Presentation } from '../../../core/read/presentation.js';
import { absolutePath, call, stream } from '../define.js';

const text = z.string().max(8192);
const timeMs = z.number().nonnegative();
const streamNumber = z.number().int().min(1).max(127);
const side = z.number().int().min(16).max(8192);
const box = z.object({ width: side, height: side });
const pair = { video: streamNumber.optional(), sound: streamNumber.optional() };
const inStream = { path: absolutePath, stream: streamNumber };
const whole = z.number().int().nonnegative();

const source = z.union([
  z.object({ path: absolutePath }),
  z.object({ url: text, proxy: text.optional(), credentials: z.object({ user: text, password: text }).optional() }),
]);

export type Source = z.input<typeof source>;

export interface SourceInfo extends PlaybackInfo {
  /** Of a stream: where and how it was reached. */
  url?: string;
  protocol?: string;
  /** Where the playlist that led to it wants play to begin. */
  startMs?: number;
}

const files = new OpenFiles();

interface OpenSource extends AsyncDisposable {
  presentation: Presentation;
  details?: Partial<SourceInfo>;
}

async function open(from: Source, signal: AbortSignal): Promise<OpenSource> {
  if ('path' in from) {
    const lease = files.open(from.path);
    return { presentation: lease.file, [Symbol.asyncDispose]: async () => lease[Symbol.dispose]() };
  }
  const presentation = await openUrl(from.url, { proxy: from.proxy, credentials: from.credentials, signal });
  const { url, protocol, title, startMs } = presentation;
  const details = { url, protocol, startMs, ...(title && { title }) };
  return { presentation, details, [Symbol.asyncDispose]: async () => presentation[Symbol.asyncDispose]() };
}

export default {
  describe: call(source, async (from, { signal }): Promise<SourceInfo> => {
    await using opened = await open(from, signal);
    return { ...(await describePlayback(opened.presentation)), ...opened.details };
  }),

  feed: stream(
    z.object({
      source,
      ...pair,
      fromMs: timeMs,
      rate: z.number().min(0.25).max(4),
      box,
      sampleRate: z.number().int().min(3000).max(768_000),
    }),
    async function* (request, { signal }) {
      await using opened = await open(request.source, signal);
      yield* feed(opened.presentation, request, signal);
    },
  ),

  still: call(
    z.object({ ...inStream, timeMs, step: z.number().int().min(-1000).max(1000).optional(), box }),
    (request, { signal }) => files.still(request, signal),
  ),

  thumbnails: stream(
    z.object({ ...inStream, times: z.array(timeMs).max(1000), slackMs: timeMs, box }),
    (request, { signal }) => files.inBackground(files.thumbnails(request, request.times, request.slackMs, signal)),
  ),

  survey: stream(z.object({ path: absolutePath, ...pair }), async function* (request) {
    using lease = files.open(request.path);
    yield* files.inBackground(survey(lease.file, request));
  }),

  levels: stream(z.object({ ...inStream, fromMs: timeMs }), async function* (request) {
    using lease = files.open(request.path);
    yield* files.inBackground(measureLevels(lease.file, request.stream, request.fromMs));
  }),

  scenes: stream(z.object({ ...inStream, fromMs: timeMs }), async function* (request) {
    using lease = files.open(request.path);
    yield* files.inBackground(findSceneChanges(lease.file, request.stream, request.fromMs));
  }),

  timeOf: call(
    z.object({
      ...inStream,
      position: z.union([
        z.object({ frame: whole }),
        z.object({ timecode: z.object({ range: whole.optional(), value: whole }) }),
      ]),
    }),
    (request) => {
      using lease = files.open(request.path);
      return timeOfPosition(lease.file, pictureStream(lease.file, request.stream), request.position);
    },
  ),

  saveFrame: call(z.object({ ...inStream, timeMs, output: absolutePath }), (request, { signal }) =>
    saveFrame(request.path, request.output, request, {
      stream: request.stream,
      squarePixels: true,
      force: true,
      signal,
    }),
  ),

  release: call(absolutePath, (path) => files.release(path)),
};
