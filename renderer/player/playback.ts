// One run of playing, from a position at one speed. The sound device is the clock, and pictures follow it.
import type { Box, FeedBatch, Script, SoundChunk, StreamPair } from '../../core/codec/preview/types.js';
import { reading } from './access.js';
import { playerApi, type Source } from './api.js';
import { PictureQueue, type Picture } from './pictures.js';
import { Speaker } from './speaker.js';

export interface PlaybackRequest extends StreamPair {
  source: Source;
  /** Undefined starts wherever the source does, as for a broadcast. */
  fromMs: number | undefined;
  rate: number;
  box(): Box;
  onScripts(scripts: Script[]): void;
}

export interface Moment {
  state: 'buffering' | 'playing' | 'ended';
  timeMs: number;
  /** Only when another one is due. */
  picture: Picture | undefined;
}

/** Playing time to have in hand before starting, and to keep in hand. */
const RESERVE_MS = { file: { start: 200, kept: 1500 }, network: { start: 1000, kept: 4000 } };
/** A stream that falls this far behind the other has a gap or has ended, and is not waited for. */
const LAGGARD_MS = 3000;
const POLL_MS = 50;

function partAfter(chunk: SoundChunk, fromMs: number): SoundChunk | undefined {
  const { timeMs, durationMs, channels, data } = chunk;
  if (timeMs >= fromMs) return chunk;
  const frameSize = 4 * channels;
  const rest = data.subarray(Math.round((((fromMs - timeMs) / durationMs) * data.length) / frameSize) * frameSize);
  return rest.length > 0
    ? { timeMs: fromMs, durationMs: timeMs + durationMs - fromMs, channels, data: rest }
    : undefined;
}

export class Playback {
  /** Rejects when the source fails. */
  readonly feeding: Promise<void>;
  private readonly stopper = new AbortController();
  private readonly pictures = new PictureQueue();
  private readonly speaker: Speaker | undefined;
  private readonly reserve: { start: number; kept: number };
  private sounds: SoundChunk[] = [];
  /** How far each stream has arrived. */
  private readonly heads = { picture: -Infinity, pictureEnd: -Infinity, sound: -Infinity };
  private complete = false;
  private begun = false;
  private awake: boolean;
  private timeMs: number;
  /** Ties the media to a clock. Undefined while buffering. */
  private anchor: { mediaMs: number; seconds: number; startSeconds: number; speaker: Speaker | undefined } | undefined;
  private stale = false;

  constructor(private readonly request: PlaybackRequest) {
    this.timeMs = request.fromMs ?? 0;
    this.reserve = RESERVE_MS['path' in request.source ? 'file' : 'network'];
    this.speaker = request.sound === undefined ? undefined : new Speaker();
    this.awake = !this.speaker;
    void this.speaker?.awake.then(() => (this.awake = true));
    this.feeding = reading(request.source, this.stopper.signal, (signal) => this.feed(signal));
  }

  /** Asks for the pictures anew at the present size, without a break. */
  resize(): void {
    this.stale = 'path' in this.request.source;
  }

  /** Call it for each frame of the screen. */
  advance(): Moment {
    const readyMs = this.readyMs();
    this.timeMs = Math.max(this.timeMs, Math.min(this.clockMs(), readyMs));
    const exhausted = this.timeMs >= readyMs;
    const deviceChanged = this.anchor && this.anchor.speaker !== (this.speaker?.running ? this.speaker : undefined);
    if (exhausted || deviceChanged) this.hold();
    const enough = this.complete ? !exhausted : readyMs >= this.timeMs + this.reserve.start * this.request.rate;
    if (!this.anchor && this.awake && enough) this.run();
    this.sounds = this.sounds.filter((chunk) => chunk.timeMs + chunk.durationMs > this.timeMs);
    const picture = this.pictures.take(this.complete && exhausted ? Infinity : this.timeMs);
    const ended = this.complete && exhausted && this.pictures.length === 0;
    return { state: ended ? 'ended' : this.anchor ? 'playing' : 'buffering', timeMs: this.timeMs, picture };
  }

