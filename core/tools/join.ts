import path from 'node:path';
import { AsfError } from '../asf/error.js';
import type { Header } from '../asf/header.js';
import { readTiming, type Layout, type StreamInfo } from '../asf/layout.js';
import { fileProperties } from '../asf/objects/file.js';
import { setObject } from '../asf/objects/format.js';
import { readAttributes } from '../edit/attribute-store.js';
import { sameAttribute, textsOf } from '../edit/attributes.js';
import { LYRICS_ATTRIBUTE } from '../edit/lyrics.js';
import { changedError } from '../io/replace.js';
import type { LongWorkOptions } from '../read/scan.js';
import { isTechnical } from './technical-attributes.js';
import { copySpan } from './copy-span.js';
import { matchStreams } from './join-format.js';
import { extraObjects, writeSamples, type WrittenFile } from './output.js';
import { phase } from './progress.js';
import { openSource, readEnds, type Ends } from './source.js';
import { isContinuous, type StreamClock } from './stream-clock.js';
import {
  joinContents,
  moveContents,
  readTimedContents,
  writeTimedContents,
  type DroppedEvent,
  type TimedContents,
} from './timed-contents.js';

export interface JoinOptions extends LongWorkOptions {
  /** Adds a marker where each file starts, named by its title or else its name. */
  markParts?: boolean;
  force?: boolean;
}

export interface JoinPlan {
  /** `atMs` is where the file starts in the result. */
  parts: { path: string; atMs: number; durationMs: number; dropped: DroppedEvent[] }[];
  durationMs: number;
  /** In the header of the result. */
  markers: number;
  scripts: number;
  /** The result has the first file's tags. These are the names of those that later files have otherwise. */
  droppedTags: string[];
}

export interface JoinResult extends JoinPlan, WrittenFile {
  /** Places where the sources are damaged, and samples may be missing. */
  damagedPlaces: number;
}

interface Part extends Ends {
  path: string;
  size: number;
  /** By the number of the stream in the file, its number in the result. */
  numbers: Map<number, number>;
  contents: TimedContents;
  title: string;
  atMs: number;
}

/** Times are whole milliseconds, so the steps of evenly spaced blocks differ by this much. */
const ROUNDING_MS = 2;
/** Voice, Professional and Lossless. */
const UNEVEN_TAGS = [0x0a, 0x162, 0x163];

/** Microsoft's encoders let frames run on from block to block, so how much sound the last one holds cannot be told. */
function hasEvenBlocks({ stream, samples, longestStepMs, shortestStepMs }: StreamClock): boolean {
  const { formatTag, codecData } = stream.audio!;
  const usesReservoir =
    (formatTag === 0x160 || formatTag === 0x161) && (codecData[formatTag === 0x160 ? 2 : 4]! & 2) !== 0;
  return (
    !usesReservoir && !UNEVEN_TAGS.includes(formatTag) && samples > 4 && longestStepMs - shortestStepMs <= ROUNDING_MS
  );
}

/**
 * How far the clock moves on from one file to the next. All streams move together, so their times stay in sync.
 * Some players count sound instead of reading its times: for them, sound in even blocks follows on without a gap.
 */
function advance(part: Part, next: Part): number {
  const statedMs = part.endMs - part.startMs;
  const pairs = part.tail.flatMap((last) => {
    const number = part.numbers.get(last.stream.number);
    const first = next.head.find(({ stream }) => next.numbers.get(stream.number) === number);
    if (!first?.samples || !last.samples || !isContinuous(last.stream)) return [];
    return { last, meetMs: last.lastMs - part.startMs - (first.firstMs - next.startMs) };
  });
  const earliestMs = Math.max(0, ...pairs.map(({ meetMs }) => meetMs + 1));
  const sound = pairs.find(({ last }) => last.stream.audio);
  if (sound && hasEvenBlocks(sound.last)) {
    const { firstMs, lastMs, samples } = sound.last;
    const gaplessMs = sound.meetMs + (lastMs - firstMs) / (samples - 1);
    const clearsVideo = pairs.every(({ last, meetMs }) => last.stream.audio || gaplessMs >= meetMs + last.lengthMs / 2);
    if (Math.abs(gaplessMs - statedMs) > ROUNDING_MS && clearsVideo) return Math.max(gaplessMs, earliestMs);
  }
  return Math.max(statedMs, earliestMs);
}

async function naming<T>(input: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof AsfError) || error.code === 'unlike-files') throw error;
    throw new AsfError(error.code, `${input}: ${error.message}`, { cause: error });
  }
}

/** The longest preroll serves every part. Times in the header include it, so they are taken out first. */
function withPreroll(header: Header, prerollMs: number): Header {
  const bare = writeTimedContents(header, { markers: [], scripts: [], lyrics: [] });
  return setObject(bare, fileProperties, { ...readTiming(bare).properties, prerollMs: BigInt(prerollMs) });
}

