// The controls that every player has.
import { Pause, Play, Square, Volume2, VolumeX } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { useStore } from 'zustand';
import { useShallow } from 'zustand/react/shallow';
import { formatTime } from '../../core/asf/time.js';
import { formatBitrate } from '../../core/asf/units.js';
import type { PlayableStream, StreamPair } from '../../core/codec/preview/types.js';
import { showKeys } from '../app/commands.js';
import { usePreference } from '../app/store.js';
import { Button, type ButtonProps } from '../ui/Button.js';
import { ACTIONS, PREFERENCES, type PlayerAction } from './actions.js';
import { canPlay, isMoving, SPEEDS } from './player.js';
import type { PlayerProps } from './Screen.js';
import { setVolume } from './speaker.js';

export function ActionButton({
  player,
  action,
  ...rest
}: PlayerProps & ButtonProps & { action: PlayerAction }): ReactNode {
  const { label, icon, keys, run } = action;
  return (
    <Button iconOnly icon={icon} title={`${label} (${showKeys(keys[0]!)})`} onClick={() => run(player)} {...rest}>
      {label}
    </Button>
  );
}

export function PlayButton({ player }: PlayerProps): ReactNode {
  const [moving, playable, pausable] = useStore(
    player.store,
    useShallow((state) => [isMoving(state), canPlay(state), state.info?.seekable]),
  );
  const face = !moving
    ? { label: 'Play', icon: Play }
    : pausable
      ? { label: 'Pause', icon: Pause }
      : { label: 'Stop', icon: Square };
  return (
    <ActionButton
      player={player}
      action={{ ...ACTIONS.toggle, ...face }}
      variant="primary"
      className="play-button"
      disabled={!playable}
    />
  );
}

export function Time({ player }: PlayerProps): ReactNode {
  return useStore(player.store, ({ timeMs }) => formatTime(timeMs));
}

export function SpeedSelect({ player }: PlayerProps): ReactNode {
  const speed = useStore(player.store, (state) => state.speed);
  return (
    <select
      aria-label="Speed"
      title="Speed"
      value={speed}
      onChange={({ target }) => player.setSpeed(Number(target.value))}
    >
      {SPEEDS.map((each) => (
        <option key={each} value={each}>
          {each}×
        </option>
      ))}
    </select>
  );
}

export function Volume({ player }: PlayerProps): ReactNode {
  const [volume, saveVolume] = usePreference<number>(PREFERENCES.volume, 1);
  const [muted, setMuted] = usePreference<boolean>(PREFERENCES.muted, false);
  // The setting is written when a drag ends, not at each step of it.
  const [dragged, setDragged] = useState<number>();
  const hasSound = useStore(player.store, (state) => state.sound !== undefined);
  const value = dragged ?? (muted ? 0 : volume);
  const save = (): void => {
    if (dragged === undefined) return;
    saveVolume(dragged);
    if (muted) setMuted(false);
    setDragged(undefined);
  };
  if (!hasSound) return null;
  return (
    <>
      <ActionButton player={player} action={ACTIONS.mute} icon={value === 0 ? VolumeX : Volume2} aria-pressed={muted} />
      <input
        className="player-volume"
        type="range"
        aria-label="Volume"
        aria-valuetext={`${Math.round(value * 100)}%`}
        max={1}
        step={0.05}
        value={value}
        onChange={({ target }) => {
          setDragged(target.valueAsNumber);
          setVolume(target.valueAsNumber);
        }}
        onPointerUp={save}
        onKeyUp={save}
        onBlur={save}
      />
    </>
  );
}

export function CaptionsButton({ player }: PlayerProps): ReactNode {
  const [shown] = usePreference<boolean>(PREFERENCES.captions, true);
  return <ActionButton player={player} action={ACTIONS.captions} aria-pressed={shown} />;
}

function languageName(tag: string): string {
  try {
    return new Intl.DisplayNames('en', { type: 'language', languageDisplay: 'standard' }).of(tag) ?? tag;
  } catch {
    // The tag is whatever the file says.
    return tag;
  }
}

/** Names each stream by what sets it apart from the others. */
function labelsOf(streams: readonly PlayableStream[]): string[] {
  const traits: ((stream: PlayableStream) => string | 0 | undefined)[] = [
    ({ language }) => language && languageName(language),
    ({ width, height }) => width && `${width}×${height}`,
    ({ bitrate }) => bitrate && formatBitrate(bitrate),
  ];
  const telling = traits.filter((trait) => new Set(streams.map(trait)).size > 1);
  const labels = streams.map((stream) =>
    telling
      .map((trait) => trait(stream))
      .filter(Boolean)
      .join(', '),
  );
  return labels.map((label, i) => {
    const unique = label !== '' && labels.indexOf(label) === labels.lastIndexOf(label);
    return unique ? label : [label, `Stream ${streams[i]!.number}`].filter(Boolean).join(' · ');
  });
}

function StreamSelect({ player, kind }: PlayerProps & { kind: keyof StreamPair }): ReactNode {
  const streams = useStore(player.store, ({ info }) => (kind === 'video' ? info?.videos : info?.sounds));
  const chosen = useStore(player.store, (state) => state[kind]);
  if (!streams || streams.length < 2) return null;
  const label = kind === 'video' ? 'Video stream' : 'Audio stream';
  return (
    <select
      className="player-stream"
      aria-label={label}
      title={label}
      value={chosen}
      onChange={({ target }) => player.chooseStreams({ [kind]: Number(target.value) })}
    >
      {labelsOf(streams).map((text, i) => (
        <option key={i} value={streams[i]!.number}>
          {text}
        </option>
      ))}
    </select>
  );
}

export function StreamSelects({ player }: PlayerProps): ReactNode {
  return (
    <>
      <StreamSelect player={player} kind="video" />
      <StreamSelect player={player} kind="sound" />
    </>
  );
}
