import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import Papa from 'papaparse';
import { describe, expect, it } from 'vitest';
import { formatLogLine } from '../../../core/log/line.js';
import { logFormatter, readLog, type LogBatch, type ReadLogOptions } from '../../../core/log/public.js';
import { LogDecoder } from '../../../core/log/reader.js';
import { scratchFile } from '../../support/files.js';
import { sampleLog, sampleRecord } from '../../support/logs.js';
import { asfw } from '../../support/programs.js';

async function read(content: string | Uint8Array, options?: ReadLogOptions, name = 'a.log') {
  const batches: LogBatch[] = [];
  for await (const batch of readLog(scratchFile(name, content), options)) batches.push(batch);
  return {
    rows: batches.flatMap((each) => each.rows),
    problems: batches.flatMap((each) => each.problems),
    warnings: batches.flatMap((each) => each.warnings),
  };
}

describe('a log file', () => {
  it('is read by its field count when it names no fields', async () => {
    const record = sampleRecord(1, { 'cs-url': 'mms://a.invalid/x', 'cs-user-name': 'ann' });
    const { rows } = await read(([44, 47, 52] as const).map((count) => formatLogLine(record, count)).join('\n'));
    expect(rows.map((row) => [row['cs-url'], row['cs-user-name'], row['x-cache']])).toEqual([
      ['-', '-', undefined],
      ['mms://a.invalid/x', '-', undefined],
      ['mms://a.invalid/x', 'ann', 'hit'],
    ]);
  });

  it('follows #Fields as it changes, in any spelling, with quoted values and columns of its own', async () => {
    const { rows } = await read(
      '#Date: 2024-02-01 00:00:00\n#Fields: Time C-IP\n10:00:00 a\n#fields:\tcs-User-Agent x-Edge c-status\n"My ""Player"" 2"\tlon  404\n',
    );
    expect(rows).toMatchObject([
      { date: '2024-02-01', time: '10:00:00', 'c-ip': 'a' },
      { 'cs(User-Agent)': 'My_"Player"_2', 'x-edge': 'lon', 'c-status': '404', 'c-ip': '-' },
    ]);
  });

  it.each([
    ['UTC', 120, '2024-02-01 23:30:00', 0],
    ['Local(480)', undefined, '2024-02-02 07:30:00', 0],
    ['Local(-60)', undefined, '2024-02-01 22:30:00', 0],
    ['Local', 120, '2024-02-01 21:30:00', 0],
    ['Local', undefined, '2024-02-01 23:30:00', 1],
  ])('in %s time, with an offset of %s, is put in UTC', async (format, utcOffsetMinutes, expected, warningCount) => {
    const { rows, warnings } = await read(`#TimeFormat: ${format}\n#Fields: date time\n2024-02-01 23:30:00`, {
      utcOffsetMinutes,
    });
    expect([`${rows[0]!.date} ${rows[0]!.time}`, warnings.length]).toEqual([expected, warningCount]);
  });

  it('has each bad row reported by its line, and the rest read', async () => {
    const lines = [
      '#Fields: date sc-bytes',
      '01/02/2024 1',
      '',
      '2024-02-01 1.234',
      '2024-02-01 5',
      '2024-02-01',
      'x'.repeat(300_000),
      '#Fields: a a',
      '1 2',
    ];
    const { rows, problems } = await read(lines.join('\r\n'));
    expect(rows).toHaveLength(1);
    expect(problems.map(({ line, message }) => `${line} ${message.slice(0, 20)}`)).toEqual([
      '2 date is "01/02/2024"',
      '4 sc-bytes is "1.234",',
      '6 it has 1 field, but ',
      '7 the line is longer t',
      '8 #Fields has "a", whi',
      '9 it has 2 fields, but',
    ]);
  });

  const text = sampleLog(700);
  it.each([
    ['UTF-16', iconv.encode(text, 'utf-16le', { addBOM: true })],
    ['UTF-16 without a mark', iconv.encode(text, 'utf-16be')],
    ['a code page', iconv.encode(text, 'windows-1252')],
    [
      'UTF-8 and then a code page',
      Buffer.concat([
        Buffer.from(text.slice(0, text.indexOf('\n', 140_000))),
        iconv.encode(text.slice(text.indexOf('\n', 140_000)), 'windows-1252'),
      ]),
    ],
    ['old Mac line endings', Buffer.from(text.replaceAll('\n', '\r'))],
    ['the padding of a server that is still writing', Buffer.from(`\uFEFF${text}${'\0'.repeat(70_000)}`)],
    ['gzip', gzipSync(text)],
  ])('reads the same in %s', async (form, bytes) => {
    const { rows, problems } = await read(bytes, {}, form === 'gzip' ? 'a.log.gz' : 'a.log');
    expect([JSON.stringify(rows), problems]).toEqual([JSON.stringify((await read(text)).rows), []]);
  });

  it('reads the same wherever its chunks end', () => {
    const bytes = Buffer.from('#Fields: c-ip cs-media-name\r\na Café\r\nbad\r\nb 日本\r\n');
    for (let cut = 8; cut < bytes.length; cut++) {
      const decoder = new LogDecoder();
      const batches = [bytes.subarray(0, cut), bytes.subarray(cut), undefined].map((chunk) => decoder.push(chunk));
      expect(batches.flatMap(({ rows }) => rows.map((row) => row['cs-media-name']))).toEqual(['Café', '日本']);
      expect(batches.flatMap(({ problems }) => problems.map(({ line }) => line))).toEqual([3]);
    }
  });

  it('that is something else is refused as a whole', async () => {
    await expect(read('127.0.0.1 - - [01/Feb/2024] "GET /" 200\n')).rejects.toMatchObject({ code: 'invalid-log' });
    await expect(read(gzipSync(text).subarray(0, 500), {}, 'a.gz')).rejects.toThrow('cut off');
  });
});

