// A whole player for a file or a stream, to put anywhere.
import { useEffect, useEffectEvent, useState, type KeyboardEvent, type ReactNode } from 'react';
import { useStore } from 'zustand';
import { formatDuration, formatTime } from '../../core/asf/time.js';
import { isPressed } from '../app/commands.js';
import { ACTIONS } from './actions.js';
import type { Source } from './api.js';
import { captionsIn } from './captions.js';
import { CaptionsButton, PlayButton, StreamSelects, Time, Volume } from './controls.js';
import { Player, type OpenOptions, type PlayerState } from './player.js';
import { Screen, type PlayerProps } from './Screen.js';

interface SourcePlayerOptions extends OpenOptions {
  onState?(state: PlayerState): void;
}

/** A player that holds `source` for as long as the component is mounted. Sources are compared by value. */
export function usePlayer(source: Source, options: SourcePlayerOptions = {}): Player {
  const [player] = useState(() => new Player());
  const onEnded = useEffectEvent(() => options.onEnded?.());
  const onState = useEffectEvent((state: PlayerState) => options.onState?.(state));
  const open = useEffectEvent(() => player.open(source, { ...options, onEnded }));
  const identity = JSON.stringify([source, options.startMs, options.endMs]);
  useEffect(() => {
    const unsubscribe = player.store.subscribe(onState);
    open();
    return () => {
      unsubscribe();
      player.close();
    };
  }, [player, identity]);
  return player;
}

function SeekBar({ player, durationMs }: PlayerProps & { durationMs: number }): ReactNode {
  const timeMs = useStore(player.store, (state) => Math.round(state.timeMs));
  return (
    <input
      className="spacer"
      type="range"
      aria-label="Position"
      aria-valuetext={formatTime(timeMs)}
      max={durationMs}
      step="any"
      value={timeMs}
      onChange={({ target }) => player.seek(target.valueAsNumber)}
    />
  );
}

export function PlayerPanel({ player, label = 'Player' }: PlayerProps & { label?: string }): ReactNode {
  const info = useStore(player.store, (state) => state.info);

  function onKeyDown(event: KeyboardEvent): void {
    const action = Object.values(ACTIONS).find(({ keys }) => isPressed(keys, event.nativeEvent));
    if (action) event.preventDefault();
    action?.run(player);
  }

  return (
    <div className="pane player" role="group" aria-label={label} tabIndex={-1} onKeyDown={onKeyDown}>
      <Screen player={player} />
      <div className="toolbar bottom player-bar">
        <PlayButton player={player} />
        <span className="numeric player-time">
          {info?.live ? <span className="badge">Live</span> : <Time player={player} />}
          {!!info?.durationMs && <span className="muted"> / {formatDuration(info.durationMs)}</span>}
        </span>
        {info?.seekable && info.durationMs > 0 ? (
          <SeekBar player={player} durationMs={info.durationMs} />
        ) : (
          <span className="spacer" />
        )}
        <StreamSelects player={player} />
        {info && (info.hasScriptStream || captionsIn(info.scripts).length > 0) && <CaptionsButton player={player} />}
        <Volume player={player} />
      </div>
    </div>
  );
}

export function SourcePlayer({ source, ...options }: SourcePlayerOptions & { source: Source }): ReactNode {
  return <PlayerPanel player={usePlayer(source, options)} />;
}
