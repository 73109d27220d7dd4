import { formatBitrate } from '../../asf/units.js';
import { loadProfile, saveProfile } from '../../profile/load.js';
import { codecNameOf, type Profile } from '../../profile/model.js';
import { PRESETS } from '../../profile/presets.js';
import { reportProfile, type ProfileReport } from '../../profile/report.js';
import { selectStreams, type Selection } from '../../profile/selection.js';
import { describeSubstitutions } from '../../profile/substitute.js';
import { describeChoice, describeStream } from '../../profile/summary.js';
import { describeProblem, validateProfile } from '../../profile/validate.js';
import {
  defineCommand,
  integerArgument,
  jsonFlag,
  outputFlags,
  required,
  usageError,
  type CommandGroup,
} from '../command.js';
import { editFile, saveFlags } from '../editing.js';
import { forEachFile, print, printJson, printTable, warn } from '../terminal.js';

function bitrateArgument(text: string): number {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)\s*([km]?)(?:bit\/s|bps)?$/i.exec(text.trim()) ?? [];
  if (amount === undefined) throw usageError(`"${text}" is not a bit rate like 56000, 300k or 1.5M`);
  return Number(amount) * 1000 ** ['', 'k', 'm'].indexOf(unit.toLowerCase());
}

function printSection(title: string, rows: string[][]): void {
  if (rows.length === 0) return;
  print();
  print(title);
  printTable(rows);
}

function printProfile(profile: Profile, report: ProfileReport, selection?: Selection): void {
  print(profile.name || '(no name)');
  if (profile.description.trim()) print(profile.description);
  printSection(
    'Streams',
    profile.streams.map((each) => [
      `${each.number}`,
      each.type,
      each.name,
      codecNameOf(each),
      describeStream(each),
      each.language ?? '',
    ]),
  );
  printSection(
    'Priorities, highest first',
    profile.priorities.map((each) => [`${each.stream}`, each.mandatory ? 'mandatory' : '']),
  );
  printSection(
    'Exclusions',
    profile.exclusions.map((each) => [each.kind, each.records.map((r) => r.join('+')).join(' or ')]),
  );
  printSection(
    'Shared bandwidth',
    profile.sharing.map((each) => [each.kind, formatBitrate(each.bitrate), each.streams.join(', ')]),
  );
  printSection('At that bandwidth', selection?.streams.map((each) => [`${each.number}`, describeChoice(each)]) ?? []);
  printSection(
    'Problems',
    report.problems.map((each) => [each.severity, describeProblem(each)]),
  );
  printSection(
    'Encoding needs --substitute',
    describeSubstitutions(report.substitutions).map((each) => [each]),
  );
}

const show = defineCommand({
  summary: 'Shows and validates a .prx, a preset, or the profile of an ASF file',
  operands: 'PRX_OR_ASF',
  flags: { bandwidth: { value: 'RATE', help: 'also show which streams play at this rate, such as 300k' }, ...jsonFlag },
  run([file], flags) {
    const bandwidth = flags.bandwidth === undefined ? undefined : bitrateArgument(flags.bandwidth);
    return forEachFile([file!], () => {
      const profile = loadProfile(file!, (message) => warn(message, file));
      const report = reportProfile(profile);
      const selection = bandwidth === undefined ? undefined : selectStreams(profile, bandwidth);
      if (flags.json) printJson({ ...report, selection });
      else printProfile(profile, report, selection);
      if (report.problems.some((problem) => problem.severity === 'error')) process.exitCode = 1;
    });
  },
});

const save = defineCommand({
  summary: 'Rewrites a .prx, or saves a preset or the profile of an ASF file as one',
  operands: 'PRX_OR_ASF',
  flags: outputFlags,
  run([file], flags) {
    const output = required(flags.output, '-o');
    return forEachFile([file!], async () => {
      const profile = loadProfile(file!, (message) => warn(message, file));
      // A .prx may be rewritten in place; the media file that a profile came from may not be replaced by it.
      await saveProfile(profile, output, { force: flags.force, inputs: profile.source === undefined ? [file!] : [] });
      for (const problem of validateProfile(profile)) warn(describeProblem(problem), file);
    });
  },
});

const presets = defineCommand({
  summary: 'Lists the presets that --profile takes',
  operands: '',
  flags: jsonFlag,
  run(_operands, flags) {
    if (flags.json) printJson(PRESETS.map(({ id, profile }) => ({ id, ...reportProfile(profile) })));
    else
      printTable(
        PRESETS.map(({ id, profile }) => [id, `${profile.name}. ${profile.description}`]),
        '',
      );
  },
});

const priorities = defineCommand({
  summary: "Sets an ASF file's stream priorities, highest first, as a header edit",
  operands: 'FILE [STREAM...]',
  flags: {
    mandatory: { value: 'STREAM', repeats: true, help: 'one of the streams that is never dropped' },
    clear: { help: 'remove the priorities' },
    ...saveFlags,
  },
  run([file, ...streams], flags) {
    const numbers = (texts: string[]): number[] => texts.map((text) => integerArgument(text, 'STREAM', 1, 127));
    const [order, mandatory] = [numbers(streams), numbers(flags.mandatory)];
    if (flags.clear === order.length > 0) throw usageError('give either the streams in order or --clear');
    if (mandatory.some((stream) => !order.includes(stream)))
      throw usageError('a mandatory stream must also be in the list');
    const list = order.map((stream) => ({ stream, mandatory: mandatory.includes(stream) }));
    return forEachFile([file!], () => editFile(file!, flags, (editor) => editor.setPriorities(list)));
  },
});

export default {
  summary: 'Shows, validates, rewrites or extracts encoding profiles',
  commands: { show, save, presets, priorities },
} satisfies CommandGroup;
