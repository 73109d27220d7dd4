import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import {
  createLogRecord,
  LOG_FIELDS,
  LogWriter,
  parseLogLine,
  type LogWriterOptions,
} from '../../../core/log/public.js';
import { scratch, scratchFile } from '../../support/files.js';

const linesOf = (file: string) => fs.readFileSync(file, 'utf8').trimEnd().split('\n');
const idsIn = (file: string) =>
  linesOf(file).flatMap((line) => (line.startsWith('#') ? [] : Number(parseLogLine(line)['s-session-id'])));

function write(file: string, ids: number[], options?: LogWriterOptions) {
  using log = new LogWriter(file, options);
  for (const id of ids) log.write(createLogRecord({ 's-session-id': id }));
}

it('starts with the W3C directives, and appends on later runs', () => {
  const file = path.join(scratch(), 'access.log');
  write(file, [1]);
  write(file, [2]);
  expect(linesOf(file)).toEqual(expect.arrayContaining(['#TimeFormat: UTC', `#Fields: ${LOG_FIELDS.join(' ')}`]));
  expect(idsIn(file)).toEqual([1, 2]);
});

it('rotates by size without losing a record', () => {
  const folder = scratch();
  const ids = Array.from({ length: 100 }, (_, i) => i);
  write(path.join(folder, 'access.log'), ids, { maxBytes: 2000 });
  const count = fs.readdirSync(folder).length;
  const files = Array.from({ length: count }, (_, i) =>
    path.join(folder, i + 1 < count ? `access.${i + 1}.log` : 'access.log'),
  );
  expect(count).toBeGreaterThan(5);
  expect(files.flatMap(idsIn)).toEqual(ids);
  expect(files.every((file) => fs.statSync(file).size <= 2000 && linesOf(file)[0]!.startsWith('#Software'))).toBe(true);
});

it('deletes only its own old files, and only when asked', () => {
  const folder = path.dirname(scratchFile('access.1.log.bak', 'mine'));
  write(path.join(folder, 'access.log'), [1, 2, 3, 4, 5], { maxBytes: 1, keep: 2 });
  expect(fs.readdirSync(folder).sort()).toEqual(['access.1.log.bak', 'access.3.log', 'access.4.log', 'access.log']);
});

it('rotates on a new day', () => {
  const file = path.join(scratch(), 'access.log');
  write(file, [1]);
  fs.utimesSync(file, 86_400, 86_400);
  write(file, [2], { daily: true });
  expect([idsIn(file.replace('.log', '.1.log')), idsIn(file)]).toEqual([[1], [2]]);
});

it('ends a line that a crash cut off', () => {
  const file = scratchFile('access.log', '127.0.0.1 2020-');
  write(file, [1]);
  expect(linesOf(file).slice(0, 2)).toEqual(['127.0.0.1 2020-', '#Software: ASF Workbench']);
});

it('leaves a file that is no log alone', () => {
  const file = scratchFile('clip.wmv', Uint8Array.of(0x30, 0x26, 0, 1));
  expect(() => new LogWriter(file)).toThrow(expect.objectContaining({ code: 'not-a-log' }));
  expect(fs.statSync(file).size).toBe(4);
});

it('makes extra fields safe too', () => {
  const file = path.join(scratch(), 'access.log');
  {
    using log = new LogWriter(file, { extraFields: ['x-cache', 'x-note'] });
    log.write(createLogRecord({}), ['hit\n#Fields: a']);
  }
  expect(linesOf(file).at(-1)).toMatch(/^(- ){52}hit_#Fields:_a -$/);
});
