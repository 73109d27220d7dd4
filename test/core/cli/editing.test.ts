import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratch, scratchFile } from '../../support/files.js';
import { asfw, asfwJson } from '../../support/programs.js';
import { buildShow } from '../../support/show.js';
import { buildTagged, png } from '../../support/tagged.js';

const valuesOf = (file: string, name: string) =>
  asfwJson(['info', file]).attributes.flatMap((each) => (each.name === name ? each.value : []));
const succeeds = (...args: string[]) => expect(asfw(args)).toMatchObject({ status: 0, stderr: '' });

describe('info', () => {
  it('prints the fields that scripts depend on, whatever the suffix', () => {
    const info = asfwJson(['info', scratchFile('show.mp3', buildTagged())]);
    expect(info).toMatchObject({
      durationMs: 10_000,
      streams: [
        { number: 1, type: 'audio', codec: expect.stringMatching(/PCM/) },
        { type: 'video' },
        { type: 'script' },
      ],
      computed: { HasVideo: true },
      markers: [{ timeMs: 2020, name: 'At 2020' }, { timeMs: 6500 }],
      scripts: [{ timeMs: 500, type: 'TEXT', argument: 'first' }, { timeMs: 4000 }],
      warnings: [],
    });
    expect(info.attributes).toContainEqual({ name: 'IsVBR', type: 'bool', value: true, stream: 1, language: 0 });
  });

  it('keeps control characters in tags away from the terminal', () => {
    const file = scratchFile('a.wma', buildShow());
    succeeds('tag', file, '--set', 'Title=a\x1b[2Jb');
    const { stdout } = asfw(['info', file]);
    expect([stdout.includes('[2Jb'), stdout.includes('\x1b')]).toEqual([true, false]);
  });
});

describe('failures', () => {
  it('are one line that names the file, and do not stop the other files', () => {
    const [bad, good] = [scratchFile('bad.wma', 'RIFF'), scratchFile('good.wma', buildShow())];
    const { status, stderr } = asfw(['tag', bad, good, '--set', 'Title=x']);
    expect([status, stderr.trimEnd().split('\n')]).toEqual([
      1,
      [expect.stringMatching(/bad.wma.*not a Windows Media file/)],
    ]);
    expect(valuesOf(good, 'Title')).toEqual(['x']);
  });

  it.each([
    [[]],
    [['frobnicate']],
    [['info']],
    [['tag', 'a', '--set', 'x']],
    [['marker', 'add', 'a', 'soon', 'x']],
    [['info', 'a', '--nope']],
  ])('of usage exit with 2: %j', (args) =>
    expect(asfw(args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(/^.*--help\n$/) }),
  );
});

describe('tag', () => {
  it('sets, adds, removes and adds a picture in one save', () => {
    const file = scratchFile('a.wma', buildTagged());
    const flags = ['--set', 'Title=a=b', '--add', 'Author=Third', '--remove', 'WM/AlbumTitle', '--set', 'N:word=5'];
    succeeds('tag', file, ...flags, '--picture', scratchFile('cover.jpg', png(99)));
    const { attributes } = asfwJson(['info', file]);
    const named = (name: string) => attributes.filter((each) => each.name === name);
    expect(['Title', 'Author', 'WM/AlbumTitle', 'N'].map((name) => named(name).map(({ value }) => value))).toEqual([
      ...[['a=b'], ['First', 'Second', 'Third'], [], [5]],
    ]);
    expect(named('WM/Picture')).toMatchObject([{ picture: { mimeType: 'image/png', length: png(99).length } }]);
  });

  it('saves nothing on a dry run, or when one value is refused', () => {
    const file = scratchFile('a.wma', buildTagged());
    expect(asfw(['tag', file, '--set', 'Title=New', '--dry-run']).stdout).toMatch(/Title: Überfahrt -> New/);
    expect(asfw(['tag', file, '--set', 'Title=New', '--set', 'Small=big']).status).toBe(1);
    expect(fs.readFileSync(file).equals(buildTagged())).toBe(true);
  });
});

describe('scan', () => {
  it('finds files by content, reports a broken one, and feeds tag --import', () => {
    const folder = scratch();
    const file = scratchFile('b/no-suffix', buildTagged(), folder);
    scratchFile('a.txt', 'notes', folder);
    scratchFile('c.wma', buildTagged().subarray(0, 100), folder);
    const { status, stdout } = asfw(['scan', folder, '--json']);
    expect([
      status,
      stdout
        .trimEnd()
        .split('\n')
        .map((line) => JSON.parse(line)),
    ]).toMatchObject([
      1,
      [
        { path: file, durationMs: 10_000, attributes: expect.any(Array) },
        { error: expect.stringMatching(/file ends/) },
      ],
    ]);
    const table = asfw(['scan', folder, '--csv']).stdout.replace('Überfahrt', 'Edited');
    succeeds('tag', '--import', scratchFile('tags.csv', table));
    expect(valuesOf(file, 'Title')).toEqual(['Edited']);
  });
});

describe('marker and script', () => {
  it('add, remove, export and import', () => {
    const [from, to] = [scratchFile('a.wmv', buildShow()), scratchFile('b.wmv', buildShow(10, { markers: undefined }))];
    const [markers, captions] = ['markers.xml', 'captions.srt'].map((name) => path.join(path.dirname(from), name));
    succeeds('marker', 'add', from, '0:01.5', 'New');
    succeeds('marker', 'remove', from, '1');
    succeeds('script', 'add', from, '8s', 'CAPTION', 'Hello');
    succeeds('script', 'remove', from, '0');
    succeeds('marker', 'export', from, '-o', markers);
    succeeds('script', 'export', from, '-o', captions);
    succeeds('marker', 'import', to, markers);
    succeeds('script', 'import', to, captions, '--replace');
    expect(asfwJson(['info', to])).toMatchObject({
      markers: [{ timeMs: 1500, name: 'New' }, { timeMs: 6500 }],
      scripts: [
        { timeMs: 4000, argument: 'second' },
        { timeMs: 8000, type: 'CAPTION', argument: 'Hello' },
      ],
    });
  });

  it('refuse to replace an output without --force, and the input even with it', () => {
    const file = scratchFile('a.wmv', buildShow());
    const list = scratchFile('list.txt', 'mine');
    expect(asfw(['marker', 'export', file, '-o', list])).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/--force/),
    });
    expect(asfw(['marker', 'export', file, '-o', file, '--format', 'txt', '--force']).status).toBe(1);
    expect([fs.readFileSync(list, 'utf8'), fs.readFileSync(file).equals(buildShow())]).toEqual(['mine', true]);
  });
});
