import fs from 'node:fs';
import path from 'node:path';
import { AsfError } from '../asf/error.js';
import type { StreamInfo } from '../asf/layout.js';
import { formatTime } from '../asf/time.js';
import { explainingIoErrors } from '../io/errors.js';
import { scriptOf } from '../read/events.js';
import type { FilePresentation } from '../read/file.js';
import { scanFile, type LongWorkOptions } from '../read/scan.js';
import { copySpan } from './copy-span.js';
import { CutPoints } from './cut-points.js';
import { chosenStreams, keepStreams, type StreamChoice } from './keep-streams.js';
import { extraObjects, writeSamples, type WrittenFile } from './output.js';
import { share } from './progress.js';
import { openSource, readEnds, type Ends } from './source.js';
import {
  droppedScript,
  joinContents,
  moveContents,
  readTimedContents,
  writeTimedContents,
  type DroppedEvent,
  type TimedContents,
} from './timed-contents.js';

export interface Segment {
  /** Default: the start. */
  fromMs?: number;
  /** Default: the end. */
  toMs?: number;
  /** Goes into the file's name when several are written. */
  name?: string;
}

/** `markers` splits the whole file, so that each sample is in exactly one part. */
export type Segments = readonly Segment[] | 'markers';

export interface CutOptions extends StreamChoice, LongWorkOptions {
  force?: boolean;
}

export interface PlannedSegment {
  /** Where the cut really starts and ends. */
  fromMs: number;
  toMs: number;
  name?: string;
  /** Its name in a folder of parts. */
  fileName: string;
  /** How many it keeps, script streams included. */
  markers: number;
  scripts: number;
}

export interface CutPlan {
  segments: PlannedSegment[];
  streams: number[];
  /** What none of the segments holds. */
  dropped: DroppedEvent[];
}

export interface CutResult extends CutPlan {
  files: WrittenFile[];
  /** Places where the source is damaged, and samples may be missing. */
  damagedPlaces: number;
}

/** Characters of a segment’s name that go into its file’s. */
const LONGEST_NAME = 40;

