// The table of the Traffic view. Its rows stay here; the page gets only those that it shows.
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { AsfError, codeOf, messageOf } from '../../../core/asf/error.js';
import { createOutput } from '../../../core/io/output.js';
import { logFormatter } from '../../../core/log/export.js';
import { checkQueryFields, parseLogQuery } from '../../../core/log/query.js';
import { readLog, type LogProblem } from '../../../core/log/reader.js';
import { LogTable } from '../../../core/log/table/table.js';
import { TableView } from '../../../core/log/table/view.js';
import { LIVE_FIELDS } from '../../../core/proxy/monitor.js';
import { absolutePath, call, stream, withProgress } from '../define.js';
import { monitor } from '../proxy/running.js';

const source = z.enum(['live', 'files']);
const selection = z.object({
  source,
  filter: z.string(),
  sort: z.object({ field: z.string().max(64), descending: z.boolean() }).optional(),
  paused: z.boolean(),
});
type Selection = z.infer<typeof selection>;

const PAGE_MS = 200;
const MAX_PAGE_ROWS = 400;
const MAX_PROBLEMS = 1000;
const EXPORT_ROWS = 1024;

let files = { table: new LogTable(), paths: [] as string[] };
/** The latest view of each source, and how far its table had come when the view last caught up. */
const views = new Map<Selection['source'], { key: string; view: TableView; version?: number; seen: number }>();

const tableOf = (name: Selection['source']): LogTable => (name === 'live' ? monitor.table : files.table);

/** A paused view stands still while its table goes on growing. */
async function viewFor(
  { source: name, filter, sort, paused }: Selection,
  signal: AbortSignal,
): Promise<{ view: TableView; seen: number }> {
  const [table, key] = [tableOf(name), JSON.stringify([filter, sort])];
  let current = views.get(name);
  if (current?.key !== key) {
    const query = parseLogQuery(filter);
    checkQueryFields(query, name === 'live' ? LIVE_FIELDS : [...table.extraFields]);
    views.set(name, (current = { key, view: new TableView(table, query, sort), seen: 0 }));
  }
  const { version, next } = table;
  if (current.version === undefined || (!paused && current.version !== version)) {
    await current.view.refresh(signal);
    [current.version, current.seen] = [version, next];
  }
  return current;
}

export default {
  /** Yields at once, and then in batches for as long as the table changes. Without `from`, the last rows. */
  rows: stream(
    selection.extend({
      from: z.int().nonnegative().optional(),
      length: z.int().min(0).max(MAX_PAGE_ROWS),
      selected: z.int().optional(),
    }),
    async function* ({ from: wanted, length, selected, ...chosen }, { signal }) {
      for (;;) {
        const table = tableOf(chosen.source);
        const { version } = table;
        const { view, seen } = await viewFor(chosen, signal);
        const from = Math.max(0, Math.min(wanted ?? Infinity, view.count - length));
        yield {
          from,
          rows: view.page(from, from + length),
          count: view.count,
          total: table.length,
          dropped: table.dropped,
          waiting: chosen.paused ? table.next - seen : 0,
          selectedAt: selected === undefined ? undefined : view.positionOf(selected),
        };
        do await sleep(PAGE_MS, undefined, { signal });
        while (table.version === version && table === tableOf(chosen.source));
      }
    },
  ),

  serialAt: call(selection.extend({ position: z.int() }), async ({ position, ...chosen }, { signal }) => {
    return (await viewFor({ ...chosen, paused: true }, signal)).view.page(position, position + 1)[0]?.serial;
  }),

  request: call(z.object({ source, serial: z.int() }), ({ source: name, serial }) => ({
    row: tableOf(name).row(serial),
    detail: name === 'live' ? monitor.detail(serial) : undefined,
  })),

  /** The live meter counts bytes as they flow, while a record has them only at its end. */
  stats: call(selection, async (chosen, { signal }) => {
    const stats = await (await viewFor(chosen, signal)).view.stats(signal);
    if (chosen.source !== 'live' || chosen.filter.trim() !== '') return { ...stats, connected: undefined };
    const { timeline, totals } = monitor;
    return { ...stats, slotSeconds: 1, timeline, connected: totals.clients };
  }),

  clear: call(source, (name) => {
    views.delete(name);
    if (name === 'live') monitor.clear();
    else files = { table: new LogTable(), paths: [] };
  }),

  /** Replaces the logs that are open, unless none of these can be read. */
  open: stream(
    z.object({
      paths: z.array(absolutePath).min(1),
      encoding: z.string().max(40).optional(),
      utcOffsetMinutes: z.int().optional(),
    }),
    ({ paths, ...options }, { signal }) =>
      withProgress(async (report: (fraction: number) => void) => {
        const table = new LogTable();
        const problems: (Partial<LogProblem> & { path: string; message: string })[] = [];
        const [failures, warnings]: [AsfError[], string[]] = [[], []];
        let problemCount = 0;
        for (const [i, path] of paths.entries()) {
          try {
            for await (const batch of readLog(path, { ...options, signal })) {
              for (const row of batch.rows) table.append(row);
              for (const field of batch.extraFields) table.extraFields.add(field);
              problems.push(
                ...batch.problems
                  .slice(0, Math.max(0, MAX_PROBLEMS - problems.length))
                  .map((each) => ({ ...each, path })),
              );
              problemCount += batch.problems.length;
              warnings.push(...batch.warnings.map((text) => `${path}: ${text}`));
              report((i + batch.fraction) / paths.length);
            }
          } catch (error) {
            signal.throwIfAborted();
            failures.push(new AsfError(codeOf(error) ?? 'io', `${path}: ${messageOf(error)}`));
          }
        }
        if (failures.length === paths.length) throw failures[0];
        files = { table, paths };
        views.delete('files');
        warnings.unshift(...failures.map(messageOf));
        return { paths, problems, problemCount, warnings, extraFields: [...table.extraFields] };
      }),
  ),

  /** What the filter lets through, in the order shown. */
  export: stream(
    selection.extend({ path: absolutePath, format: z.enum(['w3c', 'json', 'csv']) }),
    ({ path, format, ...chosen }, { signal }) =>
      withProgress(async (report: (fraction: number) => void) => {
        if (/\.(asf|wma|wmv|dvr-ms)$/i.test(path))
          throw new AsfError('exists', 'an export cannot take the name of a media file');
        const view = (await viewFor(chosen, signal)).view.frozen();
        const extraFields =
          chosen.source === 'files' ? [...files.table.extraFields] : format === 'csv' ? LIVE_FIELDS : [];
        const { head, line } = logFormatter(format, extraFields);
        async function* text(): AsyncGenerator<string> {
          yield head;
          for (let from = 0; from < view.count; from += EXPORT_ROWS) {
            report(from / view.count);
            yield view
              .page(from, from + EXPORT_ROWS)
              .map(({ row }) => line(row))
              .join('');
          }
        }
        await createOutput(path, { force: true, inputs: files.paths }, (to) =>
          fs.promises.writeFile(to, text(), { signal }),
        );
        return view.count;
      }),
  ),
};
