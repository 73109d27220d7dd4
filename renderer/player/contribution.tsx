import { Camera, ListOrdered, SkipBack, SkipForward, WandSparkles } from 'lucide-react';
import { formatClock } from '../../core/asf/time.js';
import type { Command, Contribution } from '../app/contributions.js';
import type { OpenDocument } from '../editor/documents.js';
import { goToEvent } from '../events/store.js';
import { currentDocument, selectedPaths } from '../files/store.js';
import { seek, useTimeline } from '../timeline/store.js';
import { choosePath } from '../ui/choose.js';
import { TOOL } from '../tools/jobs.js';
import { openDialog } from '../ui/Dialog.js';
import { baseName, withSuffix } from '../ui/paths.js';
import { toast } from '../ui/toasts.js';
import { ACTIONS } from './actions.js';
import { useAnalysis } from './analysis.js';
import { playerApi } from './api.js';
import { connectEditorPlayer, editorPlayer } from './editor-player.js';
import { FilmstripLane } from './Filmstrip.js';
import { GoToDialog } from './GoToDialog.js';
import { indexFiles, IndexPanel } from './indexing.js';
import { BitrateLane, KeyFrameLane, LANE_HEIGHTS, StreamCommandLane, WaveformLane } from './lanes.js';
import { canPlay, isMoving } from './player.js';
import { Preview } from './Preview.js';
import { ProposeDialog } from './ProposeDialog.js';
import { neighbour } from './times.js';
import { TimelineTools, Transport } from './Transport.js';

/** While playing, going back passes over what was met this recently; otherwise it could never be passed. */
const JUST_PASSED_MS = 500;

function next(times: readonly number[], direction: 1 | -1): number | undefined {
  const graceMs = direction < 0 && isMoving(editorPlayer.state) ? JUST_PASSED_MS : 0;
  return neighbour(times, useTimeline.getState().playheadMs - graceMs, direction);
}

function goToMarker({ contents: { markers } }: OpenDocument, direction: 1 | -1): void {
  const timeMs = next(
    markers.map((marker) => marker.timeMs),
    direction,
  );
  const marker = markers.find((each) => each.timeMs === timeMs);
  if (marker) goToEvent('markers', marker);
  else if (direction < 0) seek(0);
}

function goToKeyFrame(direction: 1 | -1): void {
  const timeMs = next(useAnalysis.getState().survey?.keyTimes ?? [], direction);
  if (timeMs !== undefined) seek(timeMs);
}

async function saveFrame({ path }: OpenDocument): Promise<void> {
  editorPlayer.pause();
  const { timeMs, video, picture } = editorPlayer.state;
  const defaultPath = withSuffix(path, `-${formatClock(timeMs).replaceAll(':', '.')}.png`);
  const output = await choosePath({ kind: 'save', title: 'Save frame', defaultPath, extensions: ['png', 'jpg'] });
  if (!output) return;
  const shownMs = Math.max(0, (editorPlayer.state.picture ?? picture)!.timeMs);
  const { width, height } = await playerApi.call('saveFrame', { path, stream: video!, timeMs: shownMs, output });
  toast(`Saved ${baseName(output)}, ${width}×${height}`, 'success');
}

function command(
  id: string,
  details: Omit<Command, 'id' | 'group' | 'run' | 'enabled'> & { group?: string },
  run: (document: OpenDocument) => unknown,
  possible = (): boolean => true,
): Command {
  const enabled = (): boolean => !!currentDocument() && possible();
  return {
    view: 'files',
    menu: 'Play',
    group: 'Playing',
    ...details,
    id: `player.${id}`,
    enabled,
    run: () => run(currentDocument()!),
  };
}

const has = (document: OpenDocument, ...types: string[]): boolean =>
  document.streams.some(({ type }) => types.includes(type));
const hasSound = (document: OpenDocument): boolean =>
  document.streams.some((stream) => stream.sampleRate !== undefined);
const group = 'Going to a place';

export default {
  starters: [connectEditorPlayer],
  previews: [Preview],
  transports: [Transport],
  timelineTools: [TimelineTools],
  streamPanels: [IndexPanel],
  lanes: [
    {
      id: 'film',
      label: 'Video',
      order: 10,
      height: LANE_HEIGHTS.film,
      component: FilmstripLane,
      shows: (each) => has(each, 'video', 'image'),
    },
    {
      id: 'keys',
      label: 'Key frames',
      order: 20,
      height: LANE_HEIGHTS.keys,
      component: KeyFrameLane,
      shows: (each) => has(each, 'video'),
    },
    { id: 'wave', label: 'Sound', order: 30, height: LANE_HEIGHTS.wave, component: WaveformLane, shows: hasSound },
    { id: 'bitrate', label: 'Bit rate', order: 40, height: LANE_HEIGHTS.bitrate, component: BitrateLane },
    {
      id: 'commands',
      label: 'In stream',
      order: 80,
      height: LANE_HEIGHTS.commands,
      component: StreamCommandLane,
      shows: (each) => has(each, 'script'),
    },
  ],
  commands: [
    ...Object.entries(ACTIONS).map(([id, action]) => command(id, action, () => action.run(editorPlayer))),
    command(
      'saveFrame',
      { label: 'Save frame…', keys: ['S'], icon: Camera },
      saveFrame,
      () => !!editorPlayer.state.picture,
    ),
    command('goTo', { group, label: 'Go to time, frame or timecode…', keys: ['G', 'Mod+G'] }, ({ path }) =>
      openDialog(GoToDialog, { path }),
    ),
    command('previousMarker', { group, label: 'Previous marker', keys: ['P', '['], icon: SkipBack }, (each) =>
      goToMarker(each, -1),
    ),
    command('nextMarker', { group, label: 'Next marker', keys: ['N', ']'], icon: SkipForward }, (each) =>
      goToMarker(each, 1),
    ),
    command('previousKey', { group, label: 'Previous key frame', keys: ['Mod+ArrowLeft'] }, () => goToKeyFrame(-1)),
    command('nextKey', { group, label: 'Next key frame', keys: ['Mod+ArrowRight'] }, () => goToKeyFrame(1)),
    command(
      'propose',
      { menu: 'Tools', group: 'Markers and script commands', label: 'Propose markers…', icon: WandSparkles },
      (document) => {
        editorPlayer.pause();
        return openDialog(ProposeDialog, { document });
      },
      () => canPlay(editorPlayer.state),
    ),
    {
      id: 'player.index',
      view: 'files',
      menu: 'Tools',
      group: TOOL.group,
      label: 'Build indexes…',
      icon: ListOrdered,
      enabled: () => selectedPaths().length > 0,
      run: () => indexFiles(selectedPaths()),
    },
  ],
} satisfies Contribution;
