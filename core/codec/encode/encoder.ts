// The writer for programs that make their own pictures and sound.
import { BufferPool } from '../../asf/allocator.js';
import { AsfError } from '../../asf/error.js';
import type { Timecode } from '../../asf/timecode.js';
import { profileInputs, type Profile, type ProfileInput } from '../../profile/model.js';
import type { Substitution } from '../../profile/substitute.js';
import type { AsfWriter, WriterOptions } from '../../write/writer.js';
import { loadAv } from '../av.js';
import { FrameEncoder, withTimecode, type InputSetup } from './frame-encoder.js';
import { findInputFormat, inputFormats, type InputFormat } from './input-formats.js';
import type { Fit } from './picture-shape.js';
import { frameMaker, type FrameMaker } from './raw-frames.js';

export interface EncoderOptions extends WriterOptions {
  /**
   * By input number; an input that is left out has its default format. The streams of a `compressed` input keep the
   * profile's codec, whatever it is, and take their samples through `writer`.
   */
  formats?: Readonly<Record<number, InputFormat | 'compressed'>>;
  /** Accept the nearest that can be encoded, where the profile asks for more. */
  substitute?: boolean;
  /** Default: `keep`. */
  fit?: Fit;
  /** Gives video streams SMPTE timecode from this one on, such as `01:00:00:00`. */
  timecode?: string;
}

export interface RawSample {
  timeMs: number;
  /** One picture, or any whole number of PCM frames. For a script or data input, the bytes to store. */
  data: Uint8Array;
  /** For a stream with the timecode extension. Default: counted. */
  timecode?: Timecode;
}

export interface Encoder extends AsyncDisposable {
  /** For sinks, tags, markers, script commands and compressed samples. */
  readonly writer: AsfWriter;
  /** What is really written, and how that differs from what was asked. */
  readonly profile: Profile;
  readonly substitutions: readonly Substitution[];
  readonly inputs: readonly ProfileInput[];
  /** Memory for one sample, which `write` takes back. Shorten it with `subarray`. */
  allocate(size: number): Uint8Array;
  /** Takes each input's samples in time order. Leave `data` alone until it resolves, which is when there is room. */
  write(input: number, sample: RawSample): Promise<void>;
  /** Lets the other inputs go on without waiting for this one. */
  endInput(input: number): Promise<void>;
  /** Finishes every sink. Disposing without it gives up, and leaves what was written playable. */
  end(): Promise<void>;
}

/** Makes every stream of a profile from uncompressed samples, resizing and resampling them as needed. */
export async function createEncoder(profile: Profile, options: EncoderOptions = {}): Promise<Encoder> {
  const av = await loadAv();
  const { formats = {}, fit, timecode } = options;
  for (const [input, format] of Object.entries(formats)) {
    if (format !== 'compressed') findInputFormat(profile, Number(input), format.subtype);
  }
  const makers = new Map<number, FrameMaker>();
  const setups = new Map<number, InputSetup>();
  for (const { number } of profileInputs(profile)) {
    const format = formats[number] ?? inputFormats(profile, number)[0];
    if (!format || format === 'compressed') continue;
    makers.set(number, frameMaker(av, format));
    const picture =
      format.subtype === 'PCM'
        ? undefined
        : { ...format, height: Math.abs(format.height), frameRate: format.frameRate ?? 0 };
    setups.set(number, { picture, fit, timecode });
  }
  const encoder = await FrameEncoder.open(av, timecode ? withTimecode(profile) : profile, setups, options);
  const { writer, inputs } = encoder;
  const pool = new BufferPool();

  let last: Promise<unknown> = Promise.resolve();
  const inTurn = (step: () => Promise<void>): Promise<void> => {
    const result = last.then(step);
    last = result.catch(() => undefined);
    return result;
  };
  const inputNumbered = (input: number): ProfileInput => {
    if (inputs[input]) return inputs[input];
    throw new AsfError('no-such-input', `the profile has no input ${input}`);
  };
  async function write(input: number, { timeMs, data, timecode: own }: RawSample): Promise<void> {
    const { type, streams } = inputNumbered(input);
    const make = makers.get(input);
    if (!(timeMs >= 0 && timeMs < 2 ** 32))
      throw new AsfError('invalid-time', `a sample cannot have the time ${timeMs} ms`);
    if (make) {
      using frame = make(data);
      const durationMs =
        type === 'audio'
          ? (frame.nbSamples * 1000) / frame.sampleRate
          : 1000 / (setups.get(input)!.picture!.frameRate || Infinity);
      await encoder.write(input, { frame, timeMs, durationMs, timecode: own });
    } else if (type === 'audio' || type === 'video') {
      throw new AsfError('invalid-input-format', `input ${input} takes compressed samples, through the writer`);
    } else for (const stream of streams) await writer.write({ stream, timeMs, data });
    pool.release(data);
  }
  return {
    writer,
    inputs,
    profile: encoder.profile,
    substitutions: encoder.substitutions,
    allocate: (size) => pool.allocate(size).subarray(0, size),
    write: (input, sample) => inTurn(() => write(input, sample)),
    endInput: (input) => inTurn(() => encoder.endInput(inputNumbered(input).number)),
    end: () => inTurn(async () => void (await encoder.end())),
    [Symbol.asyncDispose]: () => inTurn(() => encoder[Symbol.asyncDispose]()),
  };
}
