// A file in any format but ASF, read and decoded by FFmpeg.
import os from 'node:os';
import path from 'node:path';
import type { FormatContext, Frame, Packet, Stream } from 'node-av/lib';
import { AsfError } from '../../asf/error.js';
import type { Av } from '../av.js';
import { allocateFrame } from '../decode/native.js';
import { FilterChain, frameFormat } from './filter.js';
import { orientationOf } from './orientation.js';
import type { Warn } from './messages.js';
import type { SourceFrame } from './source.js';

/** A transport stream's clock may restart. Times that jump further than this carry on from where they were. */
const JUMP_MS = 10_000;
const MAX_THREADS = 16;
const MAX_PIXELS = 16_384 * 16_384;

export class Container implements Disposable {
  readonly context: FormatContext;
  readonly streams: Stream[];
  private readonly originMs: number;

  constructor(
    private readonly av: Av,
    readonly file: string,
  ) {
    this.context = new av.FormatContext();
    // A playlist must not make us fetch anything, and a % in a name is not a pattern.
    using options = av.Dictionary.fromObject({ protocol_whitelist: 'file', pattern_type: 'none' });
    const opened = this.context.openInputSync(`file:${path.resolve(file)}`, null, options) >= 0;
    if (!opened || this.context.findStreamInfoSync() < 0) {
      if (opened) this.context.closeInputSync();
      throw new AsfError(
        'unsupported-format',
        'it is not sound, video or a picture that can be read, or it is damaged',
      );
    }
    this.streams = this.context.streams;
    const { startTime } = this.context;
    this.originMs = startTime === av.AV_NOPTS_VALUE ? 0 : Number(startTime) / 1000;
  }

  /** Converts a stream's times, or gives undefined for none. */
  clock({ timeBase: { num, den } }: Stream): (time: bigint) => number | undefined {
    return (time) => (time === this.av.AV_NOPTS_VALUE ? undefined : (Number(time) * num * 1000) / den - this.originMs);
  }

  /** Each is valid until the next. A container can be read once. */
  *packets(index: number, warn?: Warn): Generator<Packet, void> {
    const { av, context } = this;
    for (const stream of this.streams) if (stream.index !== index) stream.discard = av.AVDISCARD_ALL;
    using packet = new av.Packet();
    packet.alloc();
    let result: number;
    for (; (result = context.readFrameSync(packet)) >= 0; packet.unref()) {
      if (packet.streamIndex === index) yield packet;
    }
    if (result !== av.AVERROR_EOF) warn?.(`it could not be read to the end: ${av.FFmpegError.strerror(result)}`);
  }

  /** The right way up, and timed from the start of the file. */
  *frames(index: number, warn: Warn): Generator<SourceFrame, void> {
    const { av } = this;
    const stream = this.streams[index]!;
    const [clock, { num, den }] = [this.clock(stream), stream.timeBase];
    const restarts = ((this.context.iformat?.flags ?? 0) & av.AVFMT_TS_DISCONT) !== 0;
    const matrix = stream.codecpar.getCodedSideData(av.AV_PKT_DATA_DISPLAYMATRIX);
    let turner: FilterChain | undefined;
    let nextMs: number | undefined;
    let shiftMs = 0;
    try {
      for (const frame of this.decode(stream, warn)) {
        const picture = frame.width > 0;
        let timeMs = (clock(frame.bestEffortTimestamp) ?? NaN) + shiftMs;
        const jumpMs = timeMs - (nextMs ?? timeMs);
        if (jumpMs < -JUMP_MS / 10 || (restarts && jumpMs > JUMP_MS)) [shiftMs, timeMs] = [shiftMs - jumpMs, nextMs!];
        if (Number.isNaN(timeMs)) timeMs = nextMs ?? 0;
        const durationMs = picture
          ? (Number(frame.duration) * num * 1000) / den
          : (frame.nbSamples * 1000) / frame.sampleRate;
        nextMs = timeMs + (durationMs || 40);
        if (!picture) {
          yield { frame, timeMs, durationMs };
          continue;
        }
        const { steps, sideways } = orientationOf(frame.getSideData(av.AV_FRAME_DATA_DISPLAYMATRIX) ?? matrix);
        const { num: x, den: y } =
          stream.sampleAspectRatio.num > 0 ? stream.sampleAspectRatio : frame.sampleAspectRatio;
        const pixelAspect = x > 0 && y > 0 ? (sideways ? { x: y, y: x } : { x, y }) : undefined;
        if (steps.length > 0 && turner?.format !== frameFormat(av, frame)) {
          turner?.[Symbol.dispose]();
          // The copy gives flipped pictures rows that run forwards again.
          turner = new FilterChain(av, frame, [...steps, ['copy']]);
        }
        yield { frame: steps.length > 0 ? turner!.push(frame).next().value! : frame, timeMs, durationMs, pixelAspect };
      }
    } finally {
      turner?.[Symbol.dispose]();
    }
  }

  [Symbol.dispose](): void {
    this.context.closeInputSync();
  }

  private *decode(stream: Stream, warn: Warn): Generator<Frame, void> {
    const { av } = this;
    const { codecpar, index } = stream;
    const codec = av.Codec.findDecoder(codecpar.codecId);
    using context = new av.CodecContext();
    context.allocContext3(codec);
    context.parametersToContext(codecpar);
    context.pktTimebase = stream.timeBase;
    // The encoder is the slower side, and must not have to share its core.
    context.threadCount = Math.max(1, Math.min(MAX_THREADS, os.availableParallelism() - 1));
    context.setOption('max_pixels', BigInt(MAX_PIXELS));
    if (!codec || context.open2Sync(codec) < 0) {
      throw new AsfError(
        'unknown-codec',
        `there is no decoder for track ${index + 1} (${av.avGetCodecName(codecpar.codecId)})`,
      );
    }
    using frame = allocateFrame(av);
    let damaged = false;
    const receive = (): boolean => {
      const result = context.receiveFrameSync(frame);
      damaged ||= result < 0 && result !== av.AVERROR_EAGAIN && result !== av.AVERROR_EOF;
      return result >= 0;
    };
    for (const packet of this.packets(index, warn)) {
      if (context.sendPacketSync(packet) < 0) damaged = true;
      while (receive()) yield frame;
    }
    context.sendPacketSync(null);
    while (receive()) yield frame;
    if (damaged) warn(`parts of track ${index + 1} are damaged and could not be decoded`);
  }
}
