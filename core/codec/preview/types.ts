// What the window's player is told. Plain values, because they cross two process boundaries.
import type { Timecode } from '../../asf/timecode.js';
import type { StreamSummary } from '../../edit/info.js';

export interface Box {
  width: number;
  height: number;
}

export interface PlayableStream extends StreamSummary {
  /** Why it cannot be decoded. */
  problem?: string;
}

export interface PlaybackInfo {
  title?: string;
  /** 0 when it is not known. */
  durationMs: number;
  live: boolean;
  seekable: boolean;
  videos: PlayableStream[];
  sounds: PlayableStream[];
  /** The streams to begin with. */
  video?: number;
  sound?: number;
  hasScriptStream: boolean;
  /** From the header. */
  scripts: Script[];
  /** Stays the same for as long as the packets and their formats do, whatever happens to the tags. */
  mediaKey: string;
}

export interface Script {
  timeMs: number;
  type: string;
  argument: string;
}

/** A picture for the screen. `width` and `height` give its true shape; the image is stretched to them. */
export interface Shot extends Box {
  timeMs: number;
  durationMs: number;
  timecode?: Timecode;
  /** JPEG. */
  image: Uint8Array;
}

export interface SoundChunk {
  timeMs: number;
  /** Of the media that it stands for, which at another speed is not how long it plays. */
  durationMs: number;
  channels: number;
  /** Interleaved floats. */
  data: Uint8Array;
}

export interface StreamPair {
  video?: number | undefined;
  sound?: number | undefined;
}

export interface FeedRequest extends StreamPair {
  fromMs: number;
  /** The sound is stretched to this speed at its own pitch, and surplus pictures are left out. */
  rate: number;
  box: Box;
  sampleRate: number;
}

export interface FeedBatch {
  shots: Shot[];
  sounds: SoundChunk[];
  /** From script streams. */
  scripts: Script[];
}

/** What a stretch of packets holds. */
export interface SurveyBatch {
  fraction: number;
  frameTimes: number[];
  keyTimes: number[];
  /** To be added to what earlier batches said of the same second. */
  seconds: { second: number; videoBytes: number; soundBytes: number }[];
  scripts: Script[];
}

/** The loudness of consecutive slices of sound, on the scale of `levels.ts`. Batches may overlap at their ends. */
export interface LevelBatch {
  firstSlice: number;
  peaks: Uint8Array;
  averages: Uint8Array;
}

export interface SceneChange {
  timeMs: number;
  /** How much more of the picture changed than in the frame before, from 0 to 100. */
  score: number;
}
