import { Magnet } from 'lucide-react';
import type { ReactNode } from 'react';
import { useStore } from 'zustand';
import { formatTimecode } from '../../core/asf/timecode.js';
import { CommandButton } from '../app/CommandButton.js';
import type { DocumentProps } from '../app/contributions.js';
import { usePreference } from '../app/store.js';
import { useAnalysis } from './analysis.js';
import { PlayButton, SpeedSelect, Time } from './controls.js';
import { editorPlayer as player, SNAP_PREFERENCE } from './editor-player.js';
import { canPlay } from './player.js';
import { indexAt } from './times.js';

function FrameNumber(): ReactNode {
  const survey = useAnalysis((state) => state.survey);
  const picture = useStore(player.store, (state) => state.picture);
  const standing = useStore(player.store, (state) => state.rate === 0);
  if (!picture || !survey) return null;
  const { frameTimes, keyTimes, done } = survey;
  const timeMs = Math.max(0, picture.timeMs);
  const frame = indexAt(frameTimes, timeMs);
  const known = frame >= 0 && (done || frame < frameTimes.length - 1);
  return (
    <span className="transport-facts muted numeric truncate">
      {picture.timecode && <span title="SMPTE timecode">{formatTimecode(picture.timecode)}</span>}
      {known && <span>Frame {frame}</span>}
      {known && standing && keyTimes[indexAt(keyTimes, timeMs)] === timeMs && <span className="badge">key</span>}
    </span>
  );
}

export function Transport({ document }: DocumentProps): ReactNode {
  const idle = !useStore(player.store, canPlay);
  const unmarked = document.contents.markers.length === 0;
  return (
    <div className="transport" role="group" aria-label="Transport">
      <CommandButton id="player.previousMarker" iconOnly disabled={unmarked} />
      <CommandButton id="player.previousFrame" iconOnly disabled={idle} />
      <PlayButton player={player} />
      <CommandButton id="player.nextFrame" iconOnly disabled={idle} />
      <CommandButton id="player.nextMarker" iconOnly disabled={unmarked} />
      <CommandButton id="player.goTo" icon={undefined} variant="quiet" className="transport-time numeric">
        <span className="visually-hidden">Go to; now at </span>
        <span role="timer">
          <Time player={player} />
        </span>
      </CommandButton>
      <SpeedSelect player={player} />
      <FrameNumber />
    </div>
  );
}

export function TimelineTools({ document }: DocumentProps): ReactNode {
  const [mode, setMode] = usePreference<string>(SNAP_PREFERENCE, 'frames');
  const idle = !useStore(player.store, canPlay);
  return (
    <>
      {document.streams.some((stream) => stream.type === 'video') && (
        <label className="row snap-choice" title="What a dragged marker snaps to. Hold Alt to drag freely.">
          <Magnet size={14} className="muted" aria-hidden />
          <select aria-label="Snap to" value={mode} onChange={({ target }) => setMode(target.value)}>
            <option value="frames">Frames</option>
            <option value="keys">Key frames</option>
            <option value="off">Nothing</option>
          </select>
        </label>
      )}
      <CommandButton id="player.propose" iconOnly disabled={idle} />
    </>
  );
}
