// Encodes files with a profile.
import { AsfError } from '../../asf/error.js';
import { profileInputs, type Profile } from '../../profile/model.js';
import type { Substitution } from '../../profile/substitute.js';
import { assertValid } from '../../profile/validate.js';
import type { LongWorkOptions } from '../../read/scan.js';
import type { WriterSink } from '../../write/sink.js';
import { loadAv } from '../av.js';
import { carryContents, type CarryOptions } from './carry.js';
import { decodingFeed, Feed, runFeeds, STILL_FRAME_RATE, withSinks } from './feed.js';
import { FrameEncoder, requireConsent, withTimecode, type InputSetup } from './frame-encoder.js';
import { planEncode, whyUnencodable, type EncodePlan, type InputMap } from './mapping.js';
import { warningsInto, type Warn } from './messages.js';
import { openSource } from './open-source.js';
import type { Fit } from './picture-shape.js';
import type { Source, SourceFrame, TrackDetails } from './source.js';

export interface EncodeOptions extends LongWorkOptions, CarryOptions {
  /** Accept the nearest that can be encoded, and leave out the streams that no input feeds. */
  substitute?: boolean;
  map?: InputMap;
  /** Default: `keep`. */
  fit?: Fit;
  /** Encodes only this much. */
  durationMs?: number;
  /** Gives video streams SMPTE timecode from this one on. A profile that has the extension follows the input's. */
  timecode?: string;
  /** Replace the output file. */
  force?: boolean;
}

export interface EncodeResult {
  durationMs: number;
  /** As it was written. */
  profile: Profile;
  substitutions: Substitution[];
  /** Damage in the inputs, whatever could not be carried over, and frames that a bit rate had no room for. */
  warnings: string[];
}

/** How long pictures are shown when no input has a length. */
const STILL_MS = 5000;

function setupOf({ next }: Feed, track: TrackDetails, expectedMs: number, options: EncodeOptions): InputSetup {
  const { frame, pixelAspect } = next as SourceFrame;
  const frameRate = track.still ? STILL_FRAME_RATE : (track.frameRate ?? 0);
  return {
    picture: { width: frame.width, height: frame.height, frameRate, pixelAspect },
    fit: options.fit,
    timecode: options.timecode ?? track.timecode,
    untilMs: options.durationMs,
    expectedMs,
  };
}

/** Opens a feed for each track that the plan uses, adding it to `feeds` at once so that the caller can close it. */
function connect(
  plan: EncodePlan,
  sources: readonly Source[],
  feeds: Map<string, Feed>,
  options: EncodeOptions & { expectedMs: number; warn: Warn },
): { profile: Profile; setups: Map<number, InputSetup> } {
  const { expectedMs, warn } = options;
  const setups = new Map<number, InputSetup>();
  let { streams } = plan.profile;
  // Leaving streams out has renumbered the inputs.
  for (const input of profileInputs(plan.profile)) {
    const { from } = plan.assignments.find((each) => each.input.streams[0] === input.streams[0])!;
    if (!from) continue;
    const source = sources[from.file]!;
    const track = source.tracks.find((each) => each.number === from.track)!;
    const decodes = input.type === 'audio' || input.type === 'video';
    const key = [from.file, from.track, decodes].join();
    const feed =
      feeds.get(key) ??
      (decodes ? decodingFeed(source, track, expectedMs || STILL_MS, warn) : new Feed(source.samples(track.number)));
    feeds.set(key, feed);
    feed.inputs.push(input.number);
    const ownMs = track.still ? expectedMs || STILL_MS : Math.min(expectedMs, track.durationMs || source.durationMs);
    if (decodes) setups.set(input.number, setupOf(feed, track, ownMs, options));
    else streams = streams.map((each) => (input.streams.includes(each.number) ? { ...each, ...track.data } : each));
  }
  return { profile: { ...plan.profile, streams }, setups };
}

/**
 * Makes one ASF file of the tracks of one or more files. Each track is decoded once, however many bit rates it feeds.
 * @param target a file to create, or any sinks, such as a broadcast
 */
export async function encode(
  files: readonly string[],
  profile: Profile,
  target: string | readonly WriterSink[],
  options: EncodeOptions = {},
): Promise<EncodeResult> {
  assertValid(profile);
  const { durationMs: untilMs } = options;
  if (untilMs !== undefined && !(untilMs >= 1)) throw new AsfError('invalid-time', 'the duration must be more than 0');
  const warnings: string[] = [];
  const warn = warningsInto(warnings);
  const sources: Source[] = [];
  const feeds = new Map<string, Feed>();
  try {
    for (const file of files) sources.push(await openSource(file, warn));
    const plan = planEncode(options.timecode ? withTimecode(profile) : profile, sources, options.map);
    const problem = whyUnencodable(plan, sources);
    if (problem) throw problem;
    requireConsent(plan.substitutions, options.substitute);
    const streamed = (file: number): number[] =>
      plan.assignments.flatMap(({ from }) => (from?.file === file ? from.track : []));
    const contents = await Promise.all(sources.map((source, file) => source.contents(streamed(file))));
    const longestMs = Math.max(...sources.map((source) => source.durationMs));
    const expectedMs = Math.min(longestMs || (untilMs ?? 0), untilMs ?? Infinity);
    const connected = connect(plan, sources, feeds, { ...options, expectedMs, warn });
    return await withSinks(target, { force: options.force, inputs: files }, async (sinks) => {
      await using encoder = await FrameEncoder.open(await loadAv(), connected.profile, connected.setups, {
        sinks,
        substitute: true,
      });
      encoder.writer.setContents(carryContents(encoder.writer.contents, contents, { ...options, untilMs }, warn));
      await runFeeds(encoder, [...feeds.values()], { ...options, expectedMs, untilMs });
      const durationMs = await encoder.end(untilMs);
      warnings.push(...encoder.warnings);
      return { durationMs, profile: encoder.profile, substitutions: plan.substitutions, warnings };
    });
  } finally {
    for (const each of [...feeds.values(), ...sources]) each[Symbol.dispose]();
  }
}
