// The steps that the audio and the video decoder share.
import type { AVPixelFormat, AVSampleFormat } from 'node-av/constants';
import type { Codec, CodecContext, CodecParser, Frame, Packet } from 'node-av/lib';
import { AsfError } from '../../asf/error.js';
import type { StreamInfo } from '../../asf/layout.js';
import type { Av } from '../av.js';
import { findDecoder } from './codecs.js';

/** Their samples are slices of an elementary stream, not whole frames. */
const NEED_PARSING = ['mp2float', 'mp3float', 'ac3', 'mpeg1video', 'mpeg2video'];
/** FFmpeg's parsers may read this far past the end of their input. */
const PARSER_PADDING = 64;

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Throws for one of FFmpeg's negative results. */
export function checkResult(av: Av, result: number, action: string): number {
  if (result >= 0) return result;
  throw new AsfError('codec-failed', `could not ${action}: ${av.FFmpegError.strerror(result)}`);
}

export function allocateFrame(av: Av): Frame {
  const frame = new av.Frame();
  frame.alloc();
  return frame;
}

// node-av gives `format` one type for both kinds of frame.
export function pixelFormatOf(frame: Frame): AVPixelFormat {
  return frame.format as AVPixelFormat;
}

export function sampleFormatOf(frame: Frame): AVSampleFormat {
  return frame.format as AVSampleFormat;
}

/** One FFmpeg decoder. Data that it rejects is counted and skipped. */
export class NativeDecoder implements Disposable {
  /** Overwritten by each `receive`. */
  readonly frame: Frame;
  readonly name: string;
  readonly parses: boolean;
  context: CodecContext;
  rejected = 0;
  private readonly codec: Codec;
  private readonly packet: Packet;
  private parser: CodecParser | undefined;
  private used = false;

  constructor(
    private readonly av: Av,
    private readonly stream: StreamInfo,
    private readonly configure: (context: CodecContext) => void,
  ) {
    this.codec = findDecoder(av, stream);
    this.name = this.codec.name ?? '';
    this.parses = NEED_PARSING.includes(this.name);
    this.context = this.open();
    this.frame = allocateFrame(av);
    this.packet = new av.Packet();
    this.packet.alloc();
  }

  /** The whole frames that a sample's data completes; without data, the one that the parser still holds. */
  framesIn(data?: Uint8Array): Iterable<Buffer> {
    if (!data) return this.parser ? this.split(new Uint8Array(0)) : [];
    return this.parses ? this.split(data) : [asBuffer(data)];
  }

  /** Follow it with `receive` until that gives false. */
  send(data: Buffer, keyFrame: boolean): void {
    this.used = true;
    this.packet.data = data;
    this.packet.isKeyframe = keyFrame;
    if (this.context.sendPacketSync(this.packet) < 0) this.rejected++;
  }

  sendEnd(): void {
    this.used = true;
    this.context.sendPacketSync(null);
  }

  receive(): boolean {
    const result = this.context.receiveFrameSync(this.frame);
    if (result < 0 && result !== this.av.AVERROR_EAGAIN && result !== this.av.AVERROR_EOF) this.rejected++;
    return result >= 0;
  }

  /** Starts afresh. Flushing would not do: several decoders keep pictures, noise state or skip counts across it. */
  reset(): void {
    if (!this.used) return;
    this.used = false;
    this.closeCodec();
    this.context = this.open();
  }

  [Symbol.dispose](): void {
    this.closeCodec();
    this.frame.free();
    this.packet.free();
  }

  private closeCodec(): void {
    this.parser?.close();
    this.parser = undefined;
    this.context.freeContext();
  }

  private open(): CodecContext {
    const context = new this.av.CodecContext();
    context.allocContext3(this.codec);
    // Frame threads would delay pictures by an unknown count, and no Windows Media decoder has them.
    context.threadCount = 1;
    this.configure(context);
    if (context.open2Sync(this.codec) >= 0) return context;
    context.freeContext();
    const subject = `stream ${this.stream.number} (${this.stream.codec})`;
    throw new AsfError('unknown-codec', `${subject} is in a variant that the decoder does not support, or is damaged`);
  }

  private *split(data: Uint8Array): Generator<Buffer> {
    this.used = true;
    if (!this.parser) {
      this.parser = new this.av.CodecParser();
      this.parser.init(this.codec.id);
    }
    const padded = Buffer.alloc(data.length + PARSER_PADDING);
    padded.set(data);
    const none = this.av.AV_NOPTS_VALUE;
    let at = 0;
    do {
      this.packet.unref();
      const used = this.parser.parse2(this.context, this.packet, padded.subarray(at, data.length), none, none, 0);
      const piece = this.packet.size > 0 ? this.packet.data : null;
      if (piece) yield Buffer.from(piece);
      else if (used <= 0) return;
      at += used;
    } while (at < data.length);
  }
}
