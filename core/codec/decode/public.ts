export { loadDecoding, type DecodingOptions } from './decoding.js';
export { readFrame, saveFrame, type FrameOptions, type FramePosition, type SaveFrameOptions } from './frame.js';
export { openPcmStream } from './pcm-stream.js';
export { summarizeDecoding, type DecodeSummary } from './summary.js';
export type * from './types.js';
export { convertToWav, type WavOptions, type WavResult } from './wav.js';
