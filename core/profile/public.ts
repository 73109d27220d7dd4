export { estimateSize } from './estimate.js';
export { profileFromHeader } from './extract.js';
export { loadProfile, readProfile, saveProfile } from './load.js';
export {
  FormatTag,
  profileInputs,
  type AudioStream,
  type BandwidthSharing,
  type DataStream,
  type Profile,
  type ProfileExclusion,
  type ProfileInput,
  type ProfileStream,
  type RateControl,
  type ScriptStream,
  type VideoStream,
} from './model.js';
export { PRESETS, type Preset } from './presets.js';
export { parsePrx, serializePrx } from './prx.js';
export {
  selectionSteps,
  selectStreams,
  type Selectable,
  type Selection,
  type SelectionOptions,
  type StreamChoice,
  type StreamLevel,
} from './selection.js';
export {
  addStream,
  audioStream,
  createProfile,
  dataStream,
  removeStream,
  scriptStream,
  videoStream,
} from './streams.js';
export { nearestEncodable, type Substitution } from './substitute.js';
export { validateProfile, type Problem } from './validate.js';
