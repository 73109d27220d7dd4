import { messageOf } from '../../asf/error.js';
import { scanPaths } from '../../edit/scan.js';
import { isFolder } from '../../io/walk.js';
import { convertPaths, type BatchResult } from '../../tools/convert/batch.js';
import { convertFile, formatOfPath, planConvert, suitableFormat } from '../../tools/convert/convert.js';
import {
  CONVERT_FORMATS,
  type ConvertChoices,
  type ConvertFormat,
  type ConvertPlan,
} from '../../tools/convert/types.js';
import { showCarried, showResult, showStream } from '../../tools/wording.js';
import { defineCommand, endsInSlash, jsonFlag, outputFlags, required, usageError } from '../command.js';
import { streamArgument, terminalProgress } from '../reading.js';
import { forEachFile, print, printJson, reportFailure, showProgress } from '../terminal.js';
import { dryRunFlag, printList, warnOfDamage } from '../written.js';

const ENCODINGS = new Map<string | undefined, ConvertChoices['encoding']>([
  [undefined, undefined],
  ['16', 's16'],
  ['24', 's24'],
  ['32', 's32'],
  ['float', 'f32'],
]);
const FORMAT_LIST = CONVERT_FORMATS.join(', ');

function printOmitted({ omitted }: ConvertPlan, input: string): void {
  showProgress('');
  printList(
    `Not carried from ${input}`,
    omitted.map((each) => each.message),
  );
}

function printOutcome(each: BatchResult, json: boolean): void {
  showProgress('');
  const { input, outcome } = each;
  if (each.outcome === 'failed') reportFailure(each.error, input);
  if (each.outcome === 'done') warnOfDamage(each.result.damagedPlaces, input);
  if (json) {
    const details =
      each.outcome === 'done'
        ? each.result
        : each.outcome === 'skipped'
          ? { path: each.output }
          : { error: messageOf(each.error) };
    printJson({ input, outcome, ...details }, 'line');
  } else if (each.outcome === 'done') print(`${each.output}: ${showResult({ ...each.result, damagedPlaces: 0 })}`);
  else if (each.outcome === 'skipped') print(`${each.output}: already there; --force converts it again`);
}

async function printPlans(
  paths: string[],
  format: ConvertFormat | undefined,
  choices: ConvertChoices,
  json: boolean,
): Promise<void> {
  for await (const { path } of scanPaths(paths)) {
    await forEachFile([path], async (input) => {
      const plan = await planConvert(input, format ?? (await suitableFormat(input)), choices);
      if (json) return printJson({ input, ...plan }, 'line');
      printList(
        `${input} as ${plan.format.toUpperCase()}`,
        [...plan.streams.map(showStream), showCarried(plan)].filter(Boolean),
      );
      printOmitted(plan, input);
    });
  }
}

export default defineCommand({
  summary: 'Converts files and folders to MP4, MKV, FLAC, MP3, WAV or WMA, with chapters, subtitles and tags',
  operands: 'FILE...',
  flags: {
    ...outputFlags,
    output: { ...outputFlags.output, help: 'the file to write, or a folder for several' },
    format: { value: 'FORMAT', help: `${FORMAT_LIST}; default: by OUT, or in a folder what suits each file` },
    stream: { value: 'N', repeats: true, help: 'only this stream' },
    language: { value: 'TAG', help: 'only the sound in this language, such as de or en-us' },
    reencode: { help: 'encode even what could be copied' },
    bits: { value: 'BITS', help: 'of a WAV file: 16, 24, 32 or float; default: as many as the source has' },
    ...dryRunFlag,
    ...jsonFlag,
  },
  async run(inputs, flags) {
    const { output = '', language, reencode, force, json } = flags;
    const named = CONVERT_FORMATS.find((each) => each === flags.format?.toLowerCase().replace(/^\./, ''));
    if (flags.format !== undefined && !named) throw usageError(`--format must be one of ${FORMAT_LIST}`);
    if (!ENCODINGS.has(flags.bits)) throw usageError('--bits must be 16, 24, 32 or float');
    const several = inputs.length > 1 || inputs.some(isFolder);
    const intoFolder = isFolder(output) || endsInSlash(output) || (!formatOfPath(output) && (several || !!named));
    const format = named ?? (intoFolder ? undefined : formatOfPath(output));
    if (flags.bits !== undefined && format !== 'wav') throw usageError('--bits is for WAV files');
    const streams = flags.stream.length > 0 ? flags.stream.map((text) => streamArgument(text)!) : undefined;
    const choices = { streams, language, reencode, encoding: ENCODINGS.get(flags.bits) };
    if (flags['dry-run']) return printPlans(inputs, format, choices, json);

    required(flags.output, '-o');
    if (!intoFolder && several) throw usageError('with several files, -o must name a folder');
    if (!intoFolder && !format) throw usageError(`-o must be a folder, or end in one of ${FORMAT_LIST}`);
    const options = { ...choices, format, force, ...terminalProgress('converting') };
    const onPlan = json ? undefined : printOmitted;
    if (intoFolder) {
      for await (const each of convertPaths(inputs, output, { ...options, onPlan })) printOutcome(each, json);
      return;
    }
    await forEachFile(inputs, async (input) => {
      const result = await convertFile(input, output, { ...options, onPlan: (plan) => onPlan?.(plan, input) });
      printOutcome({ input, outcome: 'done', output, result }, json);
    });
  },
});
