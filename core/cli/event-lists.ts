// `import`, `export` and `remove`, which work alike for markers and script commands.
import path from 'node:path';
import { AsfError, codeOf, messageOf } from '../asf/error.js';
import type { AsfEditor } from '../edit/editor.js';
import { openFileState } from '../edit/file-state.js';
import { writeOutput } from '../io/output.js';
import { defineCommand, integerArgument, outputFlags, required, usageError, type Command } from './command.js';
import { editFile, encodingFlag, saveFlags } from './editing.js';
import { forEachFile, warn } from './terminal.js';

// The list formats bring an XML and a CSV parser, which `add` and `remove` need not load.
const loadFormats = () => import('../edit/exchange/lists.js');

export function removeCommand(noun: string, remove: (editor: AsfEditor, index: number) => unknown): Command {
  return defineCommand({
    summary: `Removes a ${noun}; INDEX counts from 0 in time order, as "asfw info" shows`,
    operands: 'FILE INDEX',
    flags: saveFlags,
    run([file, text], flags) {
      const index = integerArgument(text!, 'INDEX');
      return forEachFile([file!], () => editFile(file!, flags, (editor) => remove(editor, index)));
    },
  });
}

export function importCommand(kind: 'markers' | 'scripts', summary: string): Command {
  return defineCommand({
    summary,
    operands: 'FILE LIST',
    flags: { replace: { help: "drop the file's own entries first" }, ...encodingFlag, ...saveFlags },
    async run([file, list], flags) {
      const { importList } = await loadFormats();
      const merge = (editor: AsfEditor): void => {
        let imported;
        try {
          imported = importList(kind, list!, editor.contents, { ...flags, endMs: editor.endMs });
        } catch (error) {
          throw new AsfError(codeOf(error) ?? 'invalid-import', `${list}: ${messageOf(error)}`, { cause: error });
        }
        for (const note of imported.notes) warn(note, list);
        editor.update(imported.changes);
      };
      await forEachFile([file!], () => editFile(file!, flags, merge));
    },
  });
}

export function exportCommand(kind: 'markers' | 'scripts', summary: string): Command {
  return defineCommand({
    summary,
    operands: 'FILE',
    flags: { ...outputFlags, format: { value: 'FORMAT', help: 'by default the suffix of OUT' } },
    async run([file], flags) {
      const output = required(flags.output, '-o');
      const { exportList, LIST_FORMATS } = await loadFormats();
      const wanted = (flags.format ?? (path.extname(output).slice(1) || 'txt')).toLowerCase();
      const format = LIST_FORMATS[kind].find((each) => each === wanted);
      if (!format) throw usageError(`"${wanted}" is not one of the formats ${LIST_FORMATS[kind].join(', ')}`);
      await forEachFile([file!], async () => {
        const { contents, endMs } = await openFileState(file!);
        const { text, notes } = exportList(kind, contents, format, endMs);
        await writeOutput(output, text, { force: flags.force, inputs: [file!] });
        for (const note of notes) warn(note, output);
      });
    },
  });
}
