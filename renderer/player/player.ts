// A player without a face: what is loaded, where it stands and how it moves.
import { createStore } from 'zustand';
import { codeOf } from '../../core/asf/error.js';
import type { Box, PlayableStream, Script, StreamPair } from '../../core/codec/preview/types.js';
import { clamp } from '../timeline/viewport.js';
import { sentenceOf } from '../ui/toasts.js';
import { reading } from './access.js';
import { playerApi, type Source, type SourceInfo } from './api.js';
import type { Picture } from './pictures.js';
import { Playback } from './playback.js';
import { Stills } from './stills.js';

export interface PlayerState extends StreamPair {
  source?: Source;
  status: 'opening' | 'paused' | 'buffering' | 'playing' | 'failed';
  info?: SourceInfo;
  timeMs: number;
  /** What Play plays at. */
  speed: number;
  /** While it moves; negative is backward. */
  rate: number;
  picture?: Picture;
  /** Why the video shows nothing, though the sound may play. */
  pictureProblem?: string;
  /** What script streams have said so far. */
  scripts: readonly Script[];
  error?: string;
  errorCode?: string;
}

export interface OpenOptions {
  startMs?: number;
  /** Playing stops here. */
  endMs?: number;
  autoPlay?: boolean;
  onEnded?(): void;
}

export const SPEEDS = [0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 3, 4];
/** Faster than this, and backward, the player leaps from still to still in silence. */
const FASTEST_PLAYBACK = 4;
const FASTEST_SHUTTLE = 8;
/** Seeks that follow closer than this are a drag, during which nothing is played. */
const DRAG_MS = 150;
const STEP_WITHOUT_VIDEO_MS = 100;
const KEPT_SCRIPTS = 1000;
const NETWORK_BOX = { width: 1920, height: 1080 };
const CLOSED: PlayerState = { status: 'opening', timeMs: 0, speed: 1, rate: 0, scripts: [] };

/** The one player that moves. */
let moving: Player | undefined;

export const isMoving = ({ rate }: PlayerState): boolean => rate !== 0;
export const isFile = ({ source }: PlayerState): boolean => !!source && 'path' in source;

export function chosenStream({ info, video, sound }: PlayerState, kind: keyof StreamPair): PlayableStream | undefined {
  return kind === 'video'
    ? info?.videos.find((each) => each.number === video)
    : info?.sounds.find((each) => each.number === sound);
}

/** The chosen streams that can be decoded. */
export function playingStreams(state: PlayerState): StreamPair {
  const [video, sound] = [chosenStream(state, 'video'), chosenStream(state, 'sound')];
  return { video: video?.problem ? undefined : video?.number, sound: sound?.problem ? undefined : sound?.number };
}

export function canPlay(state: PlayerState): boolean {
  const { video, sound } = playingStreams(state);
  return video !== undefined || sound !== undefined;
}

export class Player {
  readonly store = createStore<PlayerState>(() => CLOSED);
  private options: OpenOptions = {};
  private box: Box = { width: 640, height: 360 };
  private opening = new AbortController();
  private playback: Playback | undefined;
  /** Ends the timers of whatever moves the player. */
  private stopTimers: (() => void) | undefined;
  private lastSeekAt = -Infinity;
  private atEnd = false;
  private readonly stills = new Stills({
    onPicture: (picture, { step }, settled) => {
      this.show(picture, step !== 0 && settled ? { timeMs: Math.max(0, picture.timeMs) } : {});
    },
    onError: (error) => {
      if (codeOf(error) === 'no-picture') this.show(undefined, { pictureProblem: sentenceOf(error) });
      else this.fail(error);
    },
  });

  get state(): PlayerState {
    return this.store.getState();
  }

  open(source: Source, options: OpenOptions = {}): void {
    const { speed } = this.state;
    this.close();
    this.options = options;
    this.store.setState({ source, speed, timeMs: options.startMs ?? 0 });
    void this.load(options.autoPlay);
  }

