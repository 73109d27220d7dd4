import { repairFile } from '../../tools/repair.js';
import { showWritten } from '../../tools/wording.js';
import { defineCommand, jsonFlag, outputFlags, required } from '../command.js';
import { terminalProgress } from '../reading.js';
import { forEachFile, print, printJson, showProgress } from '../terminal.js';
import { printList } from '../written.js';

export default defineCommand({
  summary: 'Writes all that can be saved of a damaged file into a new one',
  operands: 'FILE',
  flags: { ...outputFlags, ...jsonFlag },
  run(inputs, { output, force, json }) {
    const target = required(output, '-o');
    return forEachFile(inputs, async (input) => {
      const result = await repairFile(input, target, { force, ...terminalProgress('repairing') });
      showProgress('');
      if (json) return printJson(result);
      const { mended, lost, remaining } = result;
      print(`${target}: ${showWritten(result)}${lost.length === 0 ? '; nothing was lost' : ''}`);
      printList(
        'Mended',
        mended.map((each) => each.message),
      );
      printList(
        'Lost',
        lost.map((each) => each.message),
      );
      printList(
        'Still there',
        remaining.map((each) => each.message),
      );
    });
  },
});
