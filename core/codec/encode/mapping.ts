// Which track of which file feeds each input of a profile. Pure, so the window can show it before encoding.
import { AsfError } from '../../asf/error.js';
import type { StreamType } from '../../asf/layout.js';
import { profileInputs, type Profile, type ProfileInput } from '../../profile/model.js';
import { removeStream } from '../../profile/streams.js';
import { nearestEncodable, type Substitution } from '../../profile/substitute.js';

export interface SourceTrack {
  /** The stream number in ASF; elsewhere its place in the file, from 1. */
  number: number;
  type: StreamType;
  description: string;
  language?: string;
  /** Is used only when asked for: another bit rate of a track that is offered, or an empty or undecodable one. */
  spare?: boolean;
}

export interface SourceInfo {
  path: string;
  /** 0 when it is not known. */
  durationMs: number;
  /** The ones that a player would choose come first. */
  tracks: SourceTrack[];
}

export interface TrackChoice {
  /** An index into the files. */
  file: number;
  /** Default: the file's first track of the right type. */
  track?: number;
}

/** By the number of a profile's input. `null` leaves an input out; one that is not named is chosen by type and language. */
export type InputMap = Readonly<Record<number, TrackChoice | null>>;

export interface Assignment {
  input: ProfileInput;
  from: Required<TrackChoice> | undefined;
}

export interface EncodePlan {
  assignments: Assignment[];
  /** Without the sound and video streams that nothing feeds. */
  profile: Profile;
  substitutions: Substitution[];
  /** Files that give nothing to the result. */
  unused: number[];
}

export const canFeed = (track: SourceTrack, { type }: ProfileInput): boolean =>
  track.type === type || (type === 'video' && track.type === 'image');

const isMedia = ({ type }: { type: StreamType }): boolean => type === 'audio' || type === 'video';

/** Containers write `ger` or `deu` where ASF has `de-de`. */
function baseLanguage(tag: string | undefined): string | undefined {
  try {
    return tag && Intl.getCanonicalLocales(tag)[0]!.split('-')[0];
  } catch {
    return tag;
  }
}

function chosenTrack(
  sources: readonly SourceInfo[],
  input: ProfileInput,
  { file, track }: TrackChoice,
): Required<TrackChoice> {
  const source = sources[file];
  if (!source) throw new AsfError('no-such-input', `there is no input file number ${file + 1}`);
  const suitable = source.tracks.filter((each) => canFeed(each, input));
  const found = suitable.find((each) => each.number === (track ?? each.number));
  if (found) return { file, track: found.number };
  const others = suitable.length > 0 ? `; it has ${suitable.map((each) => each.number).join(', ')}` : '';
  throw new AsfError('no-such-stream', `${source.path} has no ${input.type} track${track ? ` ${track}` : ''}${others}`);
}

function assign(profile: Profile, sources: readonly SourceInfo[], map: InputMap): Assignment[] {
  const assignments = profileInputs(profile).map((input): Assignment => {
    const choice = map[input.number];
    return { input, from: choice ? chosenTrack(sources, input, choice) : undefined };
  });
  const alternatives = (a: ProfileInput, b: ProfileInput): boolean =>
    a.type === b.type &&
    a.language === b.language &&
    profile.exclusions.some(
      ({ kind, records }) => kind === 'bitrate' && [a, b].every((each) => records.flat().includes(each.streams[0]!)),
    );
  // Tracks in the wanted language are handed out before any others.
  for (const byLanguage of [true, false]) {
    for (const assignment of assignments.filter((each) => map[each.input.number] === undefined)) {
      const { input } = assignment;
      // A file with only sound, given beside a film, is meant to replace the film's own.
      const offers = sources
        .flatMap(({ tracks }, file) =>
          tracks.map((track) => ({ file, track, alone: tracks.every((each) => canFeed(each, input)) })),
        )
        .filter(({ track }) => canFeed(track, input) && !track.spare)
        .filter(
          ({ file, track }) => !assignments.some(({ from }) => from?.file === file && from.track === track.number),
        )
        .sort((a, b) => (input.type === 'video' ? 0 : Number(b.alone) - Number(a.alone)));
      const spoken = ({ track, alone }: (typeof offers)[number]): boolean =>
        !!input.language && baseLanguage(track.language) === baseLanguage(input.language) && alone === offers[0]!.alone;
      const offer = byLanguage ? offers.find(spoken) : offers[0];
      assignment.from ??= assignments.find((other) => other.from && alternatives(other.input, input))?.from;
      assignment.from ??= offer && { file: offer.file, track: offer.track.number };
    }
  }
  return assignments;
}

export function planEncode(wanted: Profile, sources: readonly SourceInfo[], map: InputMap = {}): EncodePlan {
  const assignments = assign(wanted, sources, map);
  const unfed = assignments.filter(({ input, from }) => !from && isMedia(input)).map(({ input }) => input);
  const profile = unfed.flatMap((input) => input.streams).reduce(removeStream, wanted);
  const omissions = unfed
    .filter((input) => map[input.number] !== null)
    .flatMap(({ streams, type }) => {
      const lack = sources.some(({ tracks }) => tracks.some((each) => each.type === type && !each.spare))
        ? 'no further'
        : 'no';
      const message = `the input has ${lack} ${type === 'audio' ? 'sound' : 'video'}, so this would be left out`;
      return streams.map((stream) => ({ stream, field: 'input', message }));
    });
  // A list of commands that has no stream to go to goes into the header.
  const used = ({ tracks }: SourceInfo, file: number): boolean =>
    assignments.some(({ from }) => from?.file === file) || tracks.every((track) => track.type === 'script');
  const unused = sources.flatMap((source, file) => (used(source, file) ? [] : file));
  return { assignments, profile, substitutions: [...omissions, ...nearestEncodable(profile).substitutions], unused };
}

/** Why the plan cannot be carried out, whatever is accepted. */
export function whyUnencodable(
  { assignments, unused }: EncodePlan,
  sources: readonly SourceInfo[],
): AsfError | undefined {
  if (!assignments.some((each) => each.from)) {
    const names = { audio: 'sound', script: 'script commands (a caption file or a list)' } as Record<string, string>;
    const wants = [...new Set(assignments.map(({ input }) => names[input.type] ?? input.type))].join(' and ');
    return new AsfError('nothing-to-encode', `the profile takes only ${wants}, and the input has none to give`);
  }
  if (unused.length === 0) return undefined;
  const message = `the profile has no input left for ${sources[unused[0]!]!.path}`;
  return new AsfError('unused-input', `${message}; leave it out, or encode each file on its own`);
}
