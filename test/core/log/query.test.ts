import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { globMatcher } from '../../../core/log/glob.js';
import { parseLogQuery, type LogRow } from '../../../core/log/public.js';
import { cacheNoteOf, valueIn } from '../../../core/log/row.js';
import { LogSummary } from '../../../core/log/summary.js';
import { BLOCK_ROWS } from '../../../core/log/table/block.js';
import { LogTable } from '../../../core/log/table/table.js';
import { TableView } from '../../../core/log/table/view.js';
import { sampleRecord } from '../../support/logs.js';

const rowOf = (i: number, values = {}): LogRow => ({ ...sampleRecord(i, values), ...cacheNoteOf(sampleRecord(i)) });

describe('a filter', () => {
  it.each([
    ['c-status:404 cache:miss', [9]],
    ['STATUS:4xx,5xx', [9]],
    ['client:192.0.2.1', [0]],
    ['client:192.0.2.1*', [0, 9, 10, 11]],
    ['agent:vlc -cache:hit', [3, 9]],
    ['agent=vlc', []],
    ['cache!=hit cs-User-Agent:nsplayer', [0, 6]],
    ['"day 2" café', [2, 9]],
    ['path:"day 2",day_3 -404', [2, 3, 10]],
    ['bytes>=79190', [10, 11]],
    ['bytes<8k', [0, 1]],
    ['time>12:00:09 date:2024-02', [10, 11]],
    ['12:00:04 http://origin.invalid', [4]],
    ['cs-url:- s-session-id:<=0', [0]],
    ['constructor:x', []],
  ])('%s finds %j', (text, expected) => {
    const { matches } = parseLogQuery(text);
    expect(Array.from({ length: 12 }, (_, i) => i).filter((i) => matches(rowOf(i)))).toEqual(expected);
  });

  it.each(['status:', 'bytes>many', 'date>01/02/2024', 'x'.repeat(3000)])('that makes no sense is refused', (text) => {
    expect(() => parseLogQuery(text)).toThrow(expect.objectContaining({ code: 'invalid-query' }));
  });

  it('matches stars as a regular expression would', () => {
    const of = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units), maxLength: 7 });
    fc.assert(
      fc.property(
        of('a', 'b', '*'),
        of('a', 'b'),
        (pattern, text) => globMatcher(pattern)(text) === new RegExp(`^${pattern.replaceAll('*', '.*')}$`).test(text),
      ),
    );
  });
});

describe('a table', () => {
  const rows = Array.from({ length: 3 * BLOCK_ROWS + 100 }, (_, i) => rowOf(i));
  const table = new LogTable();
  for (const row of rows) table.append(row);
  // Enough changes to have one block packed again, and a few that stay loose in another.
  for (const i of [...Array.from({ length: 200 }, (_, n) => n * 3), 2500, 2501])
    table.replace(i, (rows[i] = { ...rowOf(i, { 'c-status': 404, 'sc-bytes': '-' }), 'x-note': 'late' }));

  it.each(['', 'status:404 -agent:vlc', '"day 3" cache:hit', 'late', '-x-note:late bytes>50k'])(
    'pages "%s" as a filtered, sorted list would',
    async (text) => {
      const query = parseLogQuery(text);
      const matching = rows.flatMap((row, serial) => (query.matches(row) ? serial : []));
      const bytes = (serial: number) => Number(rows[serial]!['sc-bytes'].replace('-', '-1'));
      const ascending = matching.toSorted((a, b) => bytes(a) - bytes(b));
      for (const [sort, expected] of [
        [undefined, matching],
        [{ field: 'sc-bytes', descending: false }, ascending],
        [{ field: 'sc-bytes', descending: true }, ascending.toReversed()],
      ] as const) {
        const view = new TableView(table, query, sort);
        await view.refresh();
        expect(view.count).toBe(expected.length);
        for (const from of [0, 1, expected.length >> 1, expected.length - 20]) {
          const page = view.page(from, from + 50);
          expect(page.map(({ serial }) => serial)).toEqual(expected.slice(from, from + 50));
          expect(page[0]!.row).toMatchObject(rows[page[0]!.serial]!);
          expect(view.positionOf(expected[from]!)).toBe(from);
        }
      }
    },
  );

  it('sums its blocks up to what the rows themselves come to', async () => {
    const [view, direct] = [new TableView(table, parseLogQuery('')), new LogSummary()];
    for (const row of rows) direct.add((field) => valueIn(row, field));
    await view.refresh();
    const stats = await view.stats();
    expect(stats).toEqual(direct.result());
    expect([stats.timeline.reduce((sum, slot) => sum + slot.requests, 0), stats.timeline.length < 250]).toEqual([
      rows.length,
      true,
    ]);
  });

  it('lets its oldest rows go, while a view that is not refreshed stands still', async () => {
    const small = new LogTable(BLOCK_ROWS);
    const view = new TableView(small, parseLogQuery(''));
    small.append(rows[1]!);
    await view.refresh();
    for (const row of rows) small.append(row);
    expect([small.length, small.dropped, small.row(0)]).toEqual([BLOCK_ROWS + 101, 2 * BLOCK_ROWS, undefined]);
    expect(view.page(0, 10)).toMatchObject([{ serial: 0, row: rows[1] }]);
  });
});
