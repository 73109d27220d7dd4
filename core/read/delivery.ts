// What both readers deliver, written once and without I/O: the generators here ask their driver for packets.
import type { SampleAllocator } from '../asf/allocator.js';
import { SampleAssembler } from '../asf/assembler.js';
import type { StreamInfo } from '../asf/layout.js';
import type { Loss, Sample } from '../asf/sample.js';
import type { Decoded, DecoderFactory, SampleDecoder } from './decoder.js';
import { findEntry } from './entry.js';
import { headerScripts, scriptOf, scriptStreams, type ScriptEvent } from './events.js';
import { FilePresentation } from './file.js';
import { chooseStreams, holdsPictures, holdsSound, type StreamSelection } from './outputs.js';
import type { Span } from './position.js';
import type { PacketRequest, PacketRun, Presentation } from './presentation.js';
import { endOfFile } from './scan.js';
import { SampleSorter } from './sorter.js';

export interface CompressedSample extends Sample {
  kind: 'sample';
  /** It lies ahead of the start position, and is delivered only because decoding has to begin at a clean point. */
  decodeOnly: boolean;
}

export interface LossEvent {
  kind: 'loss';
  timeMs: number;
  loss: Loss;
}

/** A sample of a script stream is delivered as a sample and then as a command. */
export type Delivery<T extends Decoded = never> = CompressedSample | ScriptEvent | LossEvent | T;

export interface ReadOptions<T extends Decoded = never> extends StreamSelection {
  /** Makes streams arrive decoded; see `loadDecoding`. Without it all are compressed. */
  decode?: DecoderFactory<T>;
  /** Supplies the memory of compressed samples. */
  allocator?: SampleAllocator;
  /** Of video, delivers only the clean points. */
  keyFramesOnly?: boolean;
}

/** Asks the driver for the next run, from a new place when `open` is given. It answers undefined at the end. */
export class PacketDemand {
  constructor(readonly open?: Pick<PacketRequest, 'from' | 'streams'>) {}
}

export type Steps<Item> = Generator<Item | PacketDemand, void, PacketRun | undefined>;

export interface Track<T extends Decoded> {
  stream: StreamInfo;
  keyFramesOnly: boolean;
  decoder: SampleDecoder<T> | undefined;
}

const NEXT_RUN = new PacketDemand();
/** Decoders give their output late, so they are fed this far past the end of a span. */
const OVERRUN = { samples: 4, ms: 5000 };
const REWIND_WINDOW_MS = 5000;

/** The chosen streams of one presentation, with their decoders. */
export class Deliverer<T extends Decoded> implements Disposable {
  readonly tracks: Track<T>[] = [];

  constructor(
    readonly presentation: Presentation,
    private readonly options: ReadOptions<T>,
  ) {
    try {
      for (const { stream, keyFramesOnly } of chooseStreams(presentation, options)) {
        const thinned = stream.type === 'video' && (keyFramesOnly || options.keyFramesOnly === true);
        this.tracks.push({ stream, keyFramesOnly: thinned, decoder: options.decode?.(stream, presentation) });
      }
    } catch (error) {
      this[Symbol.dispose]();
      throw error;
    }
  }

  deliver(span: Span): Steps<Delivery<T>> {
    return span.backward ? this.backward(span) : this.forward(span, this.tracks);
  }

  /** Gives back the memory of something that will not reach the caller. */
  discard(item: Delivery<T>): void {
    if (isCompressed(item)) this.options.allocator?.release?.(item.data);
  }

  [Symbol.dispose](): void {
    for (const { decoder } of this.tracks.splice(0)) decoder?.[Symbol.dispose]();
  }

