import { once } from 'node:events';
import fs from 'node:fs';
import { messageOf } from '../../asf/error.js';
import { countOf, formatBytes } from '../../asf/units.js';
import { logFormatter, type LogFormatter } from '../../log/export.js';
import { checkQueryFields, parseLogQuery, type LogQuery } from '../../log/query.js';
import { readLog, type ReadLogOptions } from '../../log/reader.js';
import { valueIn, type LogRow } from '../../log/row.js';
import { LogSummary, type LogStats } from '../../log/summary.js';
import { defineCommand, jsonFlag, usageError, type CommandGroup, type FlagValues } from '../command.js';
import { forEachFile, print, printable, printJson, printTable, reportFailure, warn } from '../terminal.js';

const readingFlags = {
  filter: { value: 'QUERY', help: 'only matching records, such as "c-status:404 cache:miss" or free text' },
  encoding: { value: 'NAME', help: 'the code page of a log that is not Unicode' },
  'utc-offset': { value: '+HH:MM', help: 'the zone of local times, where the log does not say' },
  ...jsonFlag,
} as const;

type ReadingFlags = FlagValues<typeof readingFlags>;

const MAX_LISTED_PROBLEMS = 100;

function readOptions({ encoding, 'utc-offset': offset }: ReadingFlags): ReadLogOptions {
  if (offset === undefined) return { encoding };
  const [, sign, hours, minutes = 0] = /^([+-]?)(1[0-4]|0?\d)(?::?([0-5]\d))?$/.exec(offset) ?? [];
  if (!hours) throw usageError(`--utc-offset is written like +02:00 or -8, not "${offset}"`);
  return { encoding, utcOffsetMinutes: (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) };
}

function asUsage<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw usageError(`--filter: ${messageOf(error)}`);
  }
}

/** A bad line is a finding, and does not stop the rest. */
async function readAll(
  files: string[],
  flags: ReadingFlags,
  take: (rows: LogRow[]) => Promise<void> | void,
): Promise<void> {
  const query: LogQuery = asUsage(() => parseLogQuery(flags.filter ?? ''));
  const options = readOptions(flags);
  const extraFields = new Set<string>();
  await forEachFile(files, async (file) => {
    let problems = 0;
    for await (const batch of readLog(file, options)) {
      for (const field of batch.extraFields) extraFields.add(field);
      for (const warning of batch.warnings) warn(warning, file);
      for (const { line, message } of batch.problems) {
        if (++problems <= MAX_LISTED_PROBLEMS) reportFailure(`line ${line}: ${message}`, file);
      }
      await take(batch.rows.filter(query.matches));
    }
    if (problems > MAX_LISTED_PROBLEMS) warn(`${countOf(problems - MAX_LISTED_PROBLEMS, 'more bad line')}`, file);
  });
  asUsage(() => checkQueryFields(query, [...extraFields]));
}

/** A table's heading must name every column before its first row, and a log may add some at any line. */
async function extraFieldsOf(files: string[], options: ReadLogOptions): Promise<string[]> {
  const fields = new Set<string>();
  for (const file of files.filter((each) => fs.statSync(each, { throwIfNoEntry: false })?.isFile())) {
    try {
      for await (const { extraFields } of readLog(file, options)) for (const field of extraFields) fields.add(field);
    } catch {
      // The second reading reports it.
    }
  }
  return [...fields];
}

const forPeople: LogFormatter = {
  head: '',
  line(row) {
    const bytes = row['sc-bytes'] === '-' ? row['c-bytes'] : row['sc-bytes'];
    const cells = [
      `${row.date} ${row.time}`,
      row['c-ip'].padEnd(15),
      row['c-status'].padEnd(3),
      valueIn(row, 'x-cache').padEnd(11),
      row.protocol.padEnd(5),
      (bytes === '-' ? bytes : formatBytes(Number(bytes))).padStart(8),
      row['cs-uri-stem'],
    ];
    return `${printable(cells.join('  '))}\n`;
  },
};

function printStats(stats: LogStats): void {
  const { requests, bytes, clients, errors, hitRatio, hits, misses, bytesSaved, from, to } = stats;
  const statuses = Object.entries(stats.statuses).map(([status, count]) => `${status}: ${count}`);
  const cache = `${Math.round((hitRatio ?? 0) * 100)}% (${countOf(hits, 'hit')}, ${countOf(misses, 'miss', 'misses')})`;
  printTable(
    [
      ['Records', String(requests)],
      ...(from ? [['Period', `${from} to ${to}`]] : []),
      ['Clients', `${stats.approximate ? 'at least ' : ''}${clients}`],
      ['Sent', formatBytes(bytes)],
      ['Statuses', statuses.join(', ')],
      ...(hitRatio === undefined
        ? []
        : [
            ['Hit ratio', cache],
            ['Saved', formatBytes(bytesSaved)],
          ]),
    ],
    '',
  );
  if (stats.topContent.length > 0) print('Top content');
  printTable(stats.topContent.map((each) => [String(each.requests), formatBytes(each.bytes), each.path]));
  if (errors > 0) print('Top errors');
  printTable(stats.topErrors.map((each) => [String(each.requests), each.status, each.path]));
}

export default {
  summary: 'Read, filter and sum up W3C logs',
  commands: {
    show: defineCommand({
      summary: 'Prints records, with their times in UTC',
      operands: 'FILE...',
      flags: { ...readingFlags, csv: { help: 'print a table for spreadsheets' }, w3c: { help: 'print a W3C log' } },
      async run(files, flags) {
        const [format, other] = (['json', 'csv', 'w3c'] as const).filter((each) => flags[each]);
        if (other) throw usageError('choose one of --json, --csv and --w3c');
        const extraFields = format && format !== 'json' ? await extraFieldsOf(files, readOptions(flags)) : [];
        const formatter = format ? logFormatter(format, extraFields) : forPeople;
        let { head } = formatter;
        await readAll(files, flags, async (rows) => {
          const text = head + rows.map(formatter.line).join('');
          head = '';
          if (!process.stdout.write(text)) await once(process.stdout, 'drain');
        });
      },
    }),
    stats: defineCommand({
      summary: 'Sums records up: traffic, hit ratio, top content and errors',
      operands: 'FILE...',
      flags: readingFlags,
      async run(files, flags) {
        const summary = new LogSummary();
        await readAll(files, flags, (rows) => rows.forEach((row) => summary.add((field) => valueIn(row, field))));
        const stats = summary.result();
        if (stats.requests === 0 && process.exitCode) return;
        if (flags.json) printJson(stats, 'line');
        else printStats(stats);
      },
    }),
  },
} satisfies CommandGroup;
