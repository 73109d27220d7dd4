// The file table: what is listed, how it is shown, and what is selected.
import { create } from 'zustand';
import type { FileRow } from '../../electron/api/documents.js';
import { getDocument, type OpenDocument } from '../editor/documents.js';
import type { Sort } from '../ui/Grid.js';
import type { Selection } from '../ui/selection.js';

interface FilesState extends Selection {
  rows: ReadonlyMap<string, FileRow>;
  /** The scans that are under way. */
  scans: AbortController[];
  filter: string;
  /** Shows only this folder and those below it. */
  folder: string;
  sort?: Sort;
  inspectorTab: string;
}

export const useFiles = create<FilesState>(() => ({
  rows: new Map(),
  scans: [],
  filter: '',
  folder: '',
  selected: new Set(),
  inspectorTab: 'tags',
}));

export function putRows(rows: readonly FileRow[]): void {
  useFiles.setState((state) => ({ rows: new Map([...state.rows, ...rows.map((row) => [row.path, row] as const)]) }));
}

export function selectPaths(paths: readonly string[]): void {
  useFiles.setState({ selected: new Set(paths), anchor: paths[0], active: paths[0] });
}

export function selectedPaths(): string[] {
  return [...useFiles.getState().selected];
}

/** The file in the preview and timeline: the selected one, when there is just one. */
export function currentDocument(): OpenDocument | undefined {
  const { selected } = useFiles.getState();
  return selected.size === 1 ? getDocument([...selected][0]!) : undefined;
}

export function showInspectorTab(inspectorTab: string): void {
  useFiles.setState({ inspectorTab });
}
