export { encode, type EncodeOptions, type EncodeResult } from './encode.js';
export { createEncoder, type Encoder, type EncoderOptions, type RawSample } from './encoder.js';
export {
  findInputFormat,
  INPUT_SUBTYPES,
  inputFormats,
  type AudioInputFormat,
  type InputFormat,
  type VideoInputFormat,
  type VideoSubtype,
} from './input-formats.js';
export {
  planEncode,
  type EncodePlan,
  type InputMap,
  type SourceInfo,
  type SourceTrack,
  type TrackChoice,
} from './mapping.js';
export { probeSource } from './probe.js';
export type { Fit } from './picture-shape.js';
