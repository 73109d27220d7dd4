import type { CodecContext, Frame, Packet, Stream } from 'node-av/lib';
import type { FFEncoderCodec } from 'node-av/constants';
import { AsfError } from '../../asf/error.js';
import { checkResult } from '../decode/native.js';
import type { Muxer } from './muxer.js';

/** One FFmpeg encoder, writing to a stream of its own. */
export class Encoder implements Disposable {
  readonly context: CodecContext;
  readonly output: Stream;
  /** Asked for the duration of each packet, where the encoder gives none. */
  durationAt?: (time: number) => number;
  private readonly packet: Packet;

  constructor(
    private readonly muxer: Muxer,
    name: FFEncoderCodec,
    private readonly perSecond: number,
    configure: (context: CodecContext) => void,
  ) {
    const { av } = muxer;
    const codec = av.Codec.findEncoderByName(name);
    if (!codec) throw new AsfError('unknown-codec', `this build has no ${name} encoder`);
    const context = (this.context = new av.CodecContext());
    context.allocContext3(codec);
    context.timeBase = new av.Rational(1, perSecond);
    context.setFlags(av.AV_CODEC_FLAG_GLOBAL_HEADER);
    configure(context);
    const result = context.open2Sync(codec);
    if (result < 0) context.freeContext();
    checkResult(av, result, `start the ${name} encoder`);
    this.output = muxer.addStream(perSecond);
    this.output.codecpar.fromContext(context);
    this.packet = new av.Packet();
    this.packet.alloc();
  }

  /** Null ends the stream. */
  encode(frame: Frame | null): void {
    const { muxer, context, packet } = this;
    const { av } = muxer;
    checkResult(av, context.sendFrameSync(frame), 'encode');
    for (let result; (result = context.receivePacketSync(packet)) !== av.AVERROR_EAGAIN && result !== av.AVERROR_EOF;) {
      checkResult(av, result, 'encode');
      if (this.durationAt) packet.duration = BigInt(this.durationAt(Number(packet.pts)));
      muxer.writePacket(this.output, packet, this.perSecond);
    }
  }

  [Symbol.dispose](): void {
    this.context.freeContext();
    this.packet.free();
  }
}
