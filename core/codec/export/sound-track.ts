// Decodes a stream of sound and encodes it as AAC, MP3 or FLAC.
import { createHash, type Hash } from 'node:crypto';
import type { AVSampleFormat } from 'node-av/constants';
import type { ChannelLayout, Stream } from 'node-av/lib';
import type { StreamInfo } from '../../asf/layout.js';
import type { Sample } from '../../asf/sample.js';
import { AudioDecoder, channelLayoutOf, playableFormat, type DecodedAudio } from '../decode/audio.js';
import { asBuffer } from '../decode/native.js';
import { PcmConverter } from '../decode/pcm.js';
import { Encoder } from './encoder.js';
import type { Muxer, Track } from './muxer.js';

export type SoundMethod = 'aac' | 'mp3' | 'flac';

const MP3_RATES = [8000, 11_025, 12_000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000];
const RATES = { mp3: MP3_RATES, aac: [...MP3_RATES, 64_000, 88_200, 96_000], flac: [] };
const MOST_CHANNELS = { mp3: 2, aac: 8, flac: 8 };
/** The speaker sets that AAC names by number. Any other needs a description that few players read. */
const AAC_MASKS = [0x4, 0x3, 0x7, 0x107, 0x37, 0x3f, 0x70f, 0x63f];
/** A gap is filled with silence from this length on: beside video to keep the sync, alone only for a real pause. */
const GAP_MS = { timed: 30, alone: 1000 };
/** Sound that is late by between these is left out. Later still, the clock has jumped and the sound is kept. */
const OVERLAP_MS = { least: 200, most: 5000 };
/** FFmpeg's unit of quality. */
const QUALITY_UNIT = 118;
/** A damaged time must not turn into hours of silence. */
const LONGEST_FILL_MS = 600_000;

/** What the encoder will be given, which is what the stream has wherever the codec can hold that. */
export function soundTarget(
  stream: StreamInfo,
  method: SoundMethod,
): { sampleRate: number; channels: number; bits: number } {
  const { sampleRate, channels, bitsPerSample } = playableFormat(stream);
  const rates: number[] = RATES[method];
  return {
    sampleRate: rates.find((rate) => rate >= sampleRate) ?? rates.at(-1) ?? sampleRate,
    channels: Math.min(channels, MOST_CHANNELS[method]),
    bits: bitsPerSample > 16 ? 24 : 16,
  };
}

/** WMA Lossless or PCM, of a depth and number of channels that FLAC holds exactly. */
export function fitsFlac(stream: StreamInfo): boolean {
  const { formatTag, bitsPerSample, channels } = playableFormat(stream);
  return (formatTag === 0x163 || formatTag === 1) && bitsPerSample <= 24 && channels <= MOST_CHANNELS.flac;
}

/** Generous enough that a second lossy step adds little. */
function bitRateOf(stream: StreamInfo, sampleRate: number, channels: number): number {
  const perChannel = Math.min(128_000, Math.max(48_000, (2 * stream.bitrate) / channels), sampleRate * 3);
  return Math.round(perChannel * channels);
}

function planar(interleaved: Uint8Array, channels: number): Uint8Array {
  const from = new Float32Array(interleaved.buffer, 0, interleaved.length / 4);
  const to = new Float32Array(from.length);
  const count = from.length / channels;
  for (let channel = 0; channel < channels; channel++) {
    for (let i = 0; i < count; i++) to[channel * count + i] = from[i * channels + channel]!;
  }
  return new Uint8Array(to.buffer);
}

export class SoundTrack implements Track {
  readonly output: Stream;
  /** Of the PCM of a lossless source on its way to FLAC, as 16 or 32 bits a value. */
  readonly hash: Hash | undefined;
  /** The PCM is not simply what the decoder gave: silence was put in, or sound left out. */
  altered = false;
  private readonly decoder: AudioDecoder;
  private readonly converter: PcmConverter;
  private readonly encoder: Encoder;
  private readonly shape: { format: AVSampleFormat; sampleRate: number; channelLayout: ChannelLayout };
  private readonly block: Uint8Array;
  private filled = 0;
  private encoded = 0;
  /** Time of the source that was passed over instead of being filled. */
  private skippedMs = 0;

