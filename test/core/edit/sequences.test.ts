// Random edits and saves, checked against a model that knows nothing of header objects.
import fs from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ObjectGuid } from '../../../core/asf/guids.js';
import { parseHeader } from '../../../core/asf/header.js';
import { valueText } from '../../../core/edit/values.js';
import { AsfEditor } from '../../../core/index.js';
import { scratchFile } from '../../support/files.js';
import { describeWith } from '../../support/needs.js';
import { mutagen } from '../../support/programs.js';
import { bodyOf, buildTagged, UNKNOWN_GUID, untouchedObjects } from '../../support/tagged.js';

const words = fc.string({ unit: 'grapheme', minLength: 1, maxLength: 30 });
const typed = fc.oneof(
  { weight: 4, arbitrary: fc.record({ type: fc.constant('string'), value: words }) },
  fc.record({ type: fc.constant('string'), value: fc.constantFrom(1500, 40_000).map((size) => 'é'.repeat(size)) }),
  fc.record({ type: fc.constant('binary'), value: fc.uint8Array({ minLength: 1, maxLength: 40 }) }),
  fc.record({ type: fc.constant('bool'), value: fc.boolean() }),
  fc.record({ type: fc.constant('word'), value: fc.nat(0xffff) }),
  fc.record({ type: fc.constant('dword'), value: fc.nat(0x7fffffff) }),
  fc.record({ type: fc.constant('qword'), value: fc.bigInt(0n, 2n ** 64n - 1n) }),
  fc.constant({ type: 'guid', value: UNKNOWN_GUID }),
);
const target = {
  name: fc.constantFrom('Title', 'Author', 'WM/AlbumTitle', 'IsVBR', 'Größe', 'CopyrightURL'),
  stream: fc.constantFrom(0, 0, 0, 1, 2),
  language: fc.constantFrom(0, 0, 0, 1),
};
const timeMs = fc.oneof(fc.nat(2000), fc.constant(1000));
const step = fc.oneof(
  fc.record({ kind: fc.constant('set'), ...target, values: fc.array(typed, { maxLength: 3 }) }),
  fc.record({ kind: fc.constant('add'), ...target, value: typed }),
  fc.record({ kind: fc.constant('remove'), ...target }),
  fc.record({ kind: fc.constant('marker'), timeMs, name: words }),
  fc.record({ kind: fc.constant('script'), timeMs, type: fc.constantFrom('URL', 'TEXT', 'ü'), argument: words }),
  fc.record({ kind: fc.constantFrom('unmark', 'unscript'), pick: fc.nat() }),
  fc.record({ kind: fc.constantFrom('save', 'reopen') }),
);

const keyOf = ({ name, stream, language }: any) => `${name}/${stream}/${language}`;
const shown = (value: any) => `${value.type}:${valueText(value)}`;

function modelOf({ attributes, markers, scripts }: any) {
  const tags: Record<string, string[]> = {};
  for (const each of attributes) (tags[keyOf(each)] ??= []).push(shown(each));
  return { tags, markers: [...markers], scripts: [...scripts] };
}

function apply(editor: AsfEditor, model: ReturnType<typeof modelOf>, { kind, ...edit }: any) {
  const where = { stream: edit.stream, language: ['en', 'de'][edit.language] };
  const insert = (list: any[]) => list.splice(list.findLastIndex((each) => each.timeMs <= edit.timeMs) + 1, 0, edit);
  if (kind === 'set') {
    editor.setAttribute(edit.name, edit.values, where);
    model.tags[keyOf(edit)] = edit.values.map(shown);
  } else if (kind === 'add') {
    editor.addAttribute(edit.name, edit.value, where);
    (model.tags[keyOf(edit)] ??= []).push(shown(edit.value));
  } else if (kind === 'remove') {
    editor.removeAttribute(edit.name, where);
    model.tags[keyOf(edit)] = [];
  } else if (kind === 'marker') {
    editor.addMarker(edit.timeMs, edit.name);
    insert(model.markers);
  } else if (kind === 'script') {
    editor.addScript(edit.timeMs, edit.type, edit.argument);
    insert(model.scripts);
  } else {
    const list = kind === 'unmark' ? model.markers : model.scripts;
    if (list.length === 0) return;
    editor[kind === 'unmark' ? 'removeMarker' : 'removeScript'](edit.pick % list.length);
    list.splice(edit.pick % list.length, 1);
  }
  if (model.tags[keyOf(edit)]?.length === 0) delete model.tags[keyOf(edit)];
}

describeWith(['mutagen'], 'random edit sequences', () => {
  it('read back as made, and change nothing else', async () => {
    const results: { file: string; keys: string[] }[] = [];
    const methods = new Set<string>();
    const padding = fc.constantFrom(0, 10, 300, 5000);
    const property = fc.asyncProperty(
      padding,
      fc.array(step, { maxLength: 25, size: 'max' }),
      async (padding, steps) => {
        const original = buildTagged({ seconds: 2, padding });
        const file = scratchFile('show.wmv', original);
        let editor = await AsfEditor.open(file);
        const model = modelOf(editor.contents);
        for (const each of [...steps, { kind: 'reopen' }]) {
          if (each.kind !== 'save' && each.kind !== 'reopen') {
            apply(editor, model, each);
            continue;
          }
          methods.add(await editor.save());
          if (each.kind === 'reopen') editor = await AsfEditor.open(file);
          expect(modelOf(editor.contents)).toEqual(model);
          const saved = fs.readFileSync(file);
          expect(bodyOf(saved).equals(bodyOf(original))).toBe(true);
          expect(untouchedObjects(parseHeader(saved))).toEqual(untouchedObjects(parseHeader(original)));
        }
        const keys = Object.entries(model.tags).flatMap(([key, values]) => values.map(() => key));
        results.push({ file, keys });
      },
    );
    await fc.assert(property, { seed: 20_061, numRuns: 80 });
    expect([...methods].sort()).toEqual(['in-place', 'rewritten', 'unchanged']);
    expect(untouchedObjects(parseHeader(buildTagged())).join()).toContain(ObjectGuid.StreamProperties);

    // mutagen does not read Content Branding.
    const listed = (keys: string[]) => keys.filter((key) => key !== 'CopyrightURL/0/0').sort();
    const read = mutagen(...results.map(({ file }) => file));
    expect(read.map((tags) => listed(tags!.map(keyOf)))).toEqual(results.map(({ keys }) => listed(keys)));
  });
});