  /** Looks at the source again, after a failure or a change on disk. The same media plays on undisturbed. */
  async load(autoPlay = false): Promise<void> {
    const { source, status } = this.state;
    if (!source) return;
    this.opening.abort();
    const { signal } = (this.opening = new AbortController());
    if (status === 'failed') this.store.setState({ status: 'opening', error: undefined, errorCode: undefined });
    try {
      const info = await reading(source, signal, (each) => playerApi.call('describe', source, each));
      if (signal.aborted) return;
      if (!this.state.info && info.startMs) this.store.setState({ timeMs: this.options.startMs ?? info.startMs });
      const same = info.mediaKey === this.state.info?.mediaKey;
      this.store.setState(same ? { info } : { info, video: info.video, sound: info.sound, scripts: [] });
      if (!same || this.state.status === 'opening') this.move(autoPlay && canPlay(this.state) ? 1 : this.state.rate);
    } catch (error) {
      if (!signal.aborted) this.fail(error);
    }
  }

  close(): void {
    this.opening.abort();
    this.halt();
    this.stills.cancel();
    this.state.picture?.bitmap.close();
    this.atEnd = false;
    if (moving === this) moving = undefined;
    this.store.setState(CLOSED, true);
  }

  play(rate = this.state.speed): void {
    const { info, status, timeMs } = this.state;
    if (status === 'failed') return void this.load(true);
    if (!info || !canPlay(this.state)) return;
    const over = this.atEnd || (info.durationMs > 0 && timeMs >= info.durationMs);
    if (over && rate > 0) this.store.setState({ timeMs: this.options.startMs ?? 0 });
    this.move(isFile(this.state) ? rate : 1);
  }

  pause(): void {
    if (isMoving(this.state)) this.move(0);
  }

  toggle(): void {
    if (isMoving(this.state)) this.pause();
    else this.play();
  }

  /** Plays in a direction, and twice as fast each time that it is asked again. */
  shuttle(direction: 1 | -1): void {
    const current = this.state.rate * direction;
    if (direction < 0 && !isFile(this.state)) return;
    this.play(direction * (current < 1 ? 1 : Math.min(FASTEST_SHUTTLE, 2 ** Math.floor(Math.log2(current) + 1))));
  }

  setSpeed(speed: number): void {
    this.store.setState({ speed });
    if (isMoving(this.state)) this.play();
  }

  chooseStreams(streams: StreamPair): void {
    this.store.setState({ ...streams, scripts: [] });
    this.move(this.state.rate);
  }

  seek(wantedMs: number): void {
    const { info, rate, status } = this.state;
    if (info && !info.seekable) return;
    this.store.setState({ timeMs: Math.round(clamp(wantedMs, 0, info?.durationMs || Infinity)) });
    if (!info || status === 'failed') return;
    const dragged = rate !== 0 && performance.now() - this.lastSeekAt < DRAG_MS;
    this.lastSeekAt = performance.now();
    if (!dragged) return this.move(rate);
    this.halt();
    this.askForStill();
    const timer = setTimeout(() => this.move(rate), DRAG_MS);
    this.stopTimers = () => clearTimeout(timer);
  }

  /** Pauses, and goes on or back by frames. */
  step(frames: number): void {
    this.pause();
    const { state } = this;
    const byFrame = isFile(state) && chosenStream(state, 'video')?.type === 'video' && state.picture;
    this.atEnd = false;
    if (byFrame) this.askForStill(frames);
    else this.seek(state.timeMs + frames * STEP_WITHOUT_VIDEO_MS);
  }

  /** The size of the screen in device pixels. Pictures are made no larger. */
  setBox(box: Box): void {
    const { picture } = this.state;
    const wasLimited = !picture || picture.width >= this.box.width || picture.height >= this.box.height;
    const grew = box.width > this.box.width || box.height > this.box.height;
    this.box = box;
    if (!grew || !wasLimited || !isFile(this.state)) return;
    if (this.playback) this.playback.resize();
    else this.askForStill();
  }