  constructor(
    private readonly muxer: Muxer,
    stream: StreamInfo,
    private readonly method: SoundMethod,
  ) {
    const { av } = muxer;
    const { sampleRate, channels, bits } = soundTarget(stream, method);
    const encoding = method !== 'flac' ? 'f32' : bits > 16 ? 's32' : 's16';
    this.converter = new PcmConverter(av, stream, { encoding, sampleRate, channels });
    const format = { f32: av.AV_SAMPLE_FMT_FLTP, s32: av.AV_SAMPLE_FMT_S32, s16: av.AV_SAMPLE_FMT_S16 }[encoding];
    const mask = method === 'aac' ? AAC_MASKS[channels - 1] : channels > 2 ? this.converter.format.channelMask : 0;
    this.shape = { format, sampleRate, channelLayout: channelLayoutOf(av, channels, mask) };
    const name = { aac: av.FF_ENCODER_AAC, mp3: av.FF_ENCODER_LIBMP3LAME, flac: av.FF_ENCODER_FLAC }[method];
    this.encoder = new Encoder(muxer, name, sampleRate, (context) => {
      Object.assign(context, { sampleFormat: format, sampleRate, channelLayout: this.shape.channelLayout });
      if (method === 'flac') context.bitsPerRawSample = bits;
      if (method === 'aac') context.bitRate = BigInt(bitRateOf(stream, sampleRate, channels));
      if (method !== 'mp3') return;
      // LAME's variable rate at quality 2.
      context.setFlags(av.AV_CODEC_FLAG_QSCALE);
      context.globalQuality = 2 * QUALITY_UNIT;
    });
    this.output = this.encoder.output;
    this.block = new Uint8Array(this.encoder.context.frameSize * this.converter.format.frameSize);
    this.hash = method === 'flac' && fitsFlac(stream) ? createHash('sha256') : undefined;
    this.decoder = new AudioDecoder(av, stream);
  }

  get rejected(): number {
    return this.decoder.rejected;
  }

  add(sample: Sample): void {
    for (const decoded of this.decoder.decode(sample)) this.take(decoded);
  }

  end(): void {
    for (const decoded of this.decoder.flush()) this.take(decoded);
    this.push(this.converter.convert());
    this.encodeBlock();
    this.encoder.encode(null);
  }

  [Symbol.dispose](): void {
    for (const each of [this.decoder, this.converter, this.encoder]) each[Symbol.dispose]();
  }

  private take({ frame, timeMs, afterLoss }: DecodedAudio): void {
    const { sampleRate, frameSize } = this.converter.format;
    const timed = this.muxer.container === 'mp4' || this.muxer.container === 'mkv';
    const gapMs = timeMs - this.skippedMs - ((this.encoded + this.filled / frameSize) * 1000) / sampleRate;
    const overlaps = timed && -gapMs > OVERLAP_MS.least && -gapMs < OVERLAP_MS.most;
    const fills = gapMs > (timed || afterLoss ? GAP_MS.timed : GAP_MS.alone) && gapMs <= LONGEST_FILL_MS;
    this.altered ||= overlaps || fills;
    if (overlaps) return;
    for (let left = fills ? Math.round((gapMs * sampleRate) / 1000) : 0; left > 0; left -= sampleRate) {
      this.push(new Uint8Array(Math.min(left, sampleRate) * frameSize));
    }
    if (!fills && !timed) this.skippedMs += gapMs;
    this.push(this.converter.convert(frame));
  }

  private push(pcm: Uint8Array): void {
    this.hash?.update(pcm);
    for (let at = 0; at < pcm.length;) {
      const part = pcm.subarray(at, at + this.block.length - this.filled);
      this.block.set(part, this.filled);
      this.filled += part.length;
      at += part.length;
      if (this.filled === this.block.length) this.encodeBlock();
    }
  }

  private encodeBlock(): void {
    const { channels, frameSize, sampleRate } = this.converter.format;
    const nbSamples = this.filled / frameSize;
    if (nbSamples === 0) return;
    const pcm = this.block.subarray(0, this.filled);
    const timing = { pts: BigInt(this.encoded), timeBase: { num: 1, den: sampleRate } };
    const data = asBuffer(this.method === 'flac' ? pcm : planar(pcm, channels));
    using frame = this.muxer.av.Frame.fromAudioBuffer(data, { ...this.shape, nbSamples, ...timing });
    this.encoder.encode(frame);
    this.encoded += nbSamples;
    this.filled = 0;
  }
}
