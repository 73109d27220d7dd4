export { BufferPool, type SampleAllocator } from '../asf/allocator.js';
export { parsePayloadExtensions, type PayloadExtensions } from '../asf/payload-extensions.js';
export type { Loss, Sample } from '../asf/sample.js';
export { formatTimecode, parseTimecode, type Timecode } from '../asf/timecode.js';
export type { ClockMode } from './clock.js';
export type { Decoded, DecoderFactory, SampleDecoder } from './decoder.js';
export type { CompressedSample, Delivery, LossEvent, ReadOptions } from './delivery.js';
export { readScriptCommands, type ScriptEvent } from './events.js';
export { openFile, type FileOptions, type FilePresentation } from './file.js';
export type { TimecodeQuery } from './frames.js';
export {
  indexFile,
  indexStatus,
  type IndexFileOptions,
  type IndexKind,
  type IndexResult,
  type IndexStatus,
} from './indexing.js';
export { listOutputs, type Output, type StreamSelection } from './outputs.js';
export type { StartPosition } from './position.js';
export type { PacketRequest, PacketRun, Presentation } from './presentation.js';
export { Reader, type PlaylistEntries, type ReaderEvent, type ReaderOptions } from './reader.js';
export { summarizeSamples, type SampleSummary, type StreamSummary as StreamSampleSummary } from './summary.js';
export { SyncReader } from './sync-reader.js';
