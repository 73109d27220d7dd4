// What an encode reads from: ASF through our own reader, lists of script commands, and the rest through FFmpeg.
import type { Contents } from '../../edit/contents.js';
import type { DataStream } from '../../profile/model.js';
import type { PixelAspect } from '../decode/types.js';
import type { TimedFrame } from './lane.js';
import type { SourceInfo, SourceTrack } from './mapping.js';
import type { Warn } from './messages.js';

export interface SourceFrame extends TimedFrame {
  pixelAspect?: PixelAspect;
}

export interface SourceSample {
  timeMs: number;
  data: Uint8Array;
  keyFrame?: boolean;
}

export interface TrackDetails extends SourceTrack {
  frameRate?: number;
  /** One picture, to be shown for as long as the other inputs last. */
  still?: boolean;
  /** Of the first frame. */
  timecode?: string;
  /** 0 when it is not known apart from the file's. */
  durationMs?: number;
  /** What a copy of a data stream must declare. */
  data?: Pick<DataStream, 'majorType' | 'subtype' | 'typeData'>;
}

export interface Source extends SourceInfo, Disposable {
  tracks: TrackDetails[];
  /** Tags, chapters, and the script commands that are not in the tracks of `streamed`. */
  contents(streamed: readonly number[]): Promise<Omit<Contents, 'priorities'>>;
  /** Each track is read on its own, so it does not matter how the file interleaves them. */
  frames(track: number, warn: Warn): Generator<SourceFrame, void>;
  samples(track: number): Iterable<SourceSample>;
}
