import type { FilterContext, FilterGraph, Frame } from 'node-av/lib';
import { AsfError } from '../../asf/error.js';
import type { Av } from '../av.js';
import { allocateFrame, asBuffer, checkResult } from '../decode/native.js';
import type { SoundChunk } from './types.js';

/** The least that one of FFmpeg's `atempo` filters can do. */
const SLOWEST_STAGE = 0.5;
/** Sound that starts further than this from where the last ended is a new stretch. */
export const GAP_MS = 20;
const ACTION = 'change the speed of the sound';

interface Stretch {
  graph: FilterGraph;
  source: FilterContext;
  sink: FilterContext;
  channels: number;
  inputEndMs: number;
  outputEndMs: number;
}

/** Plays sound faster or slower at its own pitch. */
export class Tempo implements Disposable {
  private stretch: Stretch | undefined;
  private readonly output: Frame;

  constructor(
    private readonly av: Av,
    private readonly rate: number,
    private readonly sampleRate: number,
  ) {
    this.output = allocateFrame(av);
  }

  *change({ timeMs, durationMs, channels, data }: SoundChunk): Generator<SoundChunk> {
    const { av, sampleRate } = this;
    if (this.stretch && Math.abs(timeMs - this.stretch.inputEndMs) > GAP_MS) yield* this.flush();
    const stretch = (this.stretch ??= this.begin(timeMs, channels));
    using input = av.Frame.fromAudioBuffer(asBuffer(data), {
      nbSamples: data.length / (4 * channels),
      format: av.AV_SAMPLE_FMT_FLT,
      sampleRate,
      channelLayout: av.avChannelLayoutDefault(channels),
    });
    checkResult(av, stretch.source.buffersrcAddFrameSync(input), ACTION);
    stretch.inputEndMs = timeMs + durationMs;
    yield* this.drain(stretch);
  }

  /** What the filter still holds. */
  *flush(): Generator<SoundChunk> {
    if (!this.stretch) return;
    this.stretch.source.buffersrcAddFrameSync(null);
    yield* this.drain(this.stretch);
    this.stretch.graph.free();
    this.stretch = undefined;
  }

  [Symbol.dispose](): void {
    this.stretch?.graph.free();
    this.output.free();
  }

  private begin(timeMs: number, channels: number): Stretch {
    const { av, rate } = this;
    const graph = new av.FilterGraph();
    graph.alloc();
    graph.nbThreads = 1;
    const format = `sample_rate=${this.sampleRate}:sample_fmt=flt:channel_layout=${channels === 1 ? 'mono' : 'stereo'}`;
    const stages = rate < SLOWEST_STAGE ? [SLOWEST_STAGE, rate / SLOWEST_STAGE] : [rate];
    const chain = [`abuffer@in=${format}`, ...stages.map((stage) => `atempo=${stage}`), 'abuffersink@out'];
    const result = Math.min(graph.parse2(chain.join()), graph.configSync());
    const [source, sink] = [graph.getFilter('abuffer@in'), graph.getFilter('abuffersink@out')];
    if (result >= 0 && source && sink) return { graph, source, sink, channels, inputEndMs: 0, outputEndMs: timeMs };
    graph.free();
    throw new AsfError('codec-failed', `could not ${ACTION}`);
  }

  private *drain(stretch: Stretch): Generator<SoundChunk> {
    const { output } = this;
    const { sink, channels } = stretch;
    for (; sink.buffersinkGetFrameSync(output) >= 0; output.unref()) {
      const durationMs = (output.nbSamples * 1000 * this.rate) / this.sampleRate;
      const data = new Uint8Array(output.data![0]!.subarray(0, output.nbSamples * channels * 4));
      yield { timeMs: stretch.outputEndMs, durationMs, channels, data };
      stretch.outputEndMs += durationMs;
    }
  }
}
