// What the timeline knows of the file in the preview. It grows as the codec process works through the file.
import { create } from 'zustand';
import { SLICE_MS } from '../../core/codec/preview/levels.js';
import type { Script, StreamPair } from '../../core/codec/preview/types.js';
import { sentenceOf } from '../ui/toasts.js';
import { reading } from './access.js';
import { playerApi } from './api.js';
import { Series } from './series.js';
import { addTimes } from './times.js';

interface Pass {
  done: boolean;
  error?: string;
}

export interface Survey extends Pass {
  frameTimes: number[];
  keyTimes: number[];
  /** Bits in each second: of sound and video together, and of the sound. */
  totalBits: Series<Float32Array>;
  soundBits: Series<Float32Array>;
  scripts: readonly Script[];
}

export interface Levels extends Pass {
  peaks: Series<Uint8Array>;
  averages: Series<Uint8Array>;
}

/** The lists inside grow in place; each growth is announced with a new outer object. */
export const useAnalysis = create<{ survey?: Survey; levels?: Levels }>(() => ({}));

const ANNOUNCE_MS = 150;

/** Runs a pass into `result`, announcing it a few times a second. */
async function follow<Name extends 'survey' | 'levels'>(
  name: Name,
  result: Pass,
  signal: AbortSignal,
  work: (grown: () => void) => Promise<void>,
): Promise<void> {
  let announcedAt = -Infinity;
  const announce = (): void => {
    announcedAt = performance.now();
    if (!signal.aborted) useAnalysis.setState({ [name]: { ...result } });
  };
  announce();
  try {
    await work(() => performance.now() - announcedAt > ANNOUNCE_MS && announce());
  } catch (error) {
    result.error = sentenceOf(error);
  }
  result.done = true;
  announce();
}

function emptySurvey(): Survey {
  const [totalBits, soundBits] = [new Series(Float32Array), new Series(Float32Array)];
  return { done: false, frameTimes: [], keyTimes: [], totalBits, soundBits, scripts: [] };
}

export function surveyFile(path: string, streams: StreamPair, stop: AbortSignal): Promise<void> {
  const survey = emptySurvey();
  return follow('survey', survey, stop, (grown) =>
    reading({ path }, stop, async (signal) => {
      // It only reads packets, so after an interruption it can afford to start again.
      const { frameTimes, keyTimes, totalBits, soundBits } = Object.assign(survey, emptySurvey());
      for await (const batch of playerApi.stream('survey', { path, ...streams }, signal)) {
        addTimes(frameTimes, batch.frameTimes);
        addTimes(keyTimes, batch.keyTimes);
        for (const { second, videoBytes, soundBytes } of batch.seconds) {
          totalBits.raise(second, totalBits.at(second) + 8 * (videoBytes + soundBytes));
          soundBits.raise(second, soundBits.at(second) + 8 * soundBytes);
        }
        if (batch.scripts.length > 0) survey.scripts = survey.scripts.concat(batch.scripts);
        grown();
      }
    }),
  );
}

export function measureSound(path: string, stream: number, stop: AbortSignal): Promise<void> {
  const levels: Levels = { done: false, peaks: new Series(Uint8Array), averages: new Series(Uint8Array) };
  let fromMs = 0;
  return follow('levels', levels, stop, (grown) =>
    reading({ path }, stop, async (signal) => {
      for await (const { firstSlice, peaks, averages } of playerApi.stream(
        'levels',
        { path, stream, fromMs },
        signal,
      )) {
        peaks.forEach((peak, i) => levels.peaks.raise(firstSlice + i, peak));
        averages.forEach((average, i) => levels.averages.raise(firstSlice + i, average));
        fromMs = (firstSlice + peaks.length - 1) * SLICE_MS;
        grown();
      }
    }),
  );
}
