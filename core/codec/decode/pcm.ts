import type { Frame, SoftwareResampleContext } from 'node-av/lib';
import { allocateFrom } from '../../asf/allocator.js';
import { NO_BYTES } from '../../asf/bytes.js';
import type { StreamInfo } from '../../asf/layout.js';
import type { Av } from '../av.js';
import { channelLayoutOf, playableFormat } from './audio.js';
import { asBuffer, checkResult, sampleFormatOf } from './native.js';
import type { PcmEncoding, PcmFormat, SoundOptions } from './types.js';

export const BYTES_PER_VALUE: Record<PcmEncoding, number> = { s16: 2, s24: 3, s32: 4, f32: 4 };
const FLOAT_TAG = 3;

/** Turns decoded frames into interleaved PCM of one format, whatever they come in. */
export class PcmConverter implements Disposable {
  readonly format: PcmFormat;
  private resampler: SoftwareResampleContext | undefined;
  private source = '';
  private resamples = false;
  private scratch = new Uint8Array(0);

  constructor(
    private readonly av: Av,
    private readonly stream: StreamInfo,
    private readonly options: SoundOptions = {},
  ) {
    const stored = playableFormat(stream);
    const bits = stored.bitsPerSample;
    const natural = stored.formatTag === FLOAT_TAG ? 'f32' : bits > 24 ? 's32' : bits > 16 ? 's24' : 's16';
    const { encoding = natural, sampleRate = stored.sampleRate, channels = stored.channels } = options;
    const channelMask = Number(channelLayoutOf(av, channels, stored.channelMask).mask);
    this.format = { encoding, sampleRate, channels, channelMask, frameSize: channels * BYTES_PER_VALUE[encoding] };
  }

  /** Without a frame, gives what a change of sample rate has held back. */
  convert(frame?: Frame): Uint8Array {
    const pcm = this.borrow(frame);
    const data = allocateFrom(pcm.length > 0 ? this.options.allocator : undefined, pcm.length, this.stream.number);
    data.set(pcm);
    return data;
  }

  /**
   * Keeps a frame for the next `drain`, which is much cheaper than converting each by itself.
   * False when it cannot: for the first frame, for one in another format, and when the sample rate changes.
   */
  queue(frame: Frame): boolean {
    return !this.resamples && this.resampler !== undefined && this.resampler.convertFrame(null, frame) >= 0;
  }

  /** What was queued, and no more. Valid until the next call. */
  drain(): Uint8Array {
    return this.resamples ? NO_BYTES : this.borrow();
  }

  /** Like `convert`, but valid only until the next call. */
  borrow(frame?: Frame): Uint8Array {
    const { av, format } = this;
    const resampler = frame ? this.resamplerFor(frame) : this.resampler;
    const count = frame?.nbSamples ?? 0;
    const room = resampler?.getOutSamples(count) ?? 0;
    if (!resampler || room <= 0) return NO_BYTES;
    const size = room * format.channels * (format.encoding === 's16' ? 2 : 4);
    if (this.scratch.length < size) this.scratch = new Uint8Array(2 * size);
    const result = resampler.convertSync([asBuffer(this.scratch)], room, frame?.extendedData ?? null, count);
    const pcm = this.scratch.subarray(0, checkResult(av, result, 'convert the sound') * format.frameSize);
    if (format.encoding === 's24') dropLowBytes(this.scratch, pcm);
    return pcm;
  }

  reset(): void {
    this.resampler?.free();
    this.resampler = undefined;
  }

  [Symbol.dispose](): void {
    this.reset();
  }

  private resamplerFor(frame: Frame): SoftwareResampleContext {
    const { av, format } = this;
    const source = `${frame.format} ${frame.sampleRate} ${frame.channels}`;
    if (this.resampler && source === this.source) return this.resampler;
    this.reset();
    this.source = source;
    this.resamples = frame.sampleRate !== format.sampleRate;
    const { AV_SAMPLE_FMT_S16: s16, AV_SAMPLE_FMT_S32: s32, AV_SAMPLE_FMT_FLT: f32 } = av;
    const target = { s16, s24: s32, s32, f32 }[format.encoding];
    const to = channelLayoutOf(av, format.channels, format.channelMask);
    const from =
      frame.channels === format.channels ? to : channelLayoutOf(av, frame.channels, Number(frame.channelLayout.mask));
    const resampler = (this.resampler = new av.SoftwareResampleContext());
    resampler.allocSetOpts2(to, target, format.sampleRate, from, sampleFormatOf(frame), frame.sampleRate);
    // Without it a downmix to floats is not scaled, and clips.
    resampler.setOption('rematrix_maxval', 1);
    checkResult(av, resampler.init(), 'convert the sound');
    return resampler;
  }
}

function dropLowBytes(from: Uint8Array, to: Uint8Array): void {
  for (let source = 1, at = 0; at < to.length; source += 4, at += 3) {
    to[at] = from[source]!;
    to[at + 1] = from[source + 1]!;
    to[at + 2] = from[source + 2]!;
  }
}
