import { formatTime } from '../../asf/time.js';
import { mergeSegments, planCut, splitFile, type CutPlan, type CutResult, type Segments } from '../../tools/cut.js';
import type { StreamChoice } from '../../tools/keep-streams.js';
import { showDropped, showEvents } from '../../tools/wording.js';
import {
  defineCommand,
  integerArgument,
  jsonFlag,
  outputFlags,
  required,
  timeArgument,
  usageError,
} from '../command.js';
import { terminalProgress } from '../reading.js';
import { forEachFile, print, printJson, showProgress } from '../terminal.js';
import { dryRunFlag, printList, warnOfDamage } from '../written.js';

const TYPES = ['audio', 'video', 'script', 'image', 'file', 'binary'] as const;

function streamList(texts: string[], flag: string): StreamChoice['keep'] {
  const names = texts.flatMap((text) => text.toLowerCase().split(',')).map((name) => name.trim());
  const parse = (name: string): number =>
    integerArgument(name, `${flag} takes ${TYPES.join(', ')} or a stream, which`, 1, 127);
  return names.length === 0 ? undefined : names.map((name) => TYPES.find((type) => type === name) ?? parse(name));
}

function segmentArgument(text: string): { fromMs?: number; toMs?: number } {
  const [from, to, ...rest] = text.split('-');
  if (to === undefined || rest.length > 0)
    throw usageError(`--segment takes FROM-TO, such as 0:05-1:30, not "${text}"`);
  return { fromMs: from ? timeArgument(from) : undefined, toMs: to ? timeArgument(to) : undefined };
}

function printPlan({ segments, dropped, files }: CutPlan & Partial<CutResult>): void {
  for (const [i, { fromMs, toMs, markers, scripts, fileName }] of segments.entries()) {
    const name = (files?.[i] ?? files?.[0])?.path ?? (segments.length > 1 ? fileName : 'The cut');
    print(`${name}: ${formatTime(fromMs)} to ${formatTime(toMs)}, with ${showEvents({ markers, scripts })}`);
  }
  printList('Left out', dropped.map(showDropped));
}

export default defineCommand({
  summary: 'Cuts, splits, or drops and extracts streams, without re-encoding',
  operands: 'FILE',
  flags: {
    from: { value: 'TIME', help: 'where to start; video starts at the key frame at or before it' },
    to: { value: 'TIME', help: 'where to end' },
    segment: { value: 'FROM-TO', repeats: true, help: 'write this span to a file of its own in the folder OUT' },
    merge: { help: 'write the segments one after another into the file OUT' },
    'at-markers': { help: 'split at every marker, into the folder OUT' },
    keep: { value: 'STREAMS', repeats: true, help: 'only these streams, by number or type: 1,3 or audio' },
    drop: { value: 'STREAMS', repeats: true, help: 'all but these streams' },
    ...outputFlags,
    ...dryRunFlag,
    ...jsonFlag,
  },
  run(inputs, flags) {
    const [fromMs, toMs] = [flags.from, flags.to].map((text) => (text === undefined ? undefined : timeArgument(text)));
    const ways = [fromMs !== undefined || toMs !== undefined, flags.segment.length > 0, flags['at-markers']];
    if (ways.filter(Boolean).length > 1) throw usageError('choose one of --from and --to, --segment and --at-markers');
    const choice = { keep: streamList(flags.keep, '--keep'), drop: streamList(flags.drop, '--drop') };
    if (!ways.includes(true) && !choice.keep && !choice.drop)
      throw usageError('say what to cut, such as --from 0:05 --to 1:30');
    if (flags.merge && !ways[1]) throw usageError('--merge needs --segment');
    const spans = ways[1] ? flags.segment.map(segmentArgument) : [{ fromMs, toMs }];
    if (spans.some((span) => (span.toMs ?? Infinity) <= (span.fromMs ?? 0)))
      throw usageError('a cut must end after it starts');
    const parts: Segments = flags['at-markers'] ? 'markers' : spans;
    const splits = flags['at-markers'] || (ways[1] && !flags.merge);
    const output = flags['dry-run'] ? undefined : required(flags.output, '-o');
    const options = { ...choice, force: flags.force, ...terminalProgress('cutting') };
    const run = (input: string): Promise<CutPlan & Partial<CutResult>> => {
      if (output === undefined) return planCut(input, parts, options);
      return splits ? splitFile(input, output, parts, options) : mergeSegments(input, output, spans, options);
    };
    return forEachFile(inputs, async (input) => {
      const result = await run(input);
      showProgress('');
      warnOfDamage(result.damagedPlaces ?? 0, input);
      (flags.json ? printJson : printPlan)(result);
    });
  },
});
