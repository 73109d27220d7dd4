// What the keyboard does to any player.
import { Captions, FastForward, Pause, Play, Rewind, StepBack, StepForward, Volume2 } from 'lucide-react';
import type { Command } from '../app/contributions.js';
import { getPreference, setPreference } from '../app/store.js';
import { SPEEDS, type Player } from './player.js';

export interface PlayerAction extends Pick<Command, 'label' | 'icon'> {
  keys: string[];
  run(player: Player): void;
}

export const PREFERENCES = { volume: 'player.volume', muted: 'player.muted', captions: 'player.captions' };

const skip = (byMs: number) => (player: Player) => player.seek(player.state.timeMs + byMs);
const flip = (key: string, fallback: boolean) => () => setPreference(key, !getPreference(key, fallback));
const changeSpeed = (by: number) => (player: Player) =>
  player.setSpeed(SPEEDS[SPEEDS.indexOf(player.state.speed) + by] ?? player.state.speed);

export const ACTIONS = {
  toggle: { label: 'Play or pause', keys: ['Space'], icon: Play, run: (player) => player.toggle() },
  reverse: { label: 'Play backward; again for faster', keys: ['J'], icon: Rewind, run: (player) => player.shuttle(-1) },
  pause: { label: 'Pause', keys: ['K'], icon: Pause, run: (player) => player.pause() },
  forward: {
    label: 'Play forward; again for faster',
    keys: ['L'],
    icon: FastForward,
    run: (player) => player.shuttle(1),
  },
  previousFrame: {
    label: 'Previous frame',
    keys: ['ArrowLeft', ','],
    icon: StepBack,
    run: (player) => player.step(-1),
  },
  nextFrame: { label: 'Next frame', keys: ['ArrowRight', '.'], icon: StepForward, run: (player) => player.step(1) },
  back: { label: 'Back five seconds', keys: ['Shift+ArrowLeft'], run: skip(-5000) },
  ahead: { label: 'Forward five seconds', keys: ['Shift+ArrowRight'], run: skip(5000) },
  start: { label: 'Go to the start', keys: ['Home'], run: (player) => player.seek(0) },
  end: { label: 'Go to the end', keys: ['End'], run: (player) => player.seek(player.state.info?.durationMs ?? 0) },
  slower: { label: 'Slower', keys: ['Shift+J'], run: changeSpeed(-1) },
  faster: { label: 'Faster', keys: ['Shift+L'], run: changeSpeed(1) },
  mute: { label: 'Mute', keys: ['Shift+M'], icon: Volume2, run: flip(PREFERENCES.muted, false) },
  captions: { label: 'Captions', keys: ['Shift+C'], icon: Captions, run: flip(PREFERENCES.captions, true) },
} satisfies Record<string, PlayerAction>;
