import { AsfError } from '../asf/error.js';
import type { ByteSource } from '../asf/extent.js';
import { objectName } from '../asf/guids.js';
import { createExtension, createHeader, type Header } from '../asf/header.js';
import { formatTime } from '../asf/time.js';
import { countOf, formatBytes } from '../asf/units.js';
import { recoverInterruptedSave } from '../io/journal.js';
import { FileSource } from '../io/source.js';
import type { LongWorkOptions } from '../read/scan.js';
import { mendAttributes } from './check/attributes.js';
import { checkFile, examine, type Examination } from './check/check.js';
import type { Finding } from './check/findings.js';
import { timeMender } from './check/jumps.js';
import { extraObjects, refuseProtected, writeSamples, type WrittenFile } from './output.js';
import { phase } from './progress.js';
import { SampleSalvager } from './salvage/samples.js';
import { captureStart, endOf, judgeDuration, StreamClock } from './stream-clock.js';
import { moveContents, readTimedContents, writeTimedContents } from './timed-contents.js';
import { showDropped } from './wording.js';

export interface RepairOptions extends LongWorkOptions {
  /** Replace the output if it exists. The input is never replaced. */
  force?: boolean;
}

export interface RepairLoss {
  kind: 'media' | 'event' | 'header' | 'bytes';
  message: string;
  stream?: number;
  /** On the clock of the original. */
  fromMs?: number;
  toMs?: number;
}

export interface RepairResult extends WrittenFile {
  /** What was wrong with the original and is not with the copy. */
  mended: Finding[];
  lost: RepairLoss[];
  /** What a check of the copy finds. */
  remaining: Finding[];
}

/** Without stray bytes, and with true counts. */
function tidied(header: Header): Header {
  const objects = header.objects.map((object) =>
    object.extension ? createExtension(object.extension.objects) : object,
  );
  return createHeader(objects.some((object) => object.extension) ? objects : [...objects, createExtension()]);
}

/** The clocks of the streams as they will be once their jumps are mended. */
async function mendedClocks({ remains, survey, shifts }: Examination, work: LongWorkOptions): Promise<StreamClock[]> {
  if (shifts.length === 0) return survey.streams;
  const clocks = new Map(remains.layout.streams.map((stream) => [stream.number, new StreamClock(stream)]));
  const mend = timeMender(remains.layout, shifts);
  await new SampleSalvager(remains, {
    onSample: (sample) => clocks.get(sample.stream)!.add({ ...sample, timeMs: mend(sample) }),
  }).run(work);
  return [...clocks.values()];
}

function lossesOf({ remains, survey, findings }: Examination, endMs: number): RepairLoss[] {
  const { durationMs } = remains.layout;
  const lost = survey.lostSpans.map(({ stream, fromMs, toMs }): RepairLoss => {
    return {
      kind: 'media',
      stream,
      fromMs,
      toMs,
      message: `stream ${stream} from ${formatTime(fromMs)} to ${formatTime(toMs)}`,
    };
  });
  if (survey.streams.some((stream) => stream.interrupted) || findings.some(({ code }) => code === 'truncated')) {
    const message = `everything from ${formatTime(endMs)} to ${formatTime(durationMs)}`;
    if (endMs < durationMs) lost.push({ kind: 'media', fromMs: endMs, toMs: durationMs, message });
  }
  if (survey.partialSamples > 0) {
    lost.push({ kind: 'media', message: `${countOf(survey.partialSamples, 'sample')} of which only a part was there` });
  }
  for (const { stream } of findings.filter(({ code }) => code === 'undeclared-stream')) {
    lost.push({ kind: 'media', stream, message: `stream ${stream}, which the header does not describe` });
  }
  for (const { guid } of remains.unreadableObjects)
    lost.push({ kind: 'header', message: `the unreadable ${objectName(guid)} object` });
  for (const { offset, length } of remains.lostHeaderSpans) {
    lost.push({
      kind: 'header',
      message: `whatever the header held in ${countOf(length, 'byte')} from byte ${offset}`,
    });
  }
  const { stray, appendedAt } = survey.trailer;
  for (const { length } of stray)
    lost.push({ kind: 'bytes', message: `${countOf(length, 'stray byte')} behind the media` });
  if (appendedAt !== undefined) {
    lost.push({
      kind: 'bytes',
      message: `the second ASF file (${formatBytes(remains.source.size - appendedAt)}) from byte ${appendedAt}`,
    });
  }
  return lost;
}

async function repairSource(
  source: ByteSource,
  inputs: string[],
  path: string,
  options: RepairOptions,
): Promise<RepairResult> {
  const examination = await examine(source, phase(options, 0, 0.2));
  const { remains, survey, shifts, findings } = examination;
  const { layout } = remains;
  refuseProtected(layout, 'repaired');
  if (survey.sampleCount === 0)
    throw new AsfError('no-samples', 'not one whole sample is left, so there is nothing to save');

  const clocks = await mendedClocks(examination, { signal: options.signal });

  const originMs = layout.broadcast ? captureStart(clocks) : 0;
  const lost = lossesOf(examination, endOf(clocks));
  const endIsLost = lost.some(({ toMs, stream }) => toMs !== undefined && stream === undefined);
  const believed = layout.durationMs > 0 && !endIsLost && judgeDuration(layout.durationMs, clocks) === 'right';
  const endMs = believed ? layout.durationMs : endOf(clocks);

  const attributes = mendAttributes(tidied(remains.header));
  const span = { fromMs: 0, toMs: endMs + 1, byMs: -originMs };
  const { kept, dropped } = moveContents(readTimedContents(attributes.header), span);
  for (const name of attributes.removed) lost.push({ kind: 'header', message: `an unreadable value of ${name}` });
  for (const event of dropped) lost.push({ kind: 'event', fromMs: event.timeMs, message: `the ${showDropped(event)}` });

  const header = writeTimedContents(attributes.header, kept);
  const extra = extraObjects(source, survey.trailer.objects);
  const written = await writeSamples(path, { header, extra, inputs, force: options.force }, async (output) => {
    const mend = timeMender(layout, shifts);
    const salvager = new SampleSalvager(remains, {
      withData: true,
      onSample: (sample) => output.add(sample, mend(sample) - originMs),
    });
    await salvager.run(phase(options, 0.2, 0.85), () => output.drain());
    return endMs - originMs;
  });
  const remaining = (await checkFile(path, { onProgress: phase(options, 0.85, 1).onProgress })).findings;
  const mended = findings.filter(
    ({ code, mendable }) => mendable && !remaining.some((each) => each.code === code && each.mendable),
  );
  return { ...written, mended, lost, remaining };
}

/** Writes every sample that can be saved into a new file with right figures and indexes, and checks that file. */
export async function repairFile(input: string, output: string, options: RepairOptions = {}): Promise<RepairResult> {
  await recoverInterruptedSave(input);
  using source = new FileSource(input);
  return await repairSource(source, [input], output, options);
}
