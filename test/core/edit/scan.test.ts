import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { parseHeader } from '../../../core/asf/header.js';
import { writeContents } from '../../../core/edit/contents.js';
import { generalJsonLine, jsonLine } from '../../../core/edit/scan-json.js';
import { scanHeaders } from '../../../core/edit/scan.js';
import { scanFolder } from '../../../core/index.js';
import { corpusFiles, scratch, scratchFile } from '../../support/files.js';
import { buildShow } from '../../support/show.js';
import { buildTagged, TAGS, text, withHeader } from '../../support/tagged.js';

const withTags = (attributes) => withHeader(buildTagged(), (header) => writeContents(header, { attributes }));

it('prints the same line the fast way and the general way, for headers of any size', async () => {
  const lyrics = (length: number) => [
    ...TAGS,
    text('WM/Lyrics', '"é\\\n\ud800'),
    text('Marked', '\ufeffa'),
    text('Long', 'x'.repeat(length)),
  ];
  const made = [[], lyrics(1), lyrics(9000), lyrics(300_000), [text('CopyrightURL', 'here')]].map(withTags);
  const files = [...made.map((bytes) => scratchFile('ü".wma', bytes)), ...corpusFiles('asf').map((each) => each.path)];
  const lines = [];
  for await (const slice of scanHeaders(files, jsonLine)) lines.push(...slice.map(({ state }) => String(state)));
  expect(lines).toEqual(files.map((file) => String(generalJsonLine(file, parseHeader(fs.readFileSync(file))))));
});

it.runIf(process.platform !== 'win32')('walks in natural order, and enters a linked folder once', async () => {
  const folder = scratch();
  for (const name of ['10.wma', '9.wma', 'sub/._1.wma', 'sub/1.wma'])
    scratchFile(name, name.includes('._') ? '' : buildShow(), folder);
  fs.symlinkSync(folder, path.join(folder, 'sub/loop'));
  fs.symlinkSync(path.join(folder, 'sub'), path.join(folder, 'twin'));
  const found = [];
  for await (const each of scanFolder(folder)) found.push([path.relative(folder, each.path), each.info?.durationMs]);
  expect(found).toEqual(['9.wma', '10.wma', 'sub/1.wma'].map((name) => [name, 10_000]));
});
