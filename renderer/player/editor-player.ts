// The player of the Files view, and its ties to the timeline.
import { getPreference, useApp } from '../app/store.js';
import { movePlayhead, useTimeline } from '../timeline/store.js';
import { PREFERENCES } from './actions.js';
import { measureSound, surveyFile, useAnalysis } from './analysis.js';
import { Player, playingStreams, type PlayerState } from './player.js';
import { setVolume } from './speaker.js';
import { nearest, neighbour } from './times.js';

export const editorPlayer = new Player();

export const SNAP_PREFERENCE = 'player.snap';
/** In a video with long pauses, such as of slides, a frame further away than this does not draw a marker to it. */
const FRAME_REACH_MS = 500;
const STEP_WITHOUT_FRAMES_MS = 10;

export function pathOf({ source }: PlayerState): string | undefined {
  return source && 'path' in source ? source.path : undefined;
}

function inReach(foundMs: number | undefined, timeMs: number): number | undefined {
  return foundMs !== undefined && Math.abs(foundMs - timeMs) <= FRAME_REACH_MS ? foundMs : undefined;
}

function snap(timeMs: number): number {
  const { frameTimes = [], keyTimes = [], done } = useAnalysis.getState().survey ?? {};
  const mode = getPreference<string>(SNAP_PREFERENCE, 'frames');
  const surveyed = done || timeMs <= (frameTimes.at(-1) ?? 0);
  if (mode === 'keys' && surveyed) return nearest(keyTimes, timeMs) ?? timeMs;
  return mode === 'off' ? timeMs : (inReach(nearest(frameTimes, timeMs), timeMs) ?? timeMs);
}

function step(timeMs: number, direction: 1 | -1): number {
  const next = neighbour(useAnalysis.getState().survey?.frameTimes ?? [], timeMs, direction);
  return inReach(next, timeMs) ?? timeMs + direction * STEP_WITHOUT_FRAMES_MS;
}

function followPlayer(state: PlayerState, before: PlayerState): void {
  const { path, viewport, playheadMs } = useTimeline.getState();
  if (state.timeMs === before.timeMs || pathOf(state) !== path) return;
  // Someone who has scrolled away from a moving playhead is not pulled back to it.
  const inView = playheadMs >= viewport.startMs && playheadMs <= viewport.startMs + viewport.spanMs;
  if (inView || state.rate === 0 || Math.abs(state.timeMs - before.timeMs) > 1000) movePlayhead(state.timeMs);
  else useTimeline.setState({ playheadMs: state.timeMs });
}

/** Starts `run` anew whenever the key changes, and stops it when there is none. */
function keptFor(name: 'survey' | 'levels'): (key: string | undefined, run: (signal: AbortSignal) => unknown) => void {
  let [current, stopper]: [string | undefined, AbortController] = [undefined, new AbortController()];
  return (key, run) => {
    if (key === current) return;
    stopper.abort();
    [current, stopper] = [key, new AbortController()];
    useAnalysis.setState({ [name]: undefined });
    if (key !== undefined) run(stopper.signal);
  };
}

/** Changes when the lanes of the file have to be made again; undefined while there is nothing to make them of. */
export function analysisKey({ info, status }: PlayerState, ...streams: (number | undefined)[]): string | undefined {
  return info && status !== 'opening' ? [info.mediaKey, ...streams].join() : undefined;
}

export function connectEditorPlayer(): void {
  const [keepSurvey, keepLevels] = [keptFor('survey'), keptFor('levels')];
  editorPlayer.store.subscribe((state, before) => {
    followPlayer(state, before);
    const path = pathOf(state)!;
    const { video, sound } = state;
    keepSurvey(analysisKey(state, video, sound), (signal) => surveyFile(path, { video, sound }, signal));
    const decodable = playingStreams(state).sound;
    keepLevels(decodable ? analysisKey(state, decodable) : undefined, (signal) =>
      measureSound(path, decodable!, signal),
    );
  });

  useTimeline.setState({ snap, step });
  useTimeline.subscribe(({ path, seekRequest }, before) => {
    if (seekRequest && seekRequest !== before.seekRequest && path === pathOf(editorPlayer.state)) {
      editorPlayer.seek(seekRequest.timeMs);
    }
  });

  const applyVolume = (): void =>
    setVolume(getPreference<boolean>(PREFERENCES.muted, false) ? 0 : getPreference(PREFERENCES.volume, 1));
  applyVolume();
  useApp.subscribe(({ view }, before) => {
    applyVolume();
    if (view !== before.view) editorPlayer.pause();
  });
}