/** A name that every file system takes. */
function partName(input: string, name: string | undefined, index: number, count: number, suffix: string): string {
  const safe = [
    ...(name ?? '')
      .replace(/[\p{Cc}\p{Cf}<>:"/\\|?*]/gu, ' ')
      .replace(/\s+/g, ' ')
      .trim(),
  ].slice(0, LONGEST_NAME);
  const number = String(index + 1).padStart(Math.max(2, String(count).length), '0');
  return [path.parse(input).name, number, safe.join('').replace(/[. ]+$/, '')].filter(Boolean).join(' - ') + suffix;
}

/** One file, being cut. */
class Cutter {
  readonly streams: StreamInfo[];
  readonly contents: TimedContents;
  private readonly points: CutPoints;

  constructor(
    readonly input: string,
    private readonly file: FilePresentation,
    private readonly ends: Ends,
    private readonly options: CutOptions,
  ) {
    this.streams = chosenStreams(file.layout, options);
    this.contents = readTimedContents(file.header);
    this.points = new CutPoints(file, this.streams, ends);
  }

  async plan(wanted: Segments): Promise<CutPlan> {
    if (wanted.length === 0) throw new AsfError('invalid-value', 'there is no segment to cut');
    const spans = wanted === 'markers' ? this.atMarkers() : wanted.map((segment) => this.snap(segment));
    const events = [
      ...moveContents(this.contents, { fromMs: 0, toMs: 0, byMs: 0 }).dropped,
      ...(await this.streamEvents()),
    ];
    const [video, audio] = [this.streams.some((each) => each.video), this.streams.some((each) => each.audio)];
    const lostVideo = !video && audio && this.file.layout.streams.some((each) => each.video);
    const suffix = lostVideo ? '.wma' : path.extname(this.input) || '.asf';
    const held = new Set<DroppedEvent>();
    const segments = spans.map((span, i): PlannedSegment => {
      const { fromMs, toMs } = this.open(span);
      const own = events.filter((event) => event.timeMs >= fromMs && event.timeMs < toMs && !('stream' in event));
      for (const event of own) held.add(event);
      const count = (kind: string): number => own.filter((event) => event.kind === kind).length;
      const fileName = partName(this.input, span.name, i, spans.length, suffix);
      return { ...span, fileName, markers: count('marker'), scripts: count('script') };
    });
    const dropped = events.filter((event) => !held.has(event)).sort((a, b) => a.timeMs - b.timeMs);
    return { segments, streams: this.streams.map((stream) => stream.number), dropped };
  }

  /** Writes the segments one after another into one file. */
  async write(
    segments: readonly PlannedSegment[],
    target: string,
    work: LongWorkOptions,
  ): Promise<[WrittenFile, damagedPlaces: number]> {
    const { file, input, options } = this;
    const streams = new Map(this.streams.map((stream) => [stream, stream.number]));
    let durationMs = 0;
    const spans = segments.map((segment) => {
      const { fromMs, toMs } = this.open(segment);
      const video = { fromMs: this.points.videoEdge(fromMs), toMs: this.points.videoEdge(toMs) };
      const span = { fromMs, toMs, video, byMs: durationMs - segment.fromMs, streams };
      durationMs += segment.toMs - segment.fromMs;
      return span;
    });
    const contents = joinContents(spans.map((span) => moveContents(this.contents, span).kept));
    const header = keepStreams(writeTimedContents(file.header, contents), this.streams);
    const extra = extraObjects(file.source, file.extent.trailing);
    let damagedPlaces = 0;
    const written = await writeSamples(
      target,
      { header, extra, inputs: [input], force: options.force },
      async (output) => {
        for (const [i, span] of spans.entries())
          damagedPlaces += await copySpan(file, span, output, share(work, i, spans.length));
        return durationMs;
      },
    );
    return [written, damagedPlaces];
  }

  /** A segment that reaches an end of the file takes whatever lies beyond it too. */
  private open({ fromMs, toMs }: { fromMs: number; toMs: number }): { fromMs: number; toMs: number } {
    return {
      fromMs: fromMs <= this.ends.startMs ? -Infinity : fromMs,
      toMs: toMs >= this.ends.endMs ? Infinity : toMs,
    };
  }

  private snap({
    fromMs = 0,
    toMs = Infinity,
    name,
  }: Segment): Omit<PlannedSegment, 'fileName' | 'markers' | 'scripts'> {
    const { endMs } = this.ends;
    if (!(fromMs >= 0 && toMs > fromMs)) {
      throw new AsfError(
        'invalid-time',
        `a cut must end after it starts, not run from ${formatTime(fromMs)} to ${formatTime(toMs)}`,
      );
    }
    if (fromMs >= endMs && fromMs > 0) {
      throw new AsfError('past-end', `${formatTime(fromMs)} is not before the end of the file, ${formatTime(endMs)}`);
    }
    const startMs = this.points.start(Math.round(fromMs));
    const edgeMs = toMs >= endMs ? endMs : this.points.end(Math.round(toMs));
    return {
      fromMs: startMs,
      toMs: Math.min(endMs, edgeMs > startMs ? edgeMs : Math.max(Math.round(toMs), startMs + 1)),
      name,
    };
  }

  private atMarkers(): ReturnType<Cutter['snap']>[] {
    const { startMs, endMs } = this.ends;
    const markers = this.contents.markers.filter(({ timeMs }) => timeMs < endMs);
    if (markers.length === 0) throw new AsfError('no-markers', 'there are no markers to split at; add some first');
    // Markers that share a key frame share a part, which is named after the first.
    const starts = new Map<number, string | undefined>([[startMs, undefined]]);
    for (const { timeMs, name } of markers) {
      const atMs = this.points.start(timeMs);
      if (atMs < endMs) starts.set(atMs, starts.get(atMs) ?? name);
    }
    const times = [...starts.keys()].sort((a, b) => a - b);
    return times.map((fromMs, i) => ({ fromMs, toMs: times[i + 1] ?? endMs, name: starts.get(fromMs) }));
  }

  /** The commands and pictures in streams, which takes a pass over the file. Those of a dropped stream name it. */
  private async streamEvents(): Promise<(DroppedEvent & { stream?: number })[]> {
    const { file } = this;
    const sparse = new Map(
      file.layout.streams
        .filter(({ type }) => type === 'script' || type === 'image')
        .map((each) => [each.number, each]),
    );
    const events: DroppedEvent[] = [];
    if (sparse.size === 0) return events;
    await scanFile(file, {
      signal: this.options.signal,
      streams: [...sparse.keys()],
      data: 'borrowed',
      onSample: (sample) => {
        const stream = sparse.get(sample.stream)!;
        const event: DroppedEvent =
          stream.type === 'script'
            ? droppedScript(scriptOf(sample))
            : { kind: 'picture', timeMs: sample.timeMs, text: '' };
        events.push(this.streams.includes(stream) ? event : Object.assign(event, { stream: stream.number }));
      },
    });
    return events;
  }
}

async function withCutter<T>(input: string, options: CutOptions, work: (cutter: Cutter) => Promise<T>): Promise<T> {
  using file = await openSource(input, 'cut');
  return await work(new Cutter(input, file, await readEnds(file), options));
}

async function writeSegments(
  cutter: Cutter,
  plan: CutPlan,
  targets: string[],
  work: LongWorkOptions,
): Promise<CutResult> {
  const result: CutResult = { ...plan, files: [], damagedPlaces: 0 };
  for (const [i, target] of targets.entries()) {
    const segments = targets.length === 1 ? plan.segments : [plan.segments[i]!];
    const [written, damagedPlaces] = await cutter.write(segments, target, share(work, i, targets.length));
    result.files.push(written);
    result.damagedPlaces += damagedPlaces;
  }
  return result;
}

/** The real cut points, and what would fall away. Writes nothing. */
export function planCut(input: string, segments: Segments, options: CutOptions = {}): Promise<CutPlan> {
  return withCutter(input, options, (cutter) => cutter.plan(segments));
}

/** Copies one stretch of a file, or some of its streams, without re-encoding. */
export function cutFile(input: string, output: string, options: Segment & CutOptions = {}): Promise<CutResult> {
  return mergeSegments(input, output, [options], options);
}

/** Writes the segments into one file, in the order given, which leaves out what lies between them. */
export function mergeSegments(
  input: string,
  output: string,
  segments: readonly Segment[],
  options: CutOptions = {},
): Promise<CutResult> {
  return withCutter(input, options, async (cutter) =>
    writeSegments(cutter, await cutter.plan(segments), [output], options),
  );
}

/** Writes each segment to a numbered file in `folder`. When one fails, none is left behind. */
export function splitFile(
  input: string,
  folder: string,
  segments: Segments,
  options: CutOptions = {},
): Promise<CutResult> {
  return withCutter(input, options, async (cutter) => {
    const plan = await cutter.plan(segments);
    const targets = plan.segments.map(({ fileName }) => path.join(folder, fileName));
    const taken = targets.filter((target) => fs.existsSync(target));
    if (taken.length > 0 && !options.force) {
      throw new AsfError('exists', `${taken[0]} already exists; choose another folder or replace it with --force`);
    }
    await explainingIoErrors(() => fs.promises.mkdir(folder, { recursive: true }));
    try {
      return await writeSegments(cutter, plan, targets, options);
    } catch (error) {
      for (const target of targets) if (!taken.includes(target)) fs.rmSync(target, { force: true });
      throw error;
    }
  });
}
