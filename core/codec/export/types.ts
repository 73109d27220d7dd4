// What an export is told to write. Nothing here mentions FFmpeg.
import type { StreamInfo } from '../../asf/layout.js';
import type { Cue } from '../../edit/exchange/captions.js';
import type { Picture } from '../../edit/picture.js';
import type { PixelAspect } from '../decode/types.js';

export type Container = 'mp4' | 'mkv' | 'flac' | 'mp3';

export interface Tag {
  /** The attribute's name in ASF. */
  name: string;
  values: string[];
}

export interface Chapter {
  startMs: number;
  endMs: number;
  title: string;
}

/** All that describes a file without being played. */
export interface Labels {
  tags: Tag[];
  pictures: Picture[];
  chapters: Chapter[];
}

export interface PictureShape {
  width: number;
  height: number;
  pixelAspect: PixelAspect;
  interlaced: boolean;
  /** Frames are stored in another order than they are shown. */
  reordered: boolean;
  /** The decoder's set-up, from the header or from ahead of the first frame. */
  codecData: Uint8Array;
}

export type Method = 'copy' | 'h264' | 'aac' | 'flac' | 'mp3';

export interface MediaTrack {
  stream: StreamInfo;
  method: Method;
  /** Of a video stream. */
  shape?: PictureShape;
  isDefault: boolean;
}

export interface SubtitleTrack {
  title: string;
  /** In order, and never overlapping. */
  cues: Cue[];
}

export interface ExportSpec {
  container: Container;
  tracks: MediaTrack[];
  subtitles: SubtitleTrack[];
  labels: Labels;
  /** The time in the source that becomes 0. */
  startMs: number;
}