  /** Starts over from the present time at a rate, which is 0 to stand still. */
  private move(rate: number): void {
    const { source, info, timeMs } = this.state;
    if (!source || !info) return;
    this.halt();
    this.atEnd = false;
    const plays = rate > 0 && rate <= FASTEST_PLAYBACK;
    const status = rate === 0 ? 'paused' : plays ? 'buffering' : 'playing';
    this.store.setState({ rate, status, timeMs: Math.round(timeMs) });
    if (rate === 0) return this.askForStill();
    if (moving !== this) moving?.pause();
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    moving = this;
    if (!plays) return this.leap(rate);

    this.stills.cancel();
    const playback = (this.playback = new Playback({
      source,
      ...playingStreams(this.state),
      fromMs: info.seekable ? timeMs : undefined,
      rate,
      box: () => this.boxFor(source),
      onScripts: (scripts) => this.remember(scripts),
    }));
    playback.feeding.catch((error: unknown) => playback === this.playback && this.fail(error));
    this.eachFrame(() => {
      const { state, timeMs: nowMs, picture } = playback.advance();
      const { endMs = Infinity } = this.options;
      const change = { timeMs: Math.min(nowMs, endMs), status: state === 'ended' ? 'playing' : state } as const;
      if (picture) this.show(picture, change);
      else this.store.setState(change);
      if (state === 'ended' || nowMs >= endMs) this.finish();
    });
  }

  private leap(rate: number): void {
    const [fromMs, since] = [this.state.timeMs, performance.now()];
    const endMs = this.state.info?.durationMs ?? 0;
    this.eachFrame(() => {
      const timeMs = clamp(fromMs + (performance.now() - since) * rate, 0, endMs);
      this.store.setState({ timeMs });
      if (timeMs === (rate < 0 ? 0 : endMs)) this.pause();
      else this.askForStill();
    });
  }

  private finish(): void {
    const { timeMs, info } = this.state;
    this.halt();
    this.atEnd = true;
    this.store.setState({
      rate: 0,
      status: 'paused',
      timeMs: Math.round(Math.min(timeMs, info?.durationMs || Infinity)),
    });
    this.options.onEnded?.();
  }

  private fail(error: unknown): void {
    this.halt();
    this.stills.cancel();
    this.store.setState({ rate: 0, status: 'failed', error: sentenceOf(error), errorCode: codeOf(error) });
  }

  private halt(): void {
    this.stopTimers?.();
    this.playback?.stop();
    this.playback = this.stopTimers = undefined;
  }

  /** A hidden window gets no animation frames, so a timer stands in. */
  private eachFrame(tick: () => void): void {
    const onFrame = (): void => {
      request = requestAnimationFrame(onFrame);
      tick();
    };
    let request = requestAnimationFrame(onFrame);
    const timer = setInterval(tick, 100);
    this.stopTimers = () => {
      cancelAnimationFrame(request);
      clearInterval(timer);
    };
  }

  private boxFor(source: Source): Box {
    return 'path' in source ? this.box : NETWORK_BOX;
  }

  private askForStill(step = 0): void {
    const { source, info, timeMs, picture } = this.state;
    const { video } = playingStreams(this.state);
    if (video === undefined) return void (picture && this.show(undefined));
    if (source && info?.seekable) this.stills.ask({ source, stream: video, timeMs, step, box: this.boxFor(source) });
  }

  private show(picture: Picture | undefined, change: Partial<PlayerState> = {}): void {
    const before = this.state.picture;
    this.store.setState({ picture, pictureProblem: undefined, ...change });
    before?.bitmap.close();
  }

  private remember(scripts: Script[]): void {
    const [first, last] = [scripts[0]!.timeMs, scripts.at(-1)!.timeMs];
    const earlier = this.state.scripts.filter(({ timeMs }) => timeMs < first || timeMs > last);
    this.store.setState({ scripts: [...earlier, ...scripts].slice(-KEPT_SCRIPTS) });
  }
}
