// The options and results of converting. Pure, so that the window can use it too.

/** `wma` is the sound copied out, still as ASF. */
export const CONVERT_FORMATS = ['mp4', 'mkv', 'flac', 'mp3', 'wav', 'wma'] as const;
export type ConvertFormat = (typeof CONVERT_FORMATS)[number];

export interface ConvertChoices {
  /** Only these streams. Default: every language at its best bit rate, or for FLAC, MP3 and WAV what a player plays. */
  streams?: readonly number[];
  /** Only the sound in this language, such as `de` or `en-us`. */
  language?: string;
  /** Encodes even what the container could hold as it is, for players that lack the Windows Media codecs. */
  reencode?: boolean;
  /** Of a WAV file. Default: as many bits as the source has. */
  encoding?: 's16' | 's24' | 's32' | 'f32';
}

/** Something that the new file will not have. */
export interface Omission {
  kind: 'stream' | 'quality' | 'script' | 'marker' | 'tag' | 'picture' | 'priority' | 'timecode';
  message: string;
}

export interface ConvertedStream {
  number: number;
  type: 'audio' | 'video' | 'script';
  language?: string;
  /** The codec in the source, and in the new file. */
  from: string;
  to: string;
  copied: boolean;
}

export interface ConvertPlan {
  format: ConvertFormat;
  streams: ConvertedStream[];
  /** How many of each the new file gets. */
  chapters: number;
  subtitles: number;
  tags: number;
  pictures: number;
  omitted: Omission[];
}

export interface ConvertResult extends ConvertPlan {
  path: string;
  /** Set when a lossless source went to FLAC, and the file, read back, gave exactly the same PCM. */
  verifiedSha256?: string;
  /** Places where the source is damaged or would not decode. */
  damagedPlaces: number;
}
