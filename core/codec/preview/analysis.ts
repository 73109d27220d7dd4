// The passes over a whole file that fill the timeline. Each gives a batch every few milliseconds, so that the caller
// can share its thread and the lanes grow as it goes.
import { SampleAssembler } from '../../asf/assembler.js';
import type { Sample } from '../../asf/sample.js';
import { scriptOf } from '../../read/events.js';
import type { FilePresentation } from '../../read/file.js';
import { endOfFile } from '../../read/scan.js';
import { SyncReader } from '../../read/sync-reader.js';
import { loadDecoding } from '../decode/decoding.js';
import type { Sound } from '../decode/types.js';
import { latestTimeMs, LONGEST_ANALYSIS_MS, scriptStreamsFor } from './describe.js';
import { levelOf, SLICE_MS } from './levels.js';
import type { LevelBatch, SceneChange, StreamPair, SurveyBatch } from './types.js';

const BATCH_MS = 25;
/** Pictures are compared at this size, which hides noise and small movements. */
const SCENE_SIZE = { width: 64, height: 36 };
const LEAST_SCENE_SCORE = 0.5;
/** The frame before says how much movement to expect only when it is this recent. */
const MOTION_MEMORY_MS = 500;

/** True once for each stretch of work. */
function batchTimer(): () => boolean {
  let since: number | undefined;
  return () => {
    since ??= performance.now();
    if (performance.now() - since < BATCH_MS) return false;
    since = undefined;
    return true;
  };
}

const analysisEndMs = (file: FilePresentation): number => Math.min(LONGEST_ANALYSIS_MS, latestTimeMs(file));

/** Frame times, key frames, bit rate and script commands. Nothing is decoded. */
export function* survey(file: FilePresentation, streams: StreamPair): Generator<SurveyBatch> {
  const { video, sound } = streams;
  const endMs = analysisEndMs(file);
  const empty = (): Omit<SurveyBatch, 'fraction' | 'seconds'> => ({ frameTimes: [], keyTimes: [], scripts: [] });
  let batch = empty();
  const seconds = new Map<number, SurveyBatch['seconds'][number]>();

  const onSample = ({ stream, timeMs: storedMs, durationMs, keyFrame, size }: Sample): void => {
    if (storedMs > endMs) return;
    const timeMs = Math.max(0, storedMs);
    if (stream === video) batch.frameTimes.push(timeMs);
    if (stream === video && keyFrame) batch.keyTimes.push(timeMs);
    // A sample of sound may last seconds, and counts towards each of them.
    const untilMs = Math.min(endMs + 1, timeMs + Math.max(1, stream === sound ? durationMs : 1));
    for (let second = Math.floor(timeMs / 1000); second * 1000 < untilMs; second++) {
      const share = (Math.min(untilMs, second * 1000 + 1000) - Math.max(timeMs, second * 1000)) / (untilMs - timeMs);
      if (!seconds.has(second)) seconds.set(second, { second, videoBytes: 0, soundBytes: 0 });
      seconds.get(second)![stream === video ? 'videoBytes' : 'soundBytes'] += size * share;
    }
  };
  const assemblers = [
    new SampleAssembler(file.layout, {
      streams: [video ?? [], sound ?? []].flat(),
      data: 'none',
      mendTimes: true,
      onSample,
    }),
  ];
  const scripted = scriptStreamsFor(file, streams);
  const onScript = (sample: Sample): number => batch.scripts.push(scriptOf(sample));
  if (scripted.length > 0) {
    assemblers.push(new SampleAssembler(file.layout, { streams: scripted, data: 'borrowed', onSample: onScript }));
  }

  const take = (fraction: number): SurveyBatch => {
    const taken = { ...batch, fraction, seconds: [...seconds.values()] };
    batch = empty();
    seconds.clear();
    return taken;
  };
  const due = batchTimer();
  for (const run of file.runs()) {
    for (const assembler of assemblers) assembler.push(run);
    if (due()) yield take(run.firstPacket / file.packetCount);
  }
  for (const assembler of assemblers) endOfFile(file, assembler);
  yield take(1);
}

