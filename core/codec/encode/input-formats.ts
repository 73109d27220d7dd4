// The uncompressed formats that an encoder's inputs take.
import { AsfError } from '../../asf/error.js';
import { parseGuid, type Guid } from '../../asf/guids.js';
import { FormatTag, mediaGuid, profileInputs, type Profile } from '../../profile/model.js';
import type { PcmEncoding, PixelAspect } from '../decode/types.js';

const rgbGuid = (digit: string): Guid => `E436EB7${digit}-524F-11CE-9F53-0020AF0BA770`;

/** The media subtype GUID of each format. */
export const INPUT_SUBTYPES = {
  I420: mediaGuid('I420'),
  IYUV: mediaGuid('IYUV'),
  YV12: mediaGuid('YV12'),
  YUY2: mediaGuid('YUY2'),
  UYVY: mediaGuid('UYVY'),
  YVYU: mediaGuid('YVYU'),
  YVU9: mediaGuid('YVU9'),
  RGB32: rgbGuid('E'),
  RGB24: rgbGuid('D'),
  RGB565: rgbGuid('B'),
  RGB555: rgbGuid('C'),
  RGB8: rgbGuid('A'),
  VideoImage: '1D4A45F2-E5F6-4B44-8388-F0AE5C0E0C37',
  PCM: mediaGuid(FormatTag.pcm),
} as const;

export type VideoSubtype = Exclude<keyof typeof INPUT_SUBTYPES, 'PCM'>;

export interface VideoInputFormat {
  /** With `VideoImage`, each sample is a Video Image structure, followed by its image if it has one. */
  subtype: VideoSubtype;
  width: number;
  /** RGB has its bottom row first unless this is negative, and rows padded to four bytes. YUV has its top row first. */
  height: number;
  /** Needed where the profile leaves the frame rate to the input. */
  frameRate?: number;
  pixelAspect?: PixelAspect;
  /** For RGB8: up to 256 entries of blue, green, red and a spare byte. */
  palette?: Uint8Array;
}

/** Interleaved and little-endian. */
export interface AudioInputFormat {
  subtype: 'PCM';
  encoding: PcmEncoding | 'u8';
  sampleRate: number;
  channels: number;
}

export type InputFormat = VideoInputFormat | AudioInputFormat;

const VIDEO_SUBTYPES = Object.keys(INPUT_SUBTYPES).filter((name) => name !== 'PCM') as VideoSubtype[];
const PCM_ENCODINGS = ['u8', 's16', 's24', 's32', 'f32'] as const;

/**
 * The formats of one input, the default first, at the size or rate of its best stream. Any other size, sample rate or
 * number of channels is converted. Script and data inputs have no formats.
 */
export function inputFormats(profile: Profile, input: number): InputFormat[] {
  const numbers = profileInputs(profile)[input]?.streams;
  if (!numbers) throw new AsfError('no-such-input', `the profile has no input ${input}`);
  const [best] = profile.streams.filter((each) => numbers.includes(each.number)).sort((a, b) => b.bitrate - a.bitrate);
  if (best?.type === 'audio') {
    const { sampleRate, channels, bitsPerSample } = best.format;
    const usual = PCM_ENCODINGS.find((each) => each.endsWith(`${bitsPerSample}`)) ?? 's16';
    return [...new Set([usual, ...PCM_ENCODINGS])].map((encoding) => ({
      subtype: 'PCM',
      encoding,
      sampleRate,
      channels,
    }));
  }
  if (best?.type !== 'video') return [];
  const { width, height, frameRate, fourCC } = best;
  const usual: VideoSubtype = fourCC === 'WMVP' || fourCC === 'WVP2' ? 'VideoImage' : 'I420';
  return [...new Set([usual, ...VIDEO_SUBTYPES])].map((subtype) => ({ subtype, width, height, frameRate }));
}

/** @param subtype a name such as `YUY2`, or its GUID */
export function findInputFormat(profile: Profile, input: number, subtype: string): InputFormat {
  const formats = inputFormats(profile, input);
  const found = formats.find(
    (each) =>
      each.subtype.toLowerCase() === subtype.toLowerCase() || INPUT_SUBTYPES[each.subtype] === parseGuid(subtype),
  );
  if (found) return found;
  const names = [...new Set(formats.map((each) => each.subtype))].join(', ') || 'its samples as they are';
  throw new AsfError('invalid-input-format', `input ${input} does not take ${subtype}; it takes ${names}`);
}
