import { defineCommand, timeArgument, type CommandGroup } from '../command.js';
import { editFile, saveFlags } from '../editing.js';
import { exportCommand, importCommand, removeCommand } from '../event-lists.js';
import { forEachFile } from '../terminal.js';

const add = defineCommand({
  summary: 'Adds a script command, such as CAPTION or URL',
  operands: 'FILE TIME TYPE ARGUMENT',
  flags: saveFlags,
  run([file, time, type, argument], flags) {
    const timeMs = timeArgument(time!);
    return forEachFile([file!], () => editFile(file!, flags, (editor) => editor.addScript(timeMs, type!, argument!)));
  },
});

export default {
  summary: 'Edits header script commands and captions',
  commands: {
    add,
    remove: removeCommand('script command', (editor, index) => editor.removeScript(index)),
    import: importCommand('scripts', 'Adds the commands of an SRT, WebVTT, CSV, plain text or File Editor XML list'),
    export: exportCommand('scripts', 'Writes the commands as .csv, .txt or .xml, or the captions as .srt or .vtt'),
  },
} satisfies CommandGroup;
