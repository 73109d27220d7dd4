// The library of profiles. Each keeps its own unsaved edits and history, so choosing another loses nothing.
import { create } from 'zustand';
import { AsfError } from '../../core/asf/error.js';
import type { Profile } from '../../core/profile/model.js';
import { PRESETS } from '../../core/profile/presets.js';
import type profiles from '../../electron/api/main/profiles.js';
import type { StoredProfile } from '../../electron/api/main/profiles.js';
import { connect } from '../api.js';
import { getPreference, setPreference, showView } from '../app/store.js';
import { baseName } from '../ui/paths.js';
import { toast } from '../ui/toasts.js';
import { startHistory, travelled, withChange, type History } from './history.js';

export interface Entry extends History<Profile> {
  /** A preset's id, or a number that lasts as long as the window. */
  id: string;
  preset?: boolean;
  /** What `present` is when there is nothing to save. */
  saved?: Profile;
  file?: { path: string; own: boolean; text?: string };
}

interface LibraryState {
  entries: Entry[];
  selected: string;
  /** The number of the stream whose form is open. */
  stream: number | undefined;
}

const api = connect<typeof profiles>('main/profiles');
const OPENED = 'profiles.opened';
let lastId = 0;

export const useProfileLibrary = create<LibraryState>(() => ({
  entries: PRESETS.map(({ id, profile }) => ({ ...startHistory(profile), id, preset: true, saved: profile })),
  selected: 'lecture',
  stream: undefined,
}));

export const isUnsaved = (entry: Entry): boolean => entry.present !== entry.saved;
export const titleOf = ({ present, file }: Entry): string =>
  present.name.trim() || (file ? baseName(file.path) : 'Untitled');

export function selectedEntry({ entries, selected } = useProfileLibrary.getState()): Entry {
  return entries.find((entry) => entry.id === selected) ?? entries[0]!;
}

export function selectEntry(selected: string): void {
  useProfileLibrary.setState({ selected, stream: undefined });
}

export function openStream(stream: number | undefined): void {
  useProfileLibrary.setState({ stream });
}

function update(id: string, change: (entry: Entry) => Partial<Entry>): void {
  useProfileLibrary.setState(({ entries }) => ({
    entries: entries.map((entry) => (entry.id === id ? { ...entry, ...change(entry) } : entry)),
  }));
}

function add(profile: Profile, rest?: Partial<Entry>): string {
  const entry = { ...startHistory(profile), id: `${++lastId}`, ...rest };
  useProfileLibrary.setState(({ entries }) => ({ entries: [...entries, entry] }));
  return entry.id;
}

const fileOf = ({ path, own, profile }: StoredProfile): Entry['file'] => ({ path, own, text: profile?.source });

function rememberOpened(): void {
  const files = useProfileLibrary.getState().entries.flatMap(({ file }) => (file && !file.own ? file.path : []));
  setPreference(OPENED, files);
}

/** Adds a profile that is not saved yet, and shows it. */
export function addProfile(profile: Profile): void {
  selectEntry(add(profile));
  showView('profiles');
}

export function copyOf(profile: Profile): Profile {
  return { ...profile, name: `${profile.name} (copy)`.trim() };
}

/** The first change to a preset makes a copy of it. */
export function editProfile(change: (profile: Profile) => Profile): void {
  const entry = selectedEntry();
  if (entry.preset) useProfileLibrary.setState({ selected: add(copyOf(entry.present)) });
  update(selectedEntry().id, (each) => withChange(each, change(each.present)));
}

export function travelProfile(direction: 'undo' | 'redo'): void {
  update(selectedEntry().id, (entry) => travelled(entry, direction));
}

export async function loadLibrary(): Promise<void> {
  for (const stored of await api.call('list', getPreference<string[]>(OPENED, []))) {
    const { profile, path, error } = stored;
    if (profile) add(profile, { saved: profile, file: fileOf(stored) });
    else toast(`${path}: ${error}`, 'warning');
  }
}

/** Opens a .prx, or extracts the profile of an ASF file. Returns its id in the library. */
export async function importProfile(path: string): Promise<string> {
  const known = useProfileLibrary.getState().entries.find(({ file }) => file?.path === path);
  if (known && isUnsaved(known)) return known.id;
  const stored = await api.call('read', path);
  const { profile, error, warning } = stored;
  if (!profile) throw new AsfError('invalid-profile', `${baseName(path)}: ${error}`);
  if (warning) toast(`${baseName(path)}: ${warning}`, 'warning');
  if (profile.source === undefined) return add(profile);
  const state = { ...startHistory(profile), saved: profile, file: fileOf(stored) };
  if (known) update(known.id, () => state);
  const id = known?.id ?? add(profile, state);
  rememberOpened();
  return id;
}

/** Without a path, saves to its own file, or into the library when it has none. */
export async function saveEntry(entry: Entry, path?: string): Promise<void> {
  const { present: profile, file } = entry;
  const stored = await api.call(
    'save',
    path ? { profile, path } : { profile, path: file?.path, replacing: file?.text },
  );
  const state = { saved: profile, file: fileOf(stored) };
  // A file of the library stays in it when a copy is saved elsewhere.
  if (entry.preset) selectEntry(add(profile, state));
  else if (!file?.own || !path) update(entry.id, () => state);
  rememberOpened();
  toast(`Saved ${baseName(stored.path)}`, 'success');
}

export async function removeEntry({ id, file }: Entry): Promise<void> {
  if (file?.own) await api.call('remove', file.path);
  useProfileLibrary.setState(({ entries }) => ({ entries: entries.filter((entry) => entry.id !== id) }));
  selectEntry(useProfileLibrary.getState().entries.at(-1)!.id);
  rememberOpened();
}
