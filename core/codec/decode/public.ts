export { loadDecoding, type DecodingOptions } from './decoding.js';
export { readFrame, saveFrame, type FrameOptions, type FramePosition, type SaveFrameOptions } from './frame.js';
export { openPcmStream } from './pcm-stream.js';
export { summarizeDecoding, type DecodeSummary } from './summary.js';
export type {
  PcmEncoding,
  PcmFormat,
  PcmStream,
  PcmStreamOptions,
  Picture as DecodedPicture,
  PictureOptions as DecodedPictureOptions,
  PixelAspect,
  PixelFormat,
  Sound as DecodedSound,
  SoundOptions as DecodedSoundOptions,
} from './types.js';
export { convertToWav, type WavOptions, type WavResult } from './wav.js';
