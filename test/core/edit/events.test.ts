import fs from 'node:fs';
import { expect, it } from 'vitest';
import { headerSize, parseHeader } from '../../../core/asf/header.js';
import { markerObject, scriptCommandObject } from '../../../core/asf/objects/events.js';
import { readObject } from '../../../core/asf/objects/format.js';
import { PacketParser } from '../../../core/asf/packet.js';
import { rebaseContents } from '../../../core/edit/rebase.js';
import { AsfEditor } from '../../../core/index.js';
import { scratchFile } from '../../support/files.js';
import { PACKET_SIZE, PREROLL } from '../../support/packets.js';
import { buildShow } from '../../support/show.js';
import { text } from '../../support/tagged.js';

async function openShow(changes = {}) {
  const file = scratchFile('show.wmv', buildShow(10, changes));
  return { file, editor: await AsfEditor.open(file) };
}

it('keeps markers sorted, and those at one time in the order they came', async () => {
  const { file, editor } = await openShow();
  await editor.addMarker(3000, 'b').addMarker(3000, 'a').addMarker(0, 'start').addMarker(10_000, 'end').save();
  const stored = readObject(parseHeader(fs.readFileSync(file)), markerObject)!.markers;
  expect(stored.map(({ name, time }) => [name, Number(time) / 10_000 - PREROLL])).toEqual([
    ['start', 0],
    ['At 2020', 2020],
    ['b', 3000],
    ['a', 3000],
    ['At 6500', 6500],
    ['end', 10_000],
  ]);
});

it('points a marker at a packet shortly before its time, with that packet’s send time', async () => {
  const { file, editor } = await openShow({ markers: undefined });
  await editor.addMarker(5000, 'middle').save();
  const bytes = fs.readFileSync(file);
  const header = parseHeader(bytes);
  const [{ offset, sendTimeMs }] = readObject(header, markerObject)!.markers;
  expect(Number(offset) % PACKET_SIZE).toBe(0);
  const parser = new PacketParser();
  parser.parse(bytes, headerSize(header) + 50 + Number(offset), PACKET_SIZE);
  expect(sendTimeMs).toBe(parser.sendTime);
  expect(sendTimeMs).toBeLessThanOrEqual(5000);
  expect(sendTimeMs).toBeGreaterThan(4500);
});

it('refuses a time past the end, a negative one and a missing index', async () => {
  const { editor } = await openShow();
  const before = editor.contents;
  expect(() => editor.addMarker(10_001, 'late')).toThrow(/0:10.001 is past the end/);
  expect(() => editor.addScript(10_001, 'TEXT', 'late')).toThrow(/past the end/);
  expect(() => editor.addMarker(-1, 'early')).toThrow(/from 0 up/);
  expect(() => editor.removeMarker(2)).toThrow(/no marker 2; use an index from 0 to 1/);
  expect(editor.contents).toBe(before);
});

it('takes the end of a live capture from its packets', async () => {
  const { editor } = await openShow({ capture: true });
  expect(editor.info.warnings.join()).toMatch(/capture of a live stream/);
  expect(editor.addMarker(9000, 'inside').contents.markers).toHaveLength(3);
  expect(() => editor.addMarker(60_000, 'outside')).toThrow(/past the end/);
});

it('stores script commands with preroll, in order, each type once', async () => {
  const { file, editor } = await openShow({ scripts: undefined });
  await editor.addScript(900, 'URL', 'page').addScript(100, 'CAPTION', 'a').addScript(500, 'CAPTION', '').save();
  expect(readObject(parseHeader(fs.readFileSync(file)), scriptCommandObject)).toMatchObject({
    types: ['CAPTION', 'URL'],
    commands: [
      { timeMs: 100 + PREROLL, typeIndex: 0, argument: 'a' },
      { timeMs: 500 + PREROLL, typeIndex: 0, argument: '' },
      { timeMs: 900 + PREROLL, typeIndex: 1, argument: 'page' },
    ],
  });
});

it('repeats pending edits on top of what another program saved', () => {
  const [a, b, c] = [1, 2, 3].map((timeMs) => ({ timeMs, name: '' }));
  const base = {
    attributes: [text('A', '0'), text('B', '0')],
    languages: [],
    markers: [a],
    scripts: [],
    priorities: [],
  };
  const mine = { ...base, attributes: [text('A', 'mine'), text('B', '0')], markers: [b] };
  const theirs = { ...base, attributes: [text('A', 'theirs'), text('B', 'theirs')], markers: [a, c] };
  expect(rebaseContents(base, mine, theirs)).toEqual({
    ...base,
    attributes: [text('A', 'mine'), text('B', 'theirs')],
    markers: [b, c],
  });
});
