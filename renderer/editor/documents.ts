// The open files with their unsaved edits, and the history of those edits.
import { create } from 'zustand';
import { AsfError, codeOf, messageOf } from '../../core/asf/error.js';
import { listChanges, type Change } from '../../core/edit/changes.js';
import { checkContents, type Contents } from '../../core/edit/contents.js';
import { rebaseContents } from '../../core/edit/rebase.js';
import type { StoredDocument } from '../../electron/api/documents.js';

export interface OpenDocument extends StoredDocument {
  /** With the unsaved edits. */
  contents: Contents;
  /** From `saved` to `contents`; empty when there is nothing to save. */
  changes: Change[];
}

interface Step {
  label: string;
  files: { path: string; before: Contents; after: Contents }[];
  /** Steps with one key that follow closely, such as nudges, undo as one. */
  mergeKey?: string;
  time: number;
}

interface DocumentsState {
  documents: ReadonlyMap<string, OpenDocument>;
  undoable: Step[];
  redoable: Step[];
}

export type Edit = (contents: Contents, document: OpenDocument) => Partial<Contents>;

const HISTORY_LIMIT = 500;
const MERGE_MS = 1000;

export const useDocuments = create<DocumentsState>(() => ({ documents: new Map(), undoable: [], redoable: [] }));

export function getDocument(path: string): OpenDocument | undefined {
  return useDocuments.getState().documents.get(path);
}

export function unsavedDocuments(state = useDocuments.getState()): OpenDocument[] {
  return [...state.documents.values()].filter((document) => document.changes.length > 0);
}

function withContents(stored: StoredDocument, contents: Contents): OpenDocument {
  return { ...stored, contents, changes: contents === stored.saved ? [] : listChanges(stored.saved, contents) };
}

function put(updated: OpenDocument[]): ReadonlyMap<string, OpenDocument> {
  const documents = new Map(useDocuments.getState().documents);
  for (const document of updated) documents.set(document.path, document);
  return documents;
}

/**
 * Takes in files as they now are on disk, carrying unsaved edits over.
 * @param base what was just saved, after a save
 */
export function receiveDocuments(stored: StoredDocument[], base?: Contents): void {
  const updated = stored.flatMap((document) => {
    const old = getDocument(document.path);
    if (!old) return withContents(document, document.saved);
    if (old.revision === document.revision && !base) return [];
    return withContents(document, rebaseContents(base ?? old.saved, old.contents, document.saved));
  });
  if (updated.length > 0) useDocuments.setState({ documents: put(updated) });
}

/** Forgets files, with their edits and their part of the history. */
export function dropDocuments(paths: ReadonlySet<string>): void {
  const without = (steps: Step[]): Step[] =>
    steps
      .map((step) => ({ ...step, files: step.files.filter(({ path }) => !paths.has(path)) }))
      .filter((step) => step.files.length > 0);
  useDocuments.setState(({ documents, undoable, redoable }) => ({
    documents: new Map([...documents].filter(([path]) => !paths.has(path))),
    undoable: without(undoable),
    redoable: without(redoable),
  }));
}

/** The contents that an edit would give. Throws what the save would. */
export function tryEdit(document: OpenDocument, edit: Edit): Contents {
  const after = { ...document.contents, ...edit(document.contents, document) };
  const streams = document.streams.map((stream) => stream.number);
  checkContents(document.contents, after, streams, document.endMs);
  return after;
}

function record(step: Step, updated: OpenDocument[]): void {
  const { undoable } = useDocuments.getState();
  const last = undoable.at(-1);
  const merges = step.mergeKey !== undefined && last?.mergeKey === step.mergeKey && step.time - last.time < MERGE_MS;
  const files = step.files.map((file) => ({
    ...file,
    before: (merges && last.files.find(({ path }) => path === file.path)?.before) || file.before,
  }));
  useDocuments.setState({
    documents: put(updated),
    undoable: [...undoable.slice(-HISTORY_LIMIT, merges ? -1 : undefined), { ...step, files }],
    redoable: [],
  });
}

/** Applies one undoable edit to open files: to all of them, or to none if one refuses it. */
export function editDocuments(paths: readonly string[], label: string, edit: Edit, mergeKey?: string): void {
  const edited = paths.flatMap((path) => {
    const document = getDocument(path);
    if (!document) return [];
    try {
      const after = tryEdit(document, edit);
      return listChanges(document.contents, after).length > 0 ? { document, after } : [];
    } catch (error) {
      throw paths.length === 1
        ? error
        : new AsfError(codeOf(error) ?? 'invalid-value', `${messageOf(error)} (in ${path})`);
    }
  });
  if (edited.length === 0) return;
  const files = edited.map(({ document, after }) => ({ path: document.path, before: document.contents, after }));
  record(
    { label, files, mergeKey, time: Date.now() },
    edited.map(({ document, after }) => withContents(document, after)),
  );
}

/** Goes back to what is on disk, as a step that can be undone. */
export function revertDocuments(documents: readonly OpenDocument[]): void {
  const files = documents.map(({ path, contents, saved }) => ({ path, before: contents, after: saved }));
  record(
    { label: 'Discard changes', files, time: Date.now() },
    documents.map((document) => withContents(document, document.saved)),
  );
}

/** Returns the step that was undone or redone. History reaches back past a save, which makes the file unsaved again. */
export function travel(direction: 'undo' | 'redo'): { label: string; paths: string[] } | undefined {
  const { undoable, redoable } = useDocuments.getState();
  const step = (direction === 'undo' ? undoable : redoable).at(-1);
  if (!step) return undefined;
  const updated = step.files.flatMap(({ path, before, after }) => {
    const document = getDocument(path);
    if (!document) return [];
    const [from, to] = direction === 'undo' ? [after, before] : [before, after];
    // The file may have been saved or reloaded since, and then only this step's difference is applied.
    const contents = document.contents === from ? to : rebaseContents(from, to, document.contents);
    const languages =
      contents.languages.length < document.saved.languages.length ? document.saved.languages : undefined;
    return withContents(document, languages ? { ...contents, languages } : contents);
  });
  const moved = { ...step, mergeKey: undefined };
  useDocuments.setState({
    documents: put(updated),
    undoable: direction === 'undo' ? undoable.slice(0, -1) : [...undoable, moved],
    redoable: direction === 'undo' ? [...redoable, moved] : redoable.slice(0, -1),
  });
  return { label: step.label, paths: step.files.map((file) => file.path) };
}