  private *forward(span: Span, tracks: Track<T>[]): Steps<Delivery<T>> {
    const { presentation } = this;
    const { layout } = presentation;
    const { allocator } = this.options;
    const streams = tracks.map(({ stream }) => stream.number);
    const { from, fromMs, firstTimes } = findEntry(presentation, tracks, span);
    let { untilMs } = span;
    const scripts = headerScripts(presentation).filter(({ timeMs }) => timeMs >= fromMs && timeMs < untilMs);
    const scripted = scriptStreams(layout);
    const losses: LossEvent[] = [];
    const onLoss = (loss: Loss): number => losses.push({ kind: 'loss', timeMs: loss.timeMs, loss });
    const sorter = new SampleSorter(streams);
    const lanes = tracks.map((track) => ({ ...track, started: false, overrun: track.decoder ? OVERRUN.samples : 0 }));
    const laneOf = (sample: Sample): (typeof lanes)[number] => lanes[streams.indexOf(sample.stream)]!;
    let timeUnknown = presentation.live;

    const wanted = (sample: Sample): boolean => {
      const lane = laneOf(sample);
      // A broadcast's times start anywhere, so its duration counts from the first sample.
      if (timeUnknown) untilMs += sample.timeMs;
      if (timeUnknown) for (const { decoder } of lanes) decoder?.start(fromMs, untilMs);
      timeUnknown = false;
      const firstMs = firstTimes.get(sample.stream);
      lane.started ||= firstMs === undefined ? sample.keyFrame : sample.timeMs >= firstMs;
      if (sample.timeMs >= untilMs && lane.overrun-- <= 0) return false;
      return lane.started && (sample.keyFrame || !lane.keyFramesOnly);
    };
    const assembler = new SampleAssembler(layout, {
      streams,
      data: allocator,
      mendTimes: true,
      onSample: (sample) => (wanted(sample) ? sorter.add(sample) : allocator?.release?.(sample.data)),
      onLoss,
    });
    for (const { decoder } of lanes) decoder?.start(fromMs, untilMs);
    const overrunMs = tracks.some((track) => track.decoder) ? OVERRUN.ms : 0;

    try {
      for (let demand = new PacketDemand({ from, streams }), more = true; more; demand = NEXT_RUN) {
        const run = yield demand;
        if (run) assembler.push(run);
        else if (presentation instanceof FilePresentation) endOfFile(presentation, assembler, onLoss);
        else assembler.end();
        const completeUntilMs = assembler.sendTimeMs - layout.prerollMs;
        const pastEnd = !timeUnknown && completeUntilMs > untilMs + overrunMs;
        more = run !== undefined && !pastEnd && lanes.some((lane) => lane.overrun >= 0);

        for (let sample; (sample = sorter.take(more ? completeUntilMs : Infinity));) {
          while (scripts.length > 0 && scripts[0]!.timeMs <= sample.timeMs) yield scripts.shift()!;
          while (losses.length > 0 && losses[0]!.loss.packet <= sample.lastPacket) yield losses.shift()!;
          const { decoder, keyFramesOnly } = laneOf(sample);
          const script = scripted.includes(sample.stream) ? scriptOf(sample) : undefined;
          if (decoder) yield* this.decode(decoder, sample, keyFramesOnly);
          else
            yield { kind: 'sample', ...sample, decodeOnly: sample.timeMs + Math.max(1, sample.durationMs) <= fromMs };
          if (script) yield script;
        }
        // Damage that goes on for gigabytes has no sample behind it to wait for.
        yield* losses.splice(0);
      }
      for (const { decoder } of lanes) yield* decoder?.flush() ?? [];
      yield* scripts;
    } finally {
      assembler.reset();
      for (let sample; (sample = sorter.take(Infinity));) allocator?.release?.(sample.data);
    }
  }

  private *decode(decoder: SampleDecoder<T>, sample: Sample, alone: boolean): Generator<T> {
    try {
      yield* decoder.decode(sample);
      if (alone) yield* decoder.flush();
    } finally {
      this.options.allocator?.release?.(sample.data);
    }
  }

  /** Rewinding gives clean points, latest first, and no decoded sound. */
  private *backward({ fromMs, untilMs }: Span): Steps<Delivery<T>> {
    const tracks = this.tracks.filter(({ stream, decoder }) => !(decoder && holdsSound(stream)));
    const compressed = tracks.map(({ stream }) => ({
      stream,
      keyFramesOnly: holdsPictures(stream),
      decoder: undefined,
    }));
    const { durationMs } = this.presentation.layout;
    const last = durationMs > 0 ? Math.min(fromMs, durationMs + REWIND_WINDOW_MS) : fromMs;
    for (let end = Math.floor(last) + 1; end > Math.max(0, untilMs); end -= REWIND_WINDOW_MS) {
      const start = Math.max(0, untilMs, end - REWIND_WINDOW_MS);
      const items: Delivery<T>[] = [];
      const window = this.forward({ fromMs: start, untilMs: end, backward: false, approximate: false }, compressed);
      for (let step = window.next(); !step.done;) {
        const { value } = step;
        if (value instanceof PacketDemand) {
          step = window.next(yield value);
          continue;
        }
        if (value.timeMs < end && (value.timeMs >= start || start === 0)) items.push(value);
        else this.discard(value);
        step = window.next();
      }
      for (const item of items.reverse()) {
        const decoder = isCompressed(item) && tracks.find(({ stream }) => stream.number === item.stream)?.decoder;
        if (decoder) decoder.start(-Infinity, Infinity);
        yield* decoder ? this.decode(decoder, item, true) : [item];
      }
    }
  }
}

function isCompressed<T extends Decoded>(item: Delivery<T>): item is CompressedSample {
  return item.kind === 'sample';
}
