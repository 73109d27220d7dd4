import { formatTime } from '../../asf/time.js';
import { formatBytes } from '../../asf/units.js';
import { openFileState, type FileState } from '../../edit/file-state.js';
import { describeFile } from '../../edit/info.js';
import { showScope, showStreamFormat, showValue } from '../../edit/wording.js';
import { defineCommand, jsonFlag } from '../command.js';
import { forEachFile, print, printJson, printTable } from '../terminal.js';

function printSection(title: string, rows: string[][]): void {
  if (rows.length === 0) return;
  print();
  print(title);
  printTable(rows);
}

function printInfo(state: FileState): void {
  const info = describeFile(state);
  print(
    `${info.path}  ${info.durationMs > 0 ? formatTime(info.durationMs) : 'duration unknown'}  ${formatBytes(info.size)}`,
  );
  for (const warning of info.warnings) print(`Warning: ${warning}`);
  printSection(
    'Streams',
    info.streams.map((stream) => {
      const details = [
        showStreamFormat(stream),
        stream.language,
        stream.hidden && 'hidden',
        stream.encrypted && 'encrypted',
      ];
      return [String(stream.number), stream.type, stream.codec, details.filter(Boolean).join(', ')];
    }),
  );
  printSection(
    'Stream priorities, highest first',
    info.priorities.map(({ stream, mandatory }) => [`stream ${stream}`, mandatory ? 'mandatory' : '']),
  );
  printSection(
    'Attributes',
    state.contents.attributes.map((each) => [each.name, each.type, showScope(each, info.languages), showValue(each)]),
  );
  printSection(
    'Markers',
    info.markers.map(({ timeMs, name }, i) => [String(i), formatTime(timeMs), name]),
  );
  printSection(
    'Script commands',
    info.scripts.map(({ timeMs, type, argument }, i) => [String(i), formatTime(timeMs), type, argument]),
  );
  printSection(
    'Computed (read-only)',
    Object.entries(info.computed).map(([name, value]) => [name, String(value)]),
  );
}

export default defineCommand({
  summary: 'Describes a file: streams, attributes, markers and script commands',
  operands: 'FILE...',
  flags: jsonFlag,
  run: (files, { json }) =>
    forEachFile(files, async (file) => {
      const state = await openFileState(file);
      if (json) printJson(describeFile(state), files.length > 1 ? 'line' : 'indented');
      else printInfo(state);
    }),
});
