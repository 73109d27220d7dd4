import fs from 'node:fs';
import path from 'node:path';
import type { AsfEditor, AttributeTarget } from '../../edit/editor.js';
import { writeField } from '../../edit/fields.js';
import { readImageFile } from '../../edit/image-file.js';
import { groupBy } from '../../edit/lists.js';
import { FRONT_COVER, PICTURE_TYPES } from '../../edit/picture.js';
import { ATTRIBUTE_TYPES, type AttributeType } from '../../edit/values.js';
import { defineCommand, integerArgument, usageError, type FlagValues } from '../command.js';
import { editFile, encodingFlag, saveFlags } from '../editing.js';
import { forEachFile, warn } from '../terminal.js';

const flags = {
  set: { value: 'NAME=VALUE', repeats: true, help: 'replace the values of NAME; NAME:TYPE=VALUE chooses the type' },
  add: { value: 'NAME=VALUE', repeats: true, help: 'add one more value' },
  remove: { value: 'NAME', repeats: true, help: 'remove every value; done before --set and --add' },
  picture: { value: 'IMAGE', repeats: true, help: 'set the front cover; further images are added beside it' },
  'picture-type': { value: 'N', help: 'the ID3 picture type to set in place of 3, the front cover' },
  track: { value: 'N', help: 'set WM/TrackNumber, and keep the zero-based WM/Track in step' },
  stream: { value: 'N', help: 'apply --set, --add and --remove to one stream' },
  language: { value: 'TAG', help: 'apply them in one language, such as de' },
  import: { value: 'CSV', help: 'apply a table like that of "asfw scan --csv" to the files it names' },
  ...encodingFlag,
  ...saveFlags,
} as const;

type Flags = FlagValues<typeof flags>;

function parseAssignment(text: string): { name: string; type?: AttributeType; value: string } {
  const [, left, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (left === undefined || value === undefined) throw usageError(`"${text}" is not NAME=VALUE`);
  const type = ATTRIBUTE_TYPES.find((each) => left.toLowerCase().endsWith(`:${each}`));
  return { name: type ? left.slice(0, -type.length - 1) : left, type, value };
}

function plannedEdit(given: Flags, images: Uint8Array[]): (editor: AsfEditor) => void {
  const stream = given.stream === undefined ? undefined : integerArgument(given.stream, '--stream', 0, 127);
  const target: AttributeTarget = { stream, language: given.language };
  const pictureType = integerArgument(
    given['picture-type'] ?? `${FRONT_COVER}`,
    '--picture-type',
    0,
    PICTURE_TYPES.length - 1,
  );
  const sets = groupBy(given.set.map(parseAssignment), ({ name }) => name.toLowerCase());
  const additions = given.add.map(parseAssignment);
  return (editor) => {
    for (const name of given.remove) editor.removeAttribute(name, target);
    for (const values of sets.values()) {
      const { name, type } = values[0]!;
      editor.setAttribute(
        name,
        values.map(({ value }) => value),
        { ...target, type },
      );
    }
    for (const { name, type, value } of additions) editor.addAttribute(name, value, { ...target, type });
    if (given.track !== undefined)
      editor.update({ attributes: writeField(editor.contents.attributes, 'track', [given.track]) });
    images.forEach((image, i) =>
      i === 0 ? editor.setPicture(image, { pictureType }) : editor.addPicture(image, { pictureType }),
    );
  };
}

async function importTable(table: string, given: Flags): Promise<void> {
  const [{ parseTagTable }, { applyTagRow, unknownColumnNote, unknownColumns }, { readTextFile }] = await Promise.all([
    import('../../edit/exchange/tag-table.js'),
    import('../../edit/exchange/tag-cells.js'),
    import('../../io/text.js'),
  ]);
  const { text, warning } = readTextFile(table, given.encoding);
  if (warning) warn(warning, table);
  const unknown = new Set<string>();
  for (const row of parseTagTable(text)) {
    const file = fs.existsSync(row.path) ? row.path : path.resolve(path.dirname(table), row.path);
    await forEachFile([file], () =>
      editFile(file, given, (editor) => {
        const { attributes } = editor.contents;
        editor.update({ attributes: applyTagRow(attributes, row) });
        for (const name of unknownColumns(attributes, row)) unknown.add(name);
      }),
    );
  }
  for (const name of unknown) warn(unknownColumnNote(name), table);
}

export default defineCommand({
  summary: 'Edits attributes and cover art',
  operands: '[FILE...]',
  flags,
  async run(files, given) {
    const edits = [given.set, given.add, given.remove, given.picture, given.track ?? []].flat().length;
    if (given.import !== undefined) {
      if (files.length > 0 || edits > 0) throw usageError('--import takes its files and values from the table alone');
      return forEachFile([given.import], (table) => importTable(table, given));
    }
    if (files.length === 0) throw usageError('FILE is missing');
    if (edits === 0) throw usageError('nothing to do: give --set, --add, --remove or --picture');
    const images: Uint8Array[] = [];
    const edit = plannedEdit(given, images);
    await forEachFile(given.picture, (image) => void images.push(readImageFile(image)));
    if (images.length === given.picture.length) await forEachFile(files, (file) => editFile(file, given, edit));
  },
});
