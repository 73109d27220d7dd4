// What the Encode tool has been told.
import { create } from 'zustand';
import {
  planEncode,
  whyUnencodable,
  type EncodePlan,
  type InputMap,
  type SourceInfo,
} from '../../core/codec/encode/mapping.js';
import type { Fit } from '../../core/codec/encode/picture-shape.js';
import { profileInputs, suffixFor, type Profile } from '../../core/profile/model.js';
import { describeSubstitutions } from '../../core/profile/substitute.js';
import { describeProblem, validateProfile } from '../../core/profile/validate.js';
import { showView } from '../app/store.js';
import { useProfileLibrary } from '../profiles/store.js';
import { choosePath, choosePaths } from '../ui/choose.js';
import { baseName, folderOf, joinPath, withSuffix } from '../ui/paths.js';
import { sentenceOf, showError } from '../ui/toasts.js';
import { createApi, MEDIA_EXTENSIONS, queueCreation } from './api.js';

interface CreateState {
  tool: string;
  sources: SourceInfo[];
  profileId: string;
  /** Each file becomes a file of its own. Undefined leaves it to what the profile can use. */
  separately?: boolean;
  /** Holds only while the profile's inputs are those that it was made for. */
  chosen?: { inputs: string; map: InputMap };
  /** The substitutions that were agreed to. Any other needs a new consent. */
  accepted: string[];
  options: { fit: Fit; tags: boolean; chapters: boolean; durationMs?: number; timecode?: string };
}

export const useCreate = create<CreateState>(() => ({
  tool: 'encode',
  sources: [],
  profileId: 'video',
  accepted: [],
  options: { fit: 'keep', tags: true, chapters: true },
}));

export function showTool(tool: 'encode' | 'slideshow'): void {
  useCreate.setState({ tool });
  showView('create');
}

export function encodeWithProfile(profileId: string): void {
  useCreate.setState({ profileId, separately: undefined });
  showTool('encode');
}

export function setSources(sources: SourceInfo[]): void {
  useCreate.setState({ sources, chosen: undefined, separately: undefined });
}

export const chooseInputs = (): Promise<string[]> =>
  choosePaths({ kind: 'files', title: 'Choose what to encode', extensions: MEDIA_EXTENSIONS });

/** A file that cannot be read is reported, and does not keep the others out. */
export async function probeAll(paths: readonly string[]): Promise<SourceInfo[]> {
  const found: SourceInfo[] = [];
  for (const path of paths) await createApi.call('probe', path).then((source) => found.push(source), showError);
  return found;
}

export async function addInputs(paths: readonly string[]): Promise<void> {
  const added = await probeAll(paths);
  setSources([...useCreate.getState().sources.filter(({ path }) => !paths.includes(path)), ...added]);
}

export const inputsKey = (profile: Profile): string => JSON.stringify(profileInputs(profile));

export interface Proposal {
  profile: Profile;
  separately: boolean;
  map: InputMap;
  jobs: { sources: SourceInfo[]; plan: EncodePlan }[];
  substitutions: string[];
  /** What stands in the way, whatever is accepted. */
  problem?: string;
}

export function propose(
  profile: Profile,
  sources: SourceInfo[],
  { separately: wanted, chosen }: Pick<CreateState, 'separately' | 'chosen'>,
): Proposal {
  const separately = sources.length > 1 && (wanted ?? planEncode(profile, sources).unused.length > 0);
  const map = !separately && chosen?.inputs === inputsKey(profile) ? chosen.map : {};
  const groups = separately ? sources.map((source) => [source]) : sources.length > 0 ? [sources] : [];
  const jobs = groups.map((group) => ({ sources: group, plan: planEncode(profile, group, map) }));
  const invalid = validateProfile(profile).filter((each) => each.severity === 'error');
  const obstacles = jobs.flatMap((job) => {
    const error = whyUnencodable(job.plan, job.sources);
    return error ? `${separately ? `${baseName(job.sources[0]!.path)}: ` : ''}${error.message}` : [];
  });
  const [problem] = [...invalid.map((each) => `the profile cannot be used: ${describeProblem(each)}`), ...obstacles];
  const substitutions = [...new Set(jobs.flatMap((job) => describeSubstitutions(job.plan.substitutions)))].map(
    sentenceOf,
  );
  return { profile, separately, map, jobs, substitutions, problem: problem && sentenceOf(problem) };
}

export function currentProposal(state = useCreate.getState(), { entries } = useProfileLibrary.getState()): Proposal {
  return propose((entries.find(({ id }) => id === state.profileId) ?? entries[0]!).present, state.sources, state);
}

export function isReady({ jobs, problem, substitutions }: Proposal, accepted = useCreate.getState().accepted): boolean {
  return jobs.length > 0 && !problem && substitutions.every((each) => accepted.includes(each));
}

export async function startEncoding(): Promise<void> {
  const { profile, separately, map, jobs } = currentProposal();
  const { options } = useCreate.getState();
  const outputOf = ({ sources, plan }: Proposal['jobs'][number], folder = folderOf(sources[0]!.path)): string => {
    const suffix = suffixFor(plan.profile);
    const plain = joinPath(folder, baseName(withSuffix(sources[0]!.path, suffix)));
    return plain.toLowerCase() === sources[0]!.path.toLowerCase() ? withSuffix(plain, ` (encoded)${suffix}`) : plain;
  };
  const first = outputOf(jobs[0]!);
  const chosen = await choosePath(
    separately
      ? { kind: 'folder', title: 'Folder for the encoded files', defaultPath: folderOf(first) }
      : { kind: 'save', title: 'Save the encoded file', defaultPath: first, extensions: ['wmv', 'wma', 'asf'] },
  );
  if (!chosen) return;
  for (const job of jobs) {
    const output = separately ? outputOf(job, chosen) : chosen;
    const request = {
      ...options,
      files: job.sources.map(({ path }) => path),
      profile,
      map,
      substitute: job.plan.substitutions.length > 0,
      output,
      // Only the save dialog has asked about replacing a file.
      force: !separately,
    };
    queueCreation('Encode', output, (signal) => createApi.stream('encode', request, signal));
  }
}