  stop(): void {
    this.stopper.abort();
    this.speaker?.close();
    this.pictures.clear();
  }

  private clockMs(): number {
    if (!this.anchor) return this.timeMs;
    const { mediaMs, seconds, speaker } = this.anchor;
    return mediaMs + ((speaker?.heardSeconds ?? performance.now() / 1000) - seconds) * 1000 * this.request.rate;
  }

  private hold(): void {
    this.anchor = undefined;
    this.speaker?.hush();
  }

  /** Without a working sound device, the pictures go by the computer's clock. */
  private run(): void {
    const speaker = this.speaker?.running ? this.speaker : undefined;
    const seconds = speaker?.nextSeconds ?? performance.now() / 1000;
    this.anchor = { mediaMs: this.timeMs, seconds, startSeconds: seconds, speaker };
    for (const chunk of this.sounds) this.sound(chunk);
  }

  private sound(chunk: SoundChunk): void {
    if (!this.anchor) return;
    const { mediaMs, seconds, startSeconds, speaker } = this.anchor;
    const dueSeconds = seconds + (chunk.timeMs - mediaMs) / 1000 / this.request.rate;
    // The clock gives way, so that the sound need not.
    this.anchor.seconds += speaker?.play(chunk, dueSeconds, startSeconds) ?? 0;
  }

  /** Everything up to this time is here. */
  private readyMs(): number {
    const { video, sound } = this.request;
    const heads = [
      video === undefined ? [] : this.heads.pictureEnd,
      sound === undefined ? [] : this.heads.sound,
    ].flat();
    const furthest = Math.max(...heads);
    return this.complete ? furthest : Math.max(Math.min(...heads), furthest - LAGGARD_MS);
  }

  /** After an interruption it carries on behind what it has. */
  private async feed(signal: AbortSignal): Promise<void> {
    const { source, video, sound, rate, box } = this.request;
    do {
      this.stale = false;
      const fromMs = Math.max(this.timeMs, this.readyMs() - 100);
      const request = {
        source,
        video,
        sound,
        rate,
        fromMs,
        box: box(),
        sampleRate: this.speaker?.sampleRate ?? 48_000,
      };
      const had = { ...this.heads };
      for await (const batch of playerApi.stream('feed', request, signal)) {
        this.receive(batch, had);
        // Asking the clock, because a hidden window gets few calls of `advance`.
        while (!signal.aborted && this.readyMs() - this.clockMs() > this.reserve.kept * rate) {
          await new Promise((resolve) => setTimeout(resolve, POLL_MS));
        }
        if (this.stale) break;
      }
    } while (this.stale);
    this.complete = true;
  }

  private receive(batch: FeedBatch, had: { picture: number; sound: number }): void {
    const { heads } = this;
    const shots = batch.shots.filter((shot) => shot.timeMs > had.picture);
    const sounds = batch.sounds.flatMap((chunk) => partAfter(chunk, had.sound) ?? []);
    if (!this.begun && shots.length + sounds.length > 0) {
      this.begun = true;
      // The times of a broadcast, and of a capture of one, start anywhere.
      const firstMs = Math.min(...[...shots, ...sounds].map((each) => each.timeMs));
      if (this.request.fromMs === undefined || firstMs > this.timeMs + LAGGARD_MS) this.timeMs = Math.max(0, firstMs);
    }
    for (const shot of shots) {
      this.pictures.add(shot);
      heads.picture = Math.max(heads.picture, shot.timeMs);
      heads.pictureEnd = Math.max(heads.pictureEnd, shot.timeMs + shot.durationMs);
    }
    for (const chunk of sounds) {
      this.sounds.push(chunk);
      this.sound(chunk);
      heads.sound = Math.max(heads.sound, chunk.timeMs + chunk.durationMs);
    }
    if (batch.scripts.length > 0) this.request.onScripts(batch.scripts);
  }
}
