import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { scratch, scratchFile } from '../../support/files.js';
import { asfw, asfwJson } from '../../support/programs.js';
import { buildShow } from '../../support/show.js';

const jsonLines = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

it('check exits with 1 for damage, a line a file, and passes the repaired copy', () => {
  const folder = scratch();
  const cutOff = scratchFile('a.wmv', buildShow(8).subarray(0, 90_000), folder);
  scratchFile('b.wma', 'not media', folder);
  const { status, stdout, stderr } = asfw(['check', folder, '--json']);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^asfw: .*b\.wma: .*not a Windows Media file.*\n$/)]);
  expect(jsonLines(stdout)).toMatchObject([
    {
      path: cutOff,
      findings: [{ code: 'truncated', severity: 'error', message: expect.stringContaining('of 0:08.000') }],
    },
    { findings: [{ code: 'unreadable' }] },
  ]);

  const [repaired, report] = [path.join(scratch(), 'a.wmv'), path.join(folder, 'report.csv')];
  expect(asfw(['repair', cutOff, '-o', repaired]).stdout).toMatch(/Lost:\n {2}everything from 0:0\d\.\d+ to 0:08\.000/);
  expect(asfw(['check', repaired, '-o', report])).toMatchObject({
    status: 0,
    stdout: '1 healthy, 0 with warnings, 0 damaged\n',
  });
  expect(fs.readFileSync(report, 'utf8')).toMatch(/,healthy,.*,PCM,.*,[\da-f]{64},/);
});

it('cut prints the real points and what falls away, and join puts the parts together', () => {
  const [input, folder] = [scratchFile('talk.wmv', buildShow(8)), scratch()];
  const { stdout } = asfw(['cut', input, '--from', '2.5', '--to', '0:07', '--dry-run']);
  expect(stdout).toMatch(
    /0:02\.000 to 0:07\.000, with 2 markers.*\nLeft out:\n {2}script command at 0:00\.500: TEXT first/,
  );
  const parts = asfwJson(['cut', input, '--at-markers', '-o', folder]).files.map((file) => file.path);
  const joined = path.join(folder, 'joined.wmv');
  expect(asfwJson(['join', ...parts, '-o', joined])).toMatchObject({
    durationMs: 8000,
    markers: 2,
    streams: [{ samples: 80 }, { samples: 200 }, { samples: 4 }],
  });
  expect(asfw(['cut', input, '--keep', 'audio', '-o', joined])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('--force'),
  });
});

it('convert says what is not carried, and skips what an earlier run finished', () => {
  const [source, target] = [scratch(), path.join(scratch(), 'new')];
  scratchFile('a/talk.wmv', buildShow(1), source);
  const args = ['convert', source, '-o', target, '--format', 'flac'];
  expect(asfw(args).stdout).toMatch(/^Not carried from .*\n {2}Stream 2 [^]*talk\.flac: FLAC; verified bit for bit\n$/);
  expect(asfwJson(args)).toMatchObject({ outcome: 'skipped', path: path.join(target, 'a', 'talk.flac') });
});

it.each([
  ['cut in.wmv -o out.wmv'],
  ['cut in.wmv --from 5 --to 2 -o out.wmv'],
  ['convert in.wmv -o out.avi'],
  ['convert a.wmv b.wmv -o out.mp4'],
])('"%s" is wrong usage', (line) => {
  expect(asfw(line.split(' '), { cwd: scratch() }).status).toBe(2);
});
