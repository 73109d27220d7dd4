// Paths as the host writes them, which need not be as the browser's system does.
import { useApp } from '../app/store.js';

const lastSeparator = (path: string): number => path.lastIndexOf(useApp.getState().separator);

export function baseName(path: string): string {
  return path.slice(lastSeparator(path) + 1) || path;
}

export function folderOf(path: string): string {
  const folder = path.slice(0, lastSeparator(path));
  return /^([a-z]:)?$/i.test(folder) ? path.slice(0, folder.length + 1) : folder;
}

export function joinPath(folder: string, name: string): string {
  const { separator } = useApp.getState();
  return folder.endsWith(separator) ? folder + name : folder + separator + name;
}

/** `withSuffix('/a/talk.wmv', '-markers.csv')` is `/a/talk-markers.csv`. */
export function withSuffix(path: string, suffix: string): string {
  return path.replace(/\.[^.\\/]*$/, '') + suffix;
}

/** The deepest folder that holds all the files; empty when they share none. */
export function commonFolder(paths: readonly string[]): string {
  let prefix = paths[0] ?? '';
  for (const path of paths) while (!path.startsWith(prefix)) prefix = prefix.slice(0, -1);
  return lastSeparator(prefix) < 0 ? '' : folderOf(prefix);
}
