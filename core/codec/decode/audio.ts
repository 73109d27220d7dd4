import type { ChannelLayout, CodecContext, Frame } from 'node-av/lib';
import { u16At } from '../../asf/bytes.js';
import { AsfError } from '../../asf/error.js';
import type { StreamInfo } from '../../asf/layout.js';
import type { Sample } from '../../asf/sample.js';
import type { Av } from '../av.js';
import { unwrapAudioFormat, whyUndecodable } from './codecs.js';
import { asBuffer, NativeDecoder } from './native.js';

export interface DecodedAudio {
  /** Valid until the decoder is asked for the next one. */
  frame: Frame;
  timeMs: number;
  durationMs: number;
  /** The first sound since samples were lost. */
  afterLoss: boolean;
}

type Format = ReturnType<typeof unwrapAudioFormat>;

const MAX_CHANNELS = 64;
const MAX_SAMPLE_RATE = 768_000;
/** Sample times jitter by about a codec frame. Further than this from the count of decoded sound, they are believed. */
const DRIFT_LIMIT_MS = 120;
/** The WMA Standard decoder gives no sound for this many frames after it starts. */
const DROPPED_FRAMES = 2;
const LOSSLESS_SEEKABLE_FLAG = 0x08;

export function channelLayoutOf(av: Av, channels: number, mask = 0): ChannelLayout {
  const layout = av.avChannelLayoutDefault(channels);
  const speakers = mask.toString(2).replaceAll('0', '').length;
  return speakers === channels
    ? { order: av.AV_CHANNEL_ORDER_NATIVE, nbChannels: channels, mask: BigInt(mask) }
    : layout;
}

/** The format of an audio stream that can be decoded. */
export function playableFormat(stream: StreamInfo): Format {
  const problem = whyUndecodable(stream);
  if (problem) throw problem;
  if (!stream.audio) throw new AsfError('no-audio', `stream ${stream.number} holds no sound`);
  const { channels, sampleRate } = stream.audio;
  if (channels < 1 || channels > MAX_CHANNELS || sampleRate < 1000 || sampleRate > MAX_SAMPLE_RATE) {
    const claim = `${channels} channels at ${sampleRate} Hz`;
    throw new AsfError('malformed', `the format of stream ${stream.number} is damaged: it declares ${claim}`);
  }
  return unwrapAudioFormat(stream.audio);
}

function configure(av: Av, context: CodecContext, format: Format): void {
  context.sampleRate = format.sampleRate;
  context.channelLayout = channelLayoutOf(av, format.channels, format.channelMask);
  context.bitRate = BigInt(format.bytesPerSecond * 8);
  context.bitsPerCodedSample =
    format.formatTag === 0x45 ? Math.round((format.bytesPerSecond * 8) / format.sampleRate) : format.bitsPerSample;
  context.setOption('block_align', format.blockAlign);
  // HEAACWAVEINFO stands ahead of the AAC configuration.
  const codecData = format.codecData.subarray(format.formatTag === 0x1610 ? 12 : 0);
  if (codecData.length > 0) context.extraData = asBuffer(codecData);
}

function frameMsOf(decoder: string, { sampleRate }: Format): number {
  const small = sampleRate <= 22_050 || (decoder === 'wmav1' && sampleRate <= 32_000);
  const large = decoder === 'wmapro' && sampleRate > 48_000;
  const length = decoder === 'wmavoice' ? 480 : sampleRate <= 16_000 ? 512 : small ? 1024 : large ? 4096 : 2048;
  return decoder.startsWith('wma') ? (length * 1000) / sampleRate : 0;
}

/** Decodes one audio stream. Times follow the count of decoded sound, and the samples' own times across gaps. */
export class AudioDecoder implements Disposable {
  private readonly native: NativeDecoder;
  private readonly format: Format;
  private readonly frameMs: number;
  /** WMA Standard frames may run on from one sample into the next. */
  private readonly usesReservoir: boolean;
  /** WMA Standard whose samples hold whole frames, as FFmpeg writes it. */
  private readonly selfContained: boolean;
  private nextMs: number | undefined;
  private afterLoss = false;
  /** Of a self-contained stream; negative once sound has come. */
  private framesToDrop = DROPPED_FRAMES;

