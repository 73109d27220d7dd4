import { formatTime } from '../../asf/time.js';
import { joinFiles, planJoin, type JoinPlan, type JoinResult } from '../../tools/join.js';
import { leftOutOfJoin, showEvents } from '../../tools/wording.js';
import { defineCommand, jsonFlag, outputFlags, required } from '../command.js';
import { terminalProgress } from '../reading.js';
import { print, printJson, printTable, showProgress } from '../terminal.js';
import { dryRunFlag, printList, warnOfDamage } from '../written.js';

export default defineCommand({
  summary: 'Joins files that are encoded alike, without re-encoding',
  operands: 'FILE...',
  flags: { 'mark-parts': { help: 'add a marker where each file starts' }, ...outputFlags, ...dryRunFlag, ...jsonFlag },
  async run(inputs, flags) {
    const output = flags['dry-run'] ? undefined : required(flags.output, '-o');
    const options = { markParts: flags['mark-parts'], force: flags.force, ...terminalProgress('joining') };
    const result: JoinPlan & Partial<JoinResult> = await (output === undefined
      ? planJoin(inputs, options)
      : joinFiles(inputs, output, options));
    showProgress('');
    warnOfDamage(result.damagedPlaces ?? 0);
    if (flags.json) return printJson(result);
    print(`${output ?? 'The join'}: ${formatTime(result.durationMs)}, with ${showEvents(result)} in the header`);
    printTable(result.parts.map(({ atMs, path }) => [formatTime(atMs), path]));
    printList('Left out', leftOutOfJoin(result));
  },
});
