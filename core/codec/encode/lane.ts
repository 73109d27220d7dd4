// What the encoders of single streams share.
import type { Codec, CodecContext, Frame } from 'node-av/lib';
import type { Timecode } from '../../asf/timecode.js';
import type { ProfileStream } from '../../profile/model.js';
import type { WriterSample } from '../../write/interleaver.js';
import type { Av } from '../av.js';
import { checkResult } from '../decode/native.js';

export interface TimedFrame {
  /** Only borrowed: whoever keeps it makes a clone. */
  frame: Frame;
  timeMs: number;
  durationMs: number;
  timecode?: Timecode;
}

export type Emit = (sample: WriterSample) => void;

/** Takes one input's frames and makes one stream of them. */
export interface Lane extends AsyncDisposable {
  /** As the header must declare it. */
  readonly stream: ProfileStream;
  /** Where what it has been given ends. */
  readonly reachedMs: number;
  /** What the stream has lost so far, if anything. */
  readonly warning?: string;
  write(input: TimedFrame): Promise<void> | void;
  end(): Promise<void> | void;
}

export function openEncoder(av: Av, codec: Codec | null, configure: (context: CodecContext) => void): CodecContext {
  const context = new av.CodecContext();
  context.allocContext3(codec);
  context.threadCount = 1;
  configure(context);
  const result = context.open2Sync(codec);
  if (result < 0) context.freeContext();
  checkResult(av, result, `start the ${codec?.name} encoder`);
  return context;
}