  constructor(
    av: Av,
    readonly stream: StreamInfo,
  ) {
    this.format = playableFormat(stream);
    this.native = new NativeDecoder(av, stream, (context) => configure(av, context, this.format));
    const { name } = this.native;
    this.frameMs = frameMsOf(name, this.format);
    this.usesReservoir = /^wmav\d/.test(name) && (u16At(this.format.codecData, name === 'wmav1' ? 2 : 4) & 2) !== 0;
    this.selfContained = /^wmav\d/.test(name) && !this.usesReservoir;
  }

  /** How often the decoder has refused data. */
  get rejected(): number {
    return this.native.rejected;
  }

  /** Run the result to its end before the next call. */
  *decode(sample: Sample): Generator<DecodedAudio> {
    if (sample.discontinuity && this.nextMs !== undefined) {
      yield* this.flush();
      this.afterLoss = true;
    }
    if (this.nextMs === undefined || (this.selfContained && this.framesToDrop >= 0))
      this.nextMs = this.startTime(sample);
    else this.followTime(sample, this.nextMs);
    if (this.nextMs === undefined) return;
    yield* this.decodeData(sample.data);
  }

  /** The sound that the decoder still holds. It then starts afresh. */
  *flush(): Generator<DecodedAudio> {
    if (this.nextMs === undefined) return;
    yield* this.decodeData();
    this.native.sendEnd();
    yield* this.receive();
    this.reset();
  }

  /** Call it after a seek. */
  reset(): void {
    this.native.reset();
    this.nextMs = undefined;
    this.afterLoss = false;
    this.framesToDrop = DROPPED_FRAMES;
  }

  [Symbol.dispose](): void {
    this.native[Symbol.dispose]();
  }

  /** When the first sound decoded from this sample is heard; undefined when decoding cannot start with it. */
  private startTime({ timeMs, data }: Sample): number | undefined {
    if (this.native.name === 'wmalossless' && !(data[0]! & LOSSLESS_SEEKABLE_FLAG)) return undefined;
    if (this.selfContained) {
      // Writers time the dropped frames in different ways, so the sample that gives the first sound is believed.
      const droppedMs = this.framesToDrop * this.frameMs;
      this.framesToDrop -= Math.max(1, Math.floor(data.length / (this.format.blockAlign || data.length)));
      return timeMs + droppedMs;
    }
    // A stream's first sample, which continues no frame, is timed to allow for the dropped frames.
    const midStream = this.usesReservoir && data[1] !== 0;
    return midStream ? timeMs + DROPPED_FRAMES * this.frameMs : timeMs;
  }

  private followTime({ timeMs }: Sample, countedMs: number): void {
    const { name } = this.native;
    // This decoder holds back up to a whole sample, which may last seconds.
    if (name === 'wmalossless') return;
    const heldFrames = this.selfContained ? 0 : this.usesReservoir || name === 'wmavoice' ? 1 : 2;
    const statedMs = timeMs - heldFrames * this.frameMs;
    if (Math.abs(statedMs - countedMs) > DRIFT_LIMIT_MS) this.nextMs = statedMs;
  }

  private *decodeData(data?: Uint8Array): Generator<DecodedAudio> {
    for (const piece of this.native.framesIn(data)) {
      this.native.send(piece, true);
      yield* this.receive();
    }
  }

  private *receive(): Generator<DecodedAudio> {
    while (this.native.receive()) {
      const { frame } = this.native;
      const timeMs = this.nextMs ?? 0;
      const durationMs = (frame.nbSamples * 1000) / frame.sampleRate;
      this.nextMs = timeMs + durationMs;
      const { afterLoss } = this;
      this.afterLoss = false;
      yield { frame, timeMs, durationMs, afterLoss };
    }
  }
}
