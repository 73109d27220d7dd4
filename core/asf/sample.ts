import { decodeUtf16, u16At } from './bytes.js';

/** One compressed media object: a video frame, a block of sound, a script command. */
export interface Sample {
  stream: number;
  /** Without preroll. Negative only where a file stores a time inside its preroll. */
  timeMs: number;
  /** From the sample's duration extension, else nominal for its stream; 0 when nothing says. */
  durationMs: number;
  /** A clean point, where decoding can start. Every audio sample is one. */
  keyFrame: boolean;
  /** The first of its stream since a seek or a loss. */
  discontinuity: boolean;
  /** In bytes, also when `data` was not asked for. */
  size: number;
  /** Audio spread is already undone. */
  data: Uint8Array;
  /** The payload extensions as they are stored. */
  extensionData: Uint8Array;
  /** The packets in which it starts and ends. */
  packet: number;
  lastPacket: number;
}

/** Data that could not be read. Reading carries on behind it. */
export interface Loss {
  kind: 'damaged-packet' | 'missing-packets' | 'incomplete-sample' | 'truncated';
  packet: number;
  stream?: number;
  /** Of the lost sample, or of the last packet that could be read. */
  timeMs: number;
  /** How much of a sample that breaks off is there. */
  bytesPresent?: number;
  message: string;
}

/** A script stream's sample holds two NUL-terminated strings. */
export function parseScriptSample(data: Uint8Array): { type: string; argument: string } {
  let end = 0;
  while (end + 1 < data.length && u16At(data, end) !== 0) end += 2;
  return { type: decodeUtf16(data, 0, end), argument: decodeUtf16(data, Math.min(end + 2, data.length)) };
}
