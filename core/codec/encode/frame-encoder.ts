// A writer with an encoder in front of each of its streams.
import { NO_BYTES } from '../../asf/bytes.js';
import { AsfError } from '../../asf/error.js';
import { PayloadExtensionGuid } from '../../asf/guids.js';
import { TIMECODE_EXTENSION_SIZE } from '../../asf/payload-extensions.js';
import type { Attribute } from '../../edit/attributes.js';
import { profileInputs, type Profile, type ProfileInput, type ProfileStream } from '../../profile/model.js';
import { describeSubstitutions, nearestEncodable, type Substitution } from '../../profile/substitute.js';
import { assertValid } from '../../profile/validate.js';
import type { WriterSample } from '../../write/interleaver.js';
import { AsfWriter, type WriterOptions } from '../../write/writer.js';
import type { Av } from '../av.js';
import { AudioLane, type AudioLaneOptions } from './audio-lane.js';
import type { Lane, TimedFrame } from './lane.js';
import type { PictureShape } from './picture-shape.js';
import { VideoLane, type VideoLaneOptions } from './video-lane.js';

/** What one input will be fed. Sound needs no notice of its format. */
export interface InputSetup extends VideoLaneOptions, AudioLaneOptions {
  picture?: PictureShape;
}

export function requireConsent(substitutions: readonly Substitution[], substitute: boolean | undefined): void {
  if (substitutions.length === 0 || substitute) return;
  const reasons = describeSubstitutions(substitutions).join('; ');
  throw new AsfError('needs-substitution', `${reasons}; accept that with --substitute, or change the profile`);
}

/** Gives every video stream the timecode extension. */
export function withTimecode(profile: Profile): Profile {
  const extension = { system: PayloadExtensionGuid.timecode, dataSize: TIMECODE_EXTENSION_SIZE, info: NO_BYTES };
  const lacks = (stream: ProfileStream): boolean =>
    stream.type === 'video' && !stream.extensions.some(({ system }) => system === extension.system);
  const streams = profile.streams.map((each) =>
    lacks(each) ? { ...each, extensions: [...each.extensions, extension] } : each,
  );
  return { ...profile, streams };
}

function aspectAttributes(lane: Lane): Attribute[] {
  if (!(lane instanceof VideoLane) || lane.pixelAspect.x === lane.pixelAspect.y) return [];
  const scope = { type: 'dword', stream: lane.stream.number, language: 0 } as const;
  return [
    { ...scope, name: 'AspectRatioX', value: lane.pixelAspect.x },
    { ...scope, name: 'AspectRatioY', value: lane.pixelAspect.y },
  ];
}

export class FrameEncoder implements AsyncDisposable {
  private readonly ended = new Set<number>();
  private disposed = false;

  private constructor(
    readonly writer: AsfWriter,
    /** As it is written: with real sizes and codecs. */
    readonly profile: Profile,
    readonly substitutions: Substitution[],
    readonly inputs: ProfileInput[],
    private readonly lanes: Map<number, Lane[]>,
  ) {}

  /** @param setups by input number. The streams of an input without one take compressed samples, through `writer`. */
  static async open(
    av: Av,
    wanted: Profile,
    setups: ReadonlyMap<number, InputSetup>,
    options: WriterOptions & { substitute?: boolean },
  ): Promise<FrameEncoder> {
    assertValid(wanted);
    const inputs = profileInputs(wanted);
    const inputOf = (stream: number): number => inputs.find((input) => input.streams.includes(stream))!.number;
    const nearest = nearestEncodable(wanted);
    const substitutions = nearest.substitutions.filter((each) => setups.has(inputOf(each.stream)));
    requireConsent(substitutions, options.substitute);
    const lanes = new Map<number, Lane[]>(inputs.map((input) => [input.number, []]));
    const made: { writer?: AsfWriter } = {};
    const emit = (sample: WriterSample): void => made.writer!.push(sample);
    try {
      const streams = nearest.profile.streams.map((stream, i) => {
        const setup = setups.get(inputOf(stream.number));
        if (!setup || (stream.type !== 'audio' && stream.type !== 'video')) return wanted.streams[i]!;
        const lane =
          stream.type === 'audio'
            ? new AudioLane(av, stream, emit, setup)
            : new VideoLane(av, stream, setup.picture!, emit, setup);
        lanes.get(inputOf(stream.number))!.push(lane);
        return lane.stream;
      });
      const profile = { ...wanted, streams };
      const writer = (made.writer = new AsfWriter(profile, options));
      const aspects = [...lanes.values()].flat().flatMap(aspectAttributes);
      writer.setContents({ attributes: [...writer.contents.attributes, ...aspects] });
      return new FrameEncoder(writer, profile, substitutions, inputs, lanes);
    } catch (error) {
      for (const lane of [...lanes.values()].flat()) await lane[Symbol.asyncDispose]();
      throw error;
    }
  }

  get warnings(): string[] {
    return [...this.lanes.values()].flat().flatMap((lane) => lane.warning ?? []);
  }

  /** One call at a time. It resolves when the encoders and sinks are ready for more. */
  async write(input: number, frame: TimedFrame): Promise<void> {
    if (this.ended.has(input) || this.disposed) throw new AsfError('closed', `input ${input} has ended`);
    for (const lane of this.lanes.get(input)!) await lane.write(frame);
    await this.writer.drain();
  }

  /** Encodes what is held back, and lets the other streams go on without this input. */
  async endInput(input: number): Promise<void> {
    if (this.ended.has(input) || this.disposed) return;
    this.ended.add(input);
    for (const lane of this.lanes.get(input)!) await lane.end();
    for (const stream of this.inputs[input]!.streams) this.writer.endStream(stream);
  }

  /** Returns the duration, which leaves out the silence that fills the last frames of sound. */
  async end(untilMs = Infinity): Promise<number> {
    for (const { number } of this.inputs) await this.endInput(number);
    const reached = [...this.lanes.values()].flat().map((lane) => lane.reachedMs);
    const stored = this.inputs.flatMap(({ number, streams }) =>
      this.lanes.get(number)!.length > 0 ? [] : streams.map((stream) => this.writer.reachedMs(stream)),
    );
    const durationMs = Math.round(Math.min(untilMs, Math.max(0, ...reached, ...stored)));
    await this.writer.end({ durationMs });
    await this[Symbol.asyncDispose]();
    return durationMs;
  }

  /** Before `end`, this gives up. What has reached a file stays playable. */
  async [Symbol.asyncDispose](): Promise<void> {
    if (this.disposed) return;
    this.disposed = true;
    for (const lane of [...this.lanes.values()].flat()) await lane[Symbol.asyncDispose]();
    await this.writer.abort();
  }
}
