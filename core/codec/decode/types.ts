// What decoding gives. These types are public, so they mention nothing of FFmpeg.
import type { SampleAllocator } from '../../asf/allocator.js';
import type { Loss } from '../../asf/sample.js';

export type PixelFormat = 'rgb24' | 'rgba' | 'yuv420p' | 'gray';

export interface PixelAspect {
  x: number;
  y: number;
}

export interface Picture {
  kind: 'picture';
  stream: number;
  /** When it is shown. Pictures come in display order. */
  timeMs: number;
  durationMs: number;
  keyFrame: boolean;
  width: number;
  height: number;
  /** The shape of one pixel. */
  pixelAspect: PixelAspect;
  format: PixelFormat;
  /** Top row first, with no padding; planes follow one another. */
  data: Uint8Array;
}

/** Little-endian signed integers, or floats. */
export type PcmEncoding = 's16' | 's24' | 's32' | 'f32';

export interface PcmFormat {
  encoding: PcmEncoding;
  sampleRate: number;
  channels: number;
  /** The speakers, as in WAVEFORMATEXTENSIBLE. */
  channelMask: number;
  /** Bytes of one frame, which holds a value for each channel. */
  frameSize: number;
}

export interface Sound {
  kind: 'sound';
  stream: number;
  timeMs: number;
  durationMs: number;
  format: PcmFormat;
  /** Interleaved. */
  data: Uint8Array;
}

export interface PictureOptions {
  /** Default: `rgb24`. */
  format?: PixelFormat;
  /** Default: as encoded. */
  size?: { width: number; height: number };
  allocator?: SampleAllocator;
}

/** Each defaults to what the stream has, so nothing is lost. */
export interface SoundOptions {
  encoding?: PcmEncoding;
  sampleRate?: number;
  channels?: number;
  allocator?: SampleAllocator;
}

export interface PcmStreamOptions extends Pick<SoundOptions, 'encoding' | 'channels'> {
  /** Default: the sound that a player would play, in `language` if that is given. */
  stream?: number;
  language?: string;
  /** Hears of damage on the first pass over the file. Silence stands in for what is lost. */
  onLoss?: (loss: Loss) => void;
}

/** Decoded sound that reads like a file. Positions count frames. */
export interface PcmStream extends Disposable {
  readonly stream: number;
  readonly format: PcmFormat;
  readonly position: number;
  /** From the header's duration until the end has been reached; then exact. */
  readonly length: number;
  /** Fills `target` and returns the number of bytes, which is less only at the end. */
  read(target: Uint8Array): number;
  /** Exact to the frame, so the first seek to a place decodes up to it. Returns the position, which stops at the end. */
  seek(frame: number): number;
}