/** Measures consecutive slices of sound. */
class LevelMeter {
  private readonly peaks: number[] = [];
  private readonly squares: number[] = [];
  private readonly counts: number[] = [];

  constructor(private readonly firstSlice: number) {}

  continuesWith({ timeMs }: Sound): boolean {
    const slice = Math.floor(Math.max(0, timeMs) / SLICE_MS) - this.firstSlice;
    return slice >= 0 && slice <= this.peaks.length + 1;
  }

  add({ timeMs, data, format: { sampleRate, channels } }: Sound): void {
    const values = new Int16Array(data.buffer, data.byteOffset, data.length / 2);
    for (let slice = Math.floor(Math.max(0, timeMs) / SLICE_MS), at = 0; at < values.length; slice++) {
      const end = Math.min(
        values.length,
        Math.ceil((((slice + 1) * SLICE_MS - timeMs) * sampleRate) / 1000) * channels,
      );
      const index = slice - this.firstSlice;
      this.counts[index] = (this.counts[index] ?? 0) + end - at;
      let [highest, sum] = [0, 0];
      for (; at < end; at++) {
        const square = values[at]! * values[at]!;
        if (square > highest) highest = square;
        sum += square;
      }
      this.peaks[index] = Math.max(this.peaks[index] ?? 0, highest);
      this.squares[index] = (this.squares[index] ?? 0) + sum;
    }
  }

  finish(): LevelBatch {
    const level = (square = 0): number => levelOf(Math.sqrt(square) / 32768);
    return {
      firstSlice: this.firstSlice,
      peaks: Uint8Array.from(this.peaks, level),
      averages: Uint8Array.from(this.squares, (sum = 0, i) => level(sum / (this.counts[i] || 1))),
    };
  }
}

/** The waveform of a stream, from a time on. */
export async function* measureLevels(file: FilePresentation, stream: number, fromMs = 0): AsyncGenerator<LevelBatch> {
  const decode = await loadDecoding({ sound: { encoding: 's16' } });
  using reader = new SyncReader(file, { streams: [stream], decode });
  const endMs = analysisEndMs(file);
  const due = batchTimer();
  let meter: LevelMeter | undefined;
  for (const item of reader.start({ kind: 'time', timeMs: fromMs })) {
    if (item.kind !== 'sound' || item.timeMs > endMs) continue;
    if (meter && (!meter.continuesWith(item) || due())) {
      yield meter.finish();
      meter = undefined;
    }
    meter ??= new LevelMeter(Math.floor(Math.max(0, item.timeMs) / SLICE_MS));
    meter.add(item);
  }
  if (meter) yield meter.finish();
}

function percentChanged(a: Uint8Array, b: Uint8Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += Math.abs(a[i]! - b[i]!);
  return (sum * 100) / (a.length * 255);
}

/** The pictures from a time on that differ from the one before by more than movement explains. */
export async function* findSceneChanges(
  file: FilePresentation,
  stream: number,
  fromMs = 0,
): AsyncGenerator<{ untilMs: number; changes: SceneChange[] }> {
  const decode = await loadDecoding({ pictures: { size: SCENE_SIZE } });
  using reader = new SyncReader(file, { streams: [stream], decode });
  const endMs = analysisEndMs(file);
  const due = batchTimer();
  const changes: SceneChange[] = [];
  let last: { timeMs: number; data: Uint8Array; changed: number } | undefined;
  for (const item of reader.start({ kind: 'time', timeMs: fromMs })) {
    if (item.kind !== 'picture' || item.timeMs > endMs) continue;
    const { timeMs, data } = item;
    const changed = last ? percentChanged(last.data, data) : 0;
    const score = changed - (last && timeMs - last.timeMs < MOTION_MEMORY_MS ? last.changed : 0);
    if (score >= LEAST_SCENE_SCORE) changes.push({ timeMs, score });
    last = { timeMs, data, changed };
    if (due()) yield { untilMs: Math.max(0, timeMs), changes: changes.splice(0) };
  }
  yield { untilMs: Math.max(fromMs, last?.timeMs ?? 0), changes };
}
