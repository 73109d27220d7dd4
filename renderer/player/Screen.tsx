import { AudioLines, CircleAlert, CircleOff, FastForward, Lock, Rewind, RotateCw } from 'lucide-react';
import { useEffect, useMemo, useRef, type ReactNode } from 'react';
import { useStore } from 'zustand';
import { useShallow } from 'zustand/react/shallow';
import type { Script } from '../../core/codec/preview/types.js';
import { showStreamFormat } from '../../core/edit/wording.js';
import { usePreference } from '../app/store.js';
import { Button } from '../ui/Button.js';
import { EmptyState } from '../ui/EmptyState.js';
import { Notice } from '../ui/Notice.js';
import { sentenceOf } from '../ui/toasts.js';
import { PREFERENCES } from './actions.js';
import { captionAt, captionsIn } from './captions.js';
import './player.css';
import { chosenStream, type Player, type PlayerState } from './player.js';

export interface PlayerProps {
  player: Player;
}

interface ScreenProps extends PlayerProps {
  /** In place of the header's and those met while playing. */
  captions?: readonly Script[];
  /** Shown when there is only sound. */
  poster?: { title?: string; subtitle?: string; imageUrl?: string };
}

/** Sizes are rounded up to this, so that dragging a divider does not ask for a picture at every pixel. */
const BOX_STEP = 160;
const LARGEST_SIDE = 4096;

function Picture({ player }: PlayerProps): ReactNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    const element = canvas.current!;
    // Not through React: a bitmap is closed as soon as the next one has come.
    const draw = ({ picture }: PlayerState, before?: PlayerState): void => {
      if (before && picture === before.picture) return;
      element.hidden = !picture;
      if (!picture) return;
      const { bitmap, width, height, timeMs } = picture;
      if (element.width !== width || element.height !== height) Object.assign(element, { width, height });
      element.getContext('2d', { alpha: false })?.drawImage(bitmap, 0, 0, width, height);
      element.dataset.timeMs = String(timeMs);
    };
    const observer = new ResizeObserver(() => {
      const side = (length: number): number =>
        Math.min(LARGEST_SIDE, Math.ceil((length * devicePixelRatio) / BOX_STEP) * BOX_STEP);
      const { clientWidth, clientHeight } = element.parentElement!;
      if (clientWidth > 0 && clientHeight > 0) player.setBox({ width: side(clientWidth), height: side(clientHeight) });
    });
    observer.observe(element.parentElement!);
    draw(player.state);
    const unsubscribe = player.store.subscribe(draw);
    return () => {
      observer.disconnect();
      unsubscribe();
    };
  }, [player]);
  return <canvas ref={canvas} role="img" aria-label="Picture" onClick={() => player.toggle()} />;
}

function Caption({ player, captions }: ScreenProps): ReactNode {
  const [shown] = usePreference<boolean>(PREFERENCES.captions, true);
  const [header, met] = useStore(
    player.store,
    useShallow(({ info, scripts }) => [info?.scripts, scripts]),
  );
  const list = useMemo(() => captions ?? captionsIn(header ?? [], met ?? []), [captions, header, met]);
  const text = useStore(player.store, ({ timeMs }) => captionAt(list, timeMs));
  if (!shown || !text) return null;
  return (
    <p className="screen-caption" role="note" aria-label="Caption" dir="auto">
      {text}
    </p>
  );
}

function Badge({ player }: PlayerProps): ReactNode {
  const [status, rate, speed] = useStore(
    player.store,
    useShallow((state) => [state.status, state.rate, state.speed] as const),
  );
  if (status === 'opening' || status === 'buffering') {
    return <span className="screen-badge waiting">{status === 'opening' ? 'Opening…' : 'Buffering…'}</span>;
  }
  if (rate === 0 || rate === speed) return null;
  const Icon = rate < 0 ? Rewind : FastForward;
  return (
    <span className="screen-badge numeric">
      <Icon size={13} role="img" aria-label={rate < 0 ? 'Backward' : 'Forward'} /> {Math.abs(rate)}×
    </span>
  );
}

function Message({ player, poster }: ScreenProps): ReactNode {
  const { error, info, pictureProblem, video, sound } = useStore(
    player.store,
    useShallow((state) => ({
      error: state.error,
      info: state.info,
      pictureProblem: state.pictureProblem,
      video: chosenStream(state, 'video'),
      sound: chosenStream(state, 'sound'),
    })),
  );
  if (error) {
    const retry = (
      <Button icon={RotateCw} onClick={() => void player.load()}>
        Try again
      </Button>
    );
    return (
      <div className="screen-message" role="alert">
        <EmptyState icon={CircleAlert} title="This cannot be played" actions={retry}>
          {error}
        </EmptyState>
      </div>
    );
  }
  const main = video ?? sound;
  const problem = main?.problem ? sentenceOf(main.problem) : pictureProblem;
  if (!info || (video && !problem)) return null;
  if (problem || !main) {
    const title = !main ? 'Nothing to play' : video ? 'No picture' : 'No sound';
    return (
      <div className="screen-message">
        <EmptyState icon={problem?.includes('DRM') ? Lock : CircleOff} title={title}>
          {problem ?? 'There is no audio or video stream.'}
        </EmptyState>
      </div>
    );
  }
  return (
    <div className="screen-message screen-poster">
      {poster?.imageUrl ? (
        <img src={poster.imageUrl} alt="Cover" />
      ) : (
        <AudioLines size={44} strokeWidth={1.25} aria-hidden />
      )}
      <strong className="truncate">{poster?.title ?? info.title}</strong>
      <span className="truncate">{poster?.subtitle}</span>
      <span className="muted truncate">{showStreamFormat(main)}</span>
    </div>
  );
}

/** The picture with its captions, or the reason why there is none. */
export function Screen(props: ScreenProps): ReactNode {
  const { player } = props;
  const soundProblem = useStore(player.store, (state) => state.video && chosenStream(state, 'sound')?.problem);
  const bothFail = useStore(player.store, (state) => !!chosenStream(state, 'video')?.problem);
  return (
    <>
      <div className="screen">
        <Picture player={player} />
        <Message {...props} />
        <Caption {...props} />
        <Badge player={player} />
      </div>
      {!!soundProblem && !bothFail && <Notice tone="warning">No sound: {soundProblem}.</Notice>}
    </>
  );
}
