import { openFileState } from '../../edit/file-state.js';
import { SIGNATURE_WARNING } from '../../edit/warnings.js';
import { showIndexResult } from '../../read/index-wording.js';
import { INDEX_INTERVAL_MS, INDEX_KINDS, indexFile } from '../../read/indexing.js';
import { defineCommand, jsonFlag, timeArgument, usageError } from '../command.js';
import { saveFlags } from '../editing.js';
import { terminalProgress } from '../reading.js';
import { forEachFile, print, printJson, showProgress, stopSignal, warn } from '../terminal.js';

export default defineCommand({
  summary: 'Builds time, frame and timecode indexes, leaving the packets as they are',
  operands: 'FILE...',
  flags: {
    time: { help: 'build the time indexes; without any of these three, all that the file can have' },
    frame: { help: 'build the frame index' },
    timecode: { help: 'build the SMPTE timecode index' },
    interval: { value: 'TIME', help: 'between the entries of the time indexes; 1 second by default' },
    'break-links': saveFlags['break-links'],
    ...jsonFlag,
  },
  run(paths, flags) {
    const named = INDEX_KINDS.filter((kind) => flags[kind]);
    const intervalMs = timeArgument(flags.interval ?? '1');
    const { least, most } = INDEX_INTERVAL_MS;
    if (intervalMs < least || intervalMs > most) throw usageError(`--interval must be from ${least}ms to ${most}ms`);
    const options = { kinds: named.length > 0 ? named : undefined, intervalMs, breakLinks: flags['break-links'] };
    const stop = stopSignal();
    return forEachFile(paths, async (path) => {
      if (stop.aborted) return void (process.exitCode = 1);
      const { signed } = await openFileState(path);
      const result = await indexFile(path, { ...options, ...terminalProgress('Indexing', stop) });
      showProgress('');
      if (signed && result.changed) warn(SIGNATURE_WARNING, path);
      if (flags.json) printJson({ path, ...result }, 'line');
      else print(`${path}: ${showIndexResult(result)}`);
    });
  },
});
