// Moves compressed samples into another container as they are.
import type { Stream } from 'node-av/lib';
import type { StreamInfo } from '../../asf/layout.js';
import type { Sample } from '../../asf/sample.js';
import type { Av } from '../av.js';
import { channelLayoutOf, playableFormat } from '../decode/audio.js';
import { findDecoder } from '../decode/codecs.js';
import { asBuffer, NativeDecoder } from '../decode/native.js';
import type { Muxer, Track } from './muxer.js';
import type { Container, PictureShape } from './types.js';

/** Matroska holds these in its Video for Windows and ACM modes, with the times that ASF has. */
const WINDOWS_VIDEO =
  /^(wmv[123]|vc1|wmv3image|vc1image|mss[12]|msa1|mts2|msmpeg4v[12]?|g2m|tdsc|camtasia|msvideo1|indeo5)$/;
const WINDOWS_SOUND = /^(wma|adpcm_(ms|ima_wav)$|gsm_ms$)/;
/** These need each frame's place in display order, which ASF does not store. */
const ORDERED_VIDEO = /^(h264|mpeg4)$/;
const AAC_INFO_SIZE = 12;
/** Counted frames follow the samples' own times across a gap this long. */
const DRIFT_LIMIT_MS = 200;

export function canCopy(av: Av, container: Container, stream: StreamInfo, shape?: PictureShape): boolean {
  const name = findDecoder(av, stream).name ?? '';
  if (container === 'flac' || container === 'mp3') return container === 'mp3' && name === 'mp3float';
  if (shape && ORDERED_VIDEO.test(name)) return !shape.reordered && shape.codecData.length > 0;
  if (shape) return container === 'mkv' && (WINDOWS_VIDEO.test(name) || /^(msmpeg4|mjpeg)$/.test(name));
  const { sampleRate, codecData, formatTag } = playableFormat(stream);
  if (name === 'aac') return codecData.length > (formatTag === 0x1610 ? AAC_INFO_SIZE : 0);
  if (container === 'mp4') return name === 'ac3' || (name === 'mp3float' && sampleRate >= 16_000);
  return WINDOWS_SOUND.test(name) || /^(mp[23]float|ac3|pcm_(u8|s16le|s24le|s32le|f32le))$/.test(name);
}

/** Holds each sample until the next one tells how long it lasts. */
export class CopyTrack implements Track {
  readonly output: Stream;
  /** Splits MPEG audio and AC-3 into frames. It decodes nothing. */
  private readonly splitter: NativeDecoder | undefined;
  private readonly frameMs: number = 0;
  private held: { data: Uint8Array; time: number; keyFrame: boolean } | undefined;
  private readonly perSecond: number = 1000;
  private step: number;
  private nextMs: number | undefined;

  constructor(
    private readonly muxer: Muxer,
    stream: StreamInfo,
    shape?: PictureShape,
  ) {
    const { av } = muxer;
    const codec = findDecoder(av, stream);
    const name = codec.name ?? '';
    using context = new av.CodecContext();
    context.allocContext3(codec);
    const format = shape ? undefined : playableFormat(stream);
    const framed = /^(mp[23]float|ac3)$/.test(name);
    if (format) {
      const { sampleRate, channels, channelMask, bytesPerSecond, bitsPerSample, blockAlign, codecData, formatTag } =
        format;
      Object.assign(context, { sampleRate, bitRate: BigInt(bytesPerSecond * 8), bitsPerCodedSample: bitsPerSample });
      context.channelLayout = channelLayoutOf(av, channels, channelMask);
      context.frameSize =
        name === 'ac3'
          ? 1536
          : name === 'aac'
            ? 1024
            : name === 'mp3float' && sampleRate < 32_000
              ? 576
              : framed
                ? 1152
                : 0;
      if (!framed) context.setOption('block_align', blockAlign);
      const setUp = codecData.subarray(formatTag === 0x1610 ? AAC_INFO_SIZE : 0);
      if (!framed && setUp.length > 0) context.extraData = asBuffer(setUp);
      if (WINDOWS_SOUND.test(name)) context.codecTag = formatTag;
      this.frameMs = (context.frameSize * 1000) / sampleRate;
      if (framed) this.perSecond = sampleRate;
    } else if (shape) {
      Object.assign(context, { width: shape.width, height: shape.height, bitsPerCodedSample: stream.video!.bitCount });
      if (shape.codecData.length > 0) context.extraData = asBuffer(shape.codecData);
      if (WINDOWS_VIDEO.test(name)) context.codecTag = stream.video!.fourCC.toUpperCase();
      context.sampleAspectRatio = new av.Rational(shape.pixelAspect.x, shape.pixelAspect.y);
    }
    this.output = muxer.addStream(this.perSecond);
    this.output.codecpar.fromContext(context);
    if (shape) this.output.sampleAspectRatio = context.sampleAspectRatio;
    this.step = (this.frameMs * this.perSecond) / 1000 || 1000 / (stream.frameRate ?? 25);
    this.splitter = framed ? new NativeDecoder(av, stream, () => undefined) : undefined;
  }

  add({ data, timeMs, keyFrame }: Sample): void {
    if (!this.splitter) return this.hold(data, timeMs, keyFrame);
    if (this.nextMs === undefined || timeMs > this.nextMs + this.frameMs + DRIFT_LIMIT_MS)
      this.nextMs = Math.max(0, timeMs);
    this.holdFrames(this.splitter.framesIn(data));
  }

  end(): void {
    this.holdFrames(this.splitter?.framesIn() ?? []);
    this.release(this.step);
  }

  [Symbol.dispose](): void {
    this.splitter?.[Symbol.dispose]();
  }

  private holdFrames(frames: Iterable<Uint8Array>): void {
    for (const frame of frames) {
      this.hold(frame, this.nextMs!, true);
      this.nextMs! += this.frameMs;
    }
  }

  private hold(data: Uint8Array, timeMs: number, keyFrame: boolean): void {
    const time = Math.max((this.held?.time ?? -1) + 1, Math.round((timeMs * this.perSecond) / 1000));
    if (this.held) this.release((this.step = time - this.held.time));
    this.held = { data: new Uint8Array(data), time, keyFrame };
  }

  private release(duration: number): void {
    if (this.held) this.muxer.write(this.output, this.held.data, { ...this.held, duration, perSecond: this.perSecond });
  }
}
