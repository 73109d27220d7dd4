import { create } from 'zustand';
import type shell from '../../electron/api/main/shell.js';
import { connect } from '../api.js';
import { attempt } from '../ui/toasts.js';

export const shellApi = connect<typeof shell>('main/shell');

type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

interface AppState {
  view: string;
  version: string;
  isDesktop: boolean;
  home: string;
  separator: string;
  recent: string[];
  preferences: Record<string, Json>;
}

export const useApp = create<AppState>(() => ({
  view: 'files',
  version: '',
  isDesktop: false,
  home: '/',
  separator: '/',
  recent: [],
  preferences: {},
}));

export function showView(view: string): void {
  useApp.setState({ view });
}

/** A stored value of another kind than the fallback counts as unset. */
function preferenceIn<T extends Json>({ preferences }: AppState, key: string, fallback: T): T {
  const value = preferences[key];
  const sameKind =
    value !== null && typeof value === typeof fallback && Array.isArray(value) === Array.isArray(fallback);
  return sameKind ? (value as T) : fallback;
}

export function getPreference<T extends Json>(key: string, fallback: T): T {
  return preferenceIn(useApp.getState(), key, fallback);
}

/** Kept in settings.json, so it outlives the window in both hosts. */
export function setPreference(key: string, value: Json): void {
  useApp.setState(({ preferences }) => ({ preferences: { ...preferences, [key]: value } }));
  attempt(() => shellApi.call('setPreference', { key, value }), 'Settings were not saved');
}

export function usePreference<T extends Json>(key: string, fallback: T): [T, (value: T) => void] {
  useApp((state) => state.preferences[key]);
  return [getPreference(key, fallback), (value) => setPreference(key, value)];
}
