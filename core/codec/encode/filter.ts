import type { FilterContext, FilterGraph, Frame } from 'node-av/lib';
import { AsfError } from '../../asf/error.js';
import type { Av } from '../av.js';
import { allocateFrame, checkResult } from '../decode/native.js';

export type FilterStep = [name: string, settings?: string];

/** Frames that one chain can take share this text, which is also what its source is set up with. */
export function frameFormat(av: Av, frame: Frame): string {
  const { format, width, sampleRate } = frame;
  if (width > 0) {
    const colours = `colorspace=${frame.colorSpace}:range=${frame.colorRange}`;
    return `video_size=${width}x${frame.height}:pix_fmt=${format}:${colours}:time_base=1/1000:pixel_aspect=1/1`;
  }
  const layout = av.avChannelLayoutDescribe(frame.channelLayout);
  return `sample_rate=${sampleRate}:sample_fmt=${format}:channel_layout=${layout}:time_base=1/${sampleRate}`;
}

/** A row of FFmpeg's filters, for frames like the one that it is made with. */
export class FilterChain implements Disposable {
  readonly format: string;
  private readonly graph: FilterGraph;
  private readonly source: FilterContext;
  private readonly sink: FilterContext;
  private readonly output: Frame;

  constructor(
    private readonly av: Av,
    example: Frame,
    steps: readonly FilterStep[],
  ) {
    this.format = frameFormat(av, example);
    const prefix = example.width > 0 ? '' : 'a';
    const all: FilterStep[] = [[`${prefix}buffer`, this.format], ...steps, [`${prefix}buffersink`]];
    this.graph = new av.FilterGraph();
    this.graph.alloc();
    this.output = allocateFrame(av);
    try {
      const filters = all.map(([name, settings], i) => {
        const filter = this.graph.createFilter(av.Filter.getByName(name)!, `${name}${i}`, settings);
        if (filter) return filter;
        throw new AsfError('codec-failed', `could not convert the input: ${name} refuses ${settings}`);
      });
      filters.slice(1).forEach((filter, i) => checkResult(av, filters[i]!.link(0, filter, 0), 'convert the input'));
      checkResult(av, this.graph.configSync(), 'convert the input');
      [this.source, this.sink] = [filters[0]!, filters.at(-1)!];
    } catch (error) {
      this[Symbol.dispose]();
      throw error;
    }
  }

  /** Each result is valid until the next. `null` ends the chain and gives what it held back. */
  *push(frame: Frame | null): Generator<Frame, undefined> {
    const { av, output } = this;
    checkResult(av, this.source.buffersrcAddFrameSync(frame, av.AV_BUFFERSRC_FLAG_KEEP_REF), 'convert the input');
    for (;;) {
      output.unref();
      const result = this.sink.buffersinkGetFrameSync(output);
      if (result === av.AVERROR_EAGAIN || result === av.AVERROR_EOF) return;
      checkResult(av, result, 'convert the input');
      yield output;
    }
  }

  [Symbol.dispose](): void {
    this.output.free();
    this.graph.free();
  }
}
