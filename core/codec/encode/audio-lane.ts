import type { CodecContext, Frame, Packet } from 'node-av/lib';
import { audioSampleSize } from '../../profile/estimate.js';
import { FormatTag, type AudioStream } from '../../profile/model.js';
import type { Av } from '../av.js';
import { checkResult } from '../decode/native.js';
import { extensionDataOf } from './extensions.js';
import { FilterChain, frameFormat, type FilterStep } from './filter.js';
import { openEncoder, type Emit, type Lane, type TimedFrame } from './lane.js';

export interface AudioLaneOptions {
  /** Nothing is encoded from this time on. */
  untilMs?: number;
  /** How long the sound takes to die away before `untilMs`. */
  fadeOutMs?: number;
}

/** Further than this from its stated time, sound is put right with silence or a cut. */
const SYNC_TOLERANCE_MS = 25;
/** A longer pause in the input is left as a gap instead of being filled with silence. */
const LONGEST_FILL_MS = 60_000;
/** Decoders throw the first two frames of WMA away. The encoder's own delay is one, and we add the other. */
const WMA_LEAD_FRAMES = 2;

function encoderName({ format: { formatTag, bitsPerSample } }: AudioStream): string {
  if (formatTag === FormatTag.pcm) return bitsPerSample === 8 ? 'pcm_u8' : `pcm_s${bitsPerSample}le`;
  return formatTag === FormatTag.wma1 ? 'wmav1' : 'wmav2';
}

/** Encodes WMA 1 or 2 or PCM, from sound of any format. */
export class AudioLane implements Lane {
  readonly stream: AudioStream;
  reachedMs = 0;
  private readonly context: CodecContext;
  private readonly packet: Packet;
  private readonly compressed: boolean;
  /** The samples of each channel that one stored sample holds. */
  private readonly frameSize: number;
  private chain: FilterChain | undefined;
  /** In samples of the stream: where the next frame starts. */
  private position = 0;
  private emitted = 0;

  constructor(
    private readonly av: Av,
    wanted: AudioStream,
    private readonly emit: Emit,
    private readonly options: AudioLaneOptions = {},
  ) {
    const { format } = wanted;
    const codec = av.Codec.getCodecList().find((each) => each.isEncoder() && each.name === encoderName(wanted))!;
    this.context = openEncoder(av, codec, (context) => {
      context.sampleRate = format.sampleRate;
      context.channelLayout = av.avChannelLayoutDefault(format.channels);
      context.sampleFormat = codec.sampleFormats![0]!;
      context.bitRate = BigInt(format.bytesPerSecond * 8);
      context.timeBase = new av.Rational(1, format.sampleRate);
    });
    this.compressed = format.formatTag !== FormatTag.pcm;
    this.frameSize = this.compressed ? this.context.frameSize : audioSampleSize(format) / format.blockAlign;
    this.stream = { ...wanted, format: { ...format, codecData: new Uint8Array(this.context.extraData ?? []) } };
    this.packet = new av.Packet();
    this.packet.alloc();
  }

  write({ frame: borrowed, timeMs, durationMs }: TimedFrame): void {
    const { av } = this;
    using frame = borrowed.clone()!;
    // Channels without stated places get the usual ones.
    if (frame.channelLayout.order !== av.AV_CHANNEL_ORDER_NATIVE) {
      frame.channelLayout = av.avChannelLayoutDefault(frame.channels);
    }
    const jumps = timeMs - this.reachedMs > LONGEST_FILL_MS;
    if (jumps || this.chain?.format !== frameFormat(av, frame)) {
      this.closeChain();
      if (jumps) this.position = Math.round((timeMs * this.stream.format.sampleRate) / 1000);
      this.chain = new FilterChain(av, frame, this.steps(frame.sampleRate));
    }
    frame.pts = BigInt(Math.round((timeMs * frame.sampleRate) / 1000));
    this.reachedMs = Math.max(this.reachedMs, timeMs + durationMs);
    for (const converted of this.chain!.push(frame)) this.encode(converted);
  }

  end(): void {
    this.closeChain();
    // Frames overlap, so the last one is complete only with the next.
    if (this.compressed && this.emitted > 0) this.encodeSilence();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.chain?.[Symbol.dispose]();
    this.context.freeContext();
    this.packet.free();
  }

  private steps(inputRate: number): FilterStep[] {
    const { av, context } = this;
    const { untilMs, fadeOutMs } = this.options;
    const first = Math.round((this.position * inputRate) / context.sampleRate);
    const sync = `async=1:min_hard_comp=${SYNC_TOLERANCE_MS / 1000}:first_pts=${first}`;
    const layout = av.avChannelLayoutDescribe(context.channelLayout);
    const steps: FilterStep[] = [
      // Without the limit a downmix to floats is not scaled, and clips.
      ['aresample', `${context.sampleRate}:${sync}:rematrix_maxval=1`],
      ['aformat', `f=${av.avGetSampleFmtName(context.sampleFormat)}:cl=${layout}`],
    ];
    if (untilMs !== undefined) steps.push(['atrim', `end=${Math.round(untilMs)}ms`]);
    if (untilMs !== undefined && fadeOutMs) {
      steps.push(['afade', `out:st=${Math.round(untilMs - fadeOutMs)}ms:d=${Math.round(fadeOutMs)}ms`]);
    }
    return [
      ...steps,
      ['aformat', `f=${av.avGetSampleFmtName(context.sampleFormat)}`],
      ['asetnsamples', `n=${this.frameSize}:p=${Number(this.compressed)}`],
    ];
  }

  private closeChain(): void {
    using chain = this.chain;
    this.chain = undefined;
    for (const converted of chain?.push(null) ?? []) this.encode(converted);
  }

  private encodeSilence(): void {
    const { sampleFormat: format, sampleRate, channelLayout, channels } = this.context;
    const shape = { nbSamples: this.frameSize, format, sampleRate, channelLayout };
    using silence = this.av.Frame.fromAudioBuffer(Buffer.alloc(this.frameSize * channels * 4), shape);
    this.compress(silence);
  }

  private encode(frame: Frame): void {
    if (this.compressed && this.emitted === 0) this.encodeSilence();
    this.compress(frame);
  }

  private compress(frame: Frame): void {
    const { av, context, packet, stream } = this;
    frame.pts = BigInt(this.emitted * this.frameSize);
    checkResult(av, context.sendFrameSync(frame), 'encode the sound');
    checkResult(av, context.receivePacketSync(packet), 'encode the sound');
    const samplesPerMs = stream.format.sampleRate / 1000;
    // The frames that decoders throw away take no time. Then the first sound is at 0 both for players that count
    // from the first sample and for those that believe each sample's time.
    const leads = this.compressed && this.emitted < WMA_LEAD_FRAMES;
    const timeMs = Math.max(
      this.position / samplesPerMs,
      this.compressed ? Math.min(this.emitted, WMA_LEAD_FRAMES) : 0,
    );
    const durationMs = leads ? 1 : frame.nbSamples / samplesPerMs;
    if (!leads) this.position += frame.nbSamples;
    this.emitted++;
    const extensionData = extensionDataOf(stream.extensions, { durationMs });
    this.emit({ stream: stream.number, timeMs, durationMs, data: packet.data!, extensionData });
  }
}
