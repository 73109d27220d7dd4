import type { StreamInfo } from '../asf/layout.js';
import type { Sample } from '../asf/sample.js';
import type { Presentation } from './presentation.js';

/** Whatever a decoder makes of samples. */
export interface Decoded {
  kind: string;
  stream: number;
  timeMs: number;
  durationMs: number;
}

/** How a reader hands samples to a codec. */
export interface SampleDecoder<T extends Decoded> extends Disposable {
  /** To be right from the first moment after a seek, it must start at a clean point this far ahead of the nearest. */
  readonly leadInMs: number;
  /** Forgets all samples so far. From now on it gives only what is seen or heard between these times. */
  start(fromMs: number, untilMs: number): void;
  decode(sample: Sample): Iterable<T>;
  /** What it still holds at the end. */
  flush(): Iterable<T>;
}

/** Makes the decoder of a stream, or returns undefined to have its samples delivered compressed. */
export type DecoderFactory<T extends Decoded> = (
  stream: StreamInfo,
  presentation: Pick<Presentation, 'header' | 'layout'>,
) => SampleDecoder<T> | undefined;
