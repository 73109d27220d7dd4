// Opening and recording addresses and playlists.
import { z } from 'zod';
import { messageOf } from '../../../core/asf/error.js';
import { childAbort } from '../../../core/net/abort.js';
import type { Attempt } from '../../../core/net/client/options.js';
import { RemotePresentation } from '../../../core/net/client/presentation.js';
import { locationUrl, walkLocation, type WalkItem } from '../../../core/net/playlist/walk.js';
import { recordStream, type Recording, type RecordProgress } from '../../../core/net/record/record.js';
import { isUrl, withoutCredentials } from '../../../core/net/urls.js';
import type { Source } from '../codec/player.js';
import { absolutePath, call, stream, withProgress } from '../define.js';

const text = z.string().max(8192);
const request = z.object({
  location: z.union([absolutePath, text.refine(isUrl)]),
  proxy: text.optional(),
  credentials: z.object({ user: text, password: text }).optional(),
  encoding: text.optional(),
});

export type ReadRequest = z.infer<typeof request>;

/** One thing to play, or why it cannot be. */
export type Entry = { title: string } & ({ source: Source; startMs: number; endMs?: number } | { error: string });

const KEPT_ATTEMPTS = 20;
const recordings = new Map<string, AbortController>();

async function entryOf(item: WalkItem, asked: ReadRequest, redirected: boolean): Promise<Entry> {
  if ('error' in item) return { title: item.location, error: messageOf(item.error) };
  await using presentation = item.presentation;
  const { location, title = location, startMs = 0, durationMs } = item;
  const span = { title, startMs, endMs: durationMs === undefined ? undefined : startMs + durationMs };
  if (!(presentation instanceof RemotePresentation)) return { ...span, source: { path: location } };
  // The player need not roll over again, but does need the cookies that a redirect may have set.
  const url = redirected && isUrl(location) ? location : presentation.url;
  return { ...span, source: { url, proxy: asked.proxy, credentials: presentation.credentialsFor(new URL(url)) } };
}

export default {
  /** For each entry in turn: the attempts to reach it as they happen, and then the entry. Ends after the last. */
  entries: stream(request, async function* (asked, { signal }) {
    let attempts: Attempt[] = [];
    let report: (attempts: Attempt[]) => void;
    const onAttempt = (attempt: Attempt): void =>
      report((attempts = [...attempts.filter(({ result }) => result !== 'trying'), attempt].slice(-KEPT_ATTEMPTS)));
    const walk = walkLocation(locationUrl(asked.location), { ...asked, signal, onAttempt });
    const next = async (): Promise<Entry | undefined> => {
      const step = await walk.next();
      return step.done
        ? undefined
        : entryOf(
            step.value,
            asked,
            attempts.some(({ result }) => result === 'redirected'),
          );
    };
    for (;;) {
      attempts = [];
      const steps = withProgress<Attempt[], Entry | undefined>((reportTo) => {
        report = reportTo;
        return next().catch((error: unknown) => ({
          title: withoutCredentials(asked.location),
          error: messageOf(error),
        }));
      });
      for await (const step of steps) {
        if (step.done && !step.result) return;
        yield { attempts, entry: step.done ? step.result : undefined };
      }
    }
  }),

  record: stream(
    request.extend({
      /** For `stop`. */
      id: text,
      output: absolutePath,
      durationMs: z.number().positive().optional(),
      speed: z.number().positive().optional(),
      log: z.union([z.literal(false), z.object({ urls: z.array(text).max(20) })]),
    }),
    ({ id, location, output, ...options }, { signal }) =>
      withProgress<RecordProgress, Recording>(async (onProgress) => {
        const stop = childAbort(signal);
        recordings.set(id, stop);
        try {
          return await recordStream(location, output, { ...options, force: true, signal: stop.signal, onProgress });
        } finally {
          recordings.delete(id);
        }
      }),
  ),

  /** Unlike cancelling, this lets the page hear what was saved. */
  stop: call(text, (id) => recordings.get(id)?.abort()),
};