describe('an export', () => {
  const formatted = async (format: 'w3c' | 'csv', source: string) => {
    const { head, line } = logFormatter(format, ['x-edge']);
    return head + (await read(source)).rows.map(line).join('');
  };

  it('as W3C reads back the same', async () => {
    const source = `${sampleLog(5)}#TimeFormat: Local(60)\n#Fields: date time x-edge\n2024-02-01 23:30:00 lon\n`;
    expect((await read(await formatted('w3c', source))).rows).toMatchObject((await read(source)).rows);
  });

  it('as CSV starts no formula', async () => {
    const csv = await formatted('csv', '#Fields: cs(User-Agent) cs-url x-edge\n=cmd|a,b @SUM(1) +1;=2\n');
    expect(Papa.parse(csv, { header: true }).data[0]).toMatchObject({
      'cs(User-Agent)': "'=cmd|a,b",
      'cs-url': "'@SUM(1)",
      'x-edge': "'+1;=2",
      'c-ip': '',
    });
  });
});

describe('asfw log', () => {
  const file = () => scratchFile('a.log', sampleLog(30));

  it('show prints one line for each record that matches, by field name', () => {
    const { status, stdout } = asfw(['log', 'show', file(), '--filter', 'c-status:404 cache:miss', '--json']);
    expect([
      status,
      stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
    ]).toEqual([0, [{ ...sampleRecord(9), 'x-cache': 'miss', 'x-policy': 'download' }]]);
  });

  it('show names the file and line of a bad row, goes on, and keeps escapes off the terminal', () => {
    const odd = scratchFile('odd.log', '#Fields: c-ip cs-uri-stem\nbad\n192.0.2.1 /\x1b[2J\n');
    const { status, stdout, stderr } = asfw(['log', 'show', odd, `${odd}.missing`, file()]);
    expect([status, stdout.trim().split('\n').length, stdout.includes('\x1b')]).toEqual([1, 31, false]);
    expect(stderr).toMatch(/odd\.log: line 2: .*\n.*missing: no such file/);
  });

  it('show --csv has the columns that a log adds part way', () => {
    const { stdout } = asfw(['log', 'show', scratchFile('a.log', `${sampleLog(900)}#Fields: x-edge\nlon\n`), '--csv']);
    expect(Papa.parse(stdout.trim(), { header: true }).data.at(-1)).toMatchObject({ 'x-edge': 'lon' });
  });

  it('stats sums up, and a slip in the filter is wrong usage', () => {
    const stats = JSON.parse(asfw(['log', 'stats', file(), '--json']).stdout);
    expect(stats).toMatchObject({
      requests: 30,
      clients: 12,
      errors: 3,
      hits: 20,
      misses: 10,
      statuses: { 200: 27, 404: 3 },
      to: '2024-02-01T12:00:29.000Z',
    });
    expect(asfw(['log', 'stats', file(), '--filter', 'c-statu:404'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('you may mean c-status'),
    });
  });
});
