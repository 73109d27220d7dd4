import { defineCommand, timeArgument, type CommandGroup } from '../command.js';
import { editFile, saveFlags } from '../editing.js';
import { exportCommand, importCommand, removeCommand } from '../event-lists.js';
import { forEachFile } from '../terminal.js';

const add = defineCommand({
  summary: 'Adds a marker',
  operands: 'FILE TIME NAME',
  flags: saveFlags,
  run([file, time, name], flags) {
    const timeMs = timeArgument(time!);
    return forEachFile([file!], () => editFile(file!, flags, (editor) => editor.addMarker(timeMs, name!)));
  },
});

export default {
  summary: 'Edits markers (chapters)',
  commands: {
    add,
    remove: removeCommand('marker', (editor, index) => editor.removeMarker(index)),
    import: importCommand('markers', 'Adds the markers of a CSV, "1:23 Name" or File Editor XML list'),
    export: exportCommand('markers', 'Writes the markers as .csv, .txt or .xml'),
  },
} satisfies CommandGroup;
