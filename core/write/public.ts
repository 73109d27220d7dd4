export { fileSink } from './file-sink.js';
export type { WriterSample } from './interleaver.js';
export { LivePresentation, liveSink, type LiveOptions, type LiveSink } from './live.js';
export { remux, type RemuxOptions } from './remux.js';
export { streamSink, type Ending, type StreamSinkOptions, type WriterSink } from './sink.js';
export { AsfWriter, type WriterOptions } from './writer.js';
