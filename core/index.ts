// The library's public surface. What is exported here keeps working in every later release.
export { AsfError } from './asf/error.js';
export { formatTime, parseTime } from './asf/time.js';
export { parseHeader, serializeHeader, type Header, type HeaderObject } from './asf/header.js';
export { readLayout, type Layout, type StreamInfo, type StreamPriority, type StreamType } from './asf/layout.js';
export { decodeText, type DecodedText } from './io/text.js';
export * from './edit/public.js';
export * from './profile/public.js';
export * from './read/public.js';
export * from './write/public.js';
export * from './codec/decode/public.js';
export * from './codec/encode/public.js';
export * from './codec/video-image/public.js';
export * from './tools/public.js';
export * from './log/public.js';
export * from './net/public.js';
export * from './proxy/public.js';