/** Opens one file at a time, so that any number can be joined. */
async function prepare(
  inputs: readonly string[],
  options: JoinOptions,
): Promise<{ plan: JoinPlan; parts: Part[]; header: Header; extra: Uint8Array }> {
  if (inputs.length === 0) throw new AsfError('invalid-value', 'there are no files to join');
  let first: { header: Header; layout: Layout; extra: Uint8Array } | undefined;
  const parts: Part[] = [];
  const droppedTags = new Set<string>();
  let [prerollMs, clockMs] = [0, 0];
  for (const input of inputs) {
    options.signal?.throwIfAborted();
    await naming(input, async () => {
      using file = await openSource(input, 'joined');
      const { header, layout, source } = file;
      first ??= { header, layout, extra: extraObjects(source, file.extent.trailing) };
      const matched = matchStreams(first, file, [inputs[0]!, input]);
      const [kept, attributes] = [readAttributes(first.header), readAttributes(header)];
      for (const attribute of attributes.filter((each) => !isTechnical(each) && each.name !== LYRICS_ATTRIBUTE)) {
        if (!kept.some((each) => sameAttribute(each, attribute))) droppedTags.add(attribute.name);
      }
      const numbers = new Map([...matched].map(([stream, number]) => [stream.number, number]));
      const title = textsOf(attributes, 'Title')[0] || path.parse(input).name;
      const part = {
        ...(await readEnds(file)),
        path: input,
        size: source.size,
        numbers,
        contents: readTimedContents(header),
        title,
        atMs: 0,
      };
      if (parts.length > 0) clockMs += advance(parts.at(-1)!, part);
      parts.push({ ...part, atMs: Math.round(clockMs) });
      prerollMs = Math.max(prerollMs, layout.prerollMs);
    });
  }

  const moved = parts.map(({ contents, startMs, endMs, atMs, title }, i) => {
    const toMs = i === parts.length - 1 ? Infinity : endMs + 1;
    const { kept, dropped } = moveContents(contents, { fromMs: 0, toMs, byMs: atMs - startMs });
    if (options.markParts && kept.markers[0]?.timeMs !== atMs) kept.markers.unshift({ timeMs: atMs, name: title });
    if (kept.lyrics.length > parts[0]!.contents.lyrics.length) droppedTags.add(LYRICS_ATTRIBUTE);
    return { ...kept, dropped };
  });
  const { markers, scripts, lyrics } = joinContents(moved);
  const planned = parts.map((part, i) => ({
    path: part.path,
    atMs: part.atMs,
    durationMs: part.endMs - part.startMs,
    dropped: moved[i]!.dropped,
  }));
  const durationMs = planned.at(-1)!.atMs + planned.at(-1)!.durationMs;
  return {
    plan: {
      parts: planned,
      durationMs,
      markers: markers.length,
      scripts: scripts.length,
      droppedTags: [...droppedTags],
    },
    parts,
    header: writeTimedContents(withPreroll(first!.header, prerollMs), { markers, scripts, lyrics }),
    extra: first!.extra,
  };
}

/** Where each file would start. Throws `unlike-files`, naming the field that differs. Writes nothing. */
export async function planJoin(inputs: readonly string[], options: JoinOptions = {}): Promise<JoinPlan> {
  return (await prepare(inputs, options)).plan;
}

/** Joins files that are encoded alike, without re-encoding. */
export async function joinFiles(
  inputs: readonly string[],
  output: string,
  options: JoinOptions = {},
): Promise<JoinResult> {
  const { plan, parts, header, extra } = await prepare(inputs, options);
  const totalSize = parts.reduce((sum, part) => sum + part.size, 0);
  let [damagedPlaces, doneSize] = [0, 0];
  const written = await writeSamples(output, { header, extra, inputs, force: options.force }, async (samples) => {
    for (const { path: input, size, numbers, atMs, startMs } of parts) {
      using file = await naming(input, () => openSource(input, 'joined'));
      if (file.source.size !== size) await naming(input, () => Promise.reject(changedError()));
      const streams = new Map<StreamInfo, number>(
        file.layout.streams.map((stream) => [stream, numbers.get(stream.number)!]),
      );
      // Frames ahead of a capture's first key frame would be drawn over the picture of the file before.
      const fromMs = atMs > 0 && file.layout.broadcast ? startMs : -Infinity;
      const work = phase(options, doneSize / totalSize, (doneSize += size) / totalSize);
      damagedPlaces += await copySpan(file, { streams, fromMs, toMs: Infinity, byMs: atMs - startMs }, samples, work);
    }
    return plan.durationMs;
  });
  return { ...plan, ...written, damagedPlaces };
}
