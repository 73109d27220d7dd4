// Selecting and editing markers and script commands, which the lanes and the lists both do.
import { create } from 'zustand';
import type { Contents } from '../../core/edit/contents.js';
import { byTime, type Marker, type ScriptCommand } from '../../core/edit/events.js';
import { editDocuments, type OpenDocument } from '../editor/documents.js';
import { showInspectorTab } from '../files/store.js';
import { seek, useTimeline } from '../timeline/store.js';
import { clamp } from '../timeline/viewport.js';

export type EventKind = 'markers' | 'scripts';
export type TimedEvent = Marker | ScriptCommand;

export const NOUNS = { markers: 'marker', scripts: 'script command' };

/** `renaming` asks the list to put the cursor in the selected event's text. */
export const useEventSelection = create<{ id?: number; renaming?: boolean }>(() => ({}));

const ids = new WeakMap<TimedEvent, number>();
let lastId = 0;

/** Stays the same through edits and undo, though the event moves in its list. */
export function idOf(event: TimedEvent): number {
  if (!ids.has(event)) ids.set(event, ++lastId);
  return ids.get(event)!;
}

export function textOf(event: TimedEvent): string {
  return 'name' in event ? event.name : event.argument;
}

export function selectedEvent({ contents }: OpenDocument): { kind: EventKind; event: TimedEvent } | undefined {
  const { id } = useEventSelection.getState();
  for (const kind of ['markers', 'scripts'] as const) {
    const event = eventsOf(contents, kind).find((each) => idOf(each) === id);
    if (event) return { kind, event };
  }
  return undefined;
}

export function eventsOf(contents: Contents, kind: EventKind): readonly TimedEvent[] {
  return contents[kind];
}

export function selectEvent(kind: EventKind, event: TimedEvent, renaming = false): void {
  useEventSelection.setState({ id: idOf(event), renaming });
  showInspectorTab(kind);
}

export function goToEvent(kind: EventKind, event: TimedEvent): void {
  selectEvent(kind, event);
  seek(event.timeMs);
}

function editList(
  document: OpenDocument,
  kind: EventKind,
  verb: string,
  edit: (events: readonly TimedEvent[]) => TimedEvent[],
  mergeKey?: string,
): void {
  editDocuments(
    [document.path],
    `${verb} ${NOUNS[kind]}`,
    (contents) => ({ [kind]: byTime(edit(eventsOf(contents, kind))) }),
    mergeKey,
  );
}

export function withinFile(document: OpenDocument, timeMs: number): number {
  return Math.round(clamp(timeMs, 0, document.endMs ?? Infinity));
}

function unusedMarkerName(markers: readonly Marker[]): string {
  const names = new Set(markers.map((marker) => marker.name));
  let number = markers.length + 1;
  while (names.has(`Marker ${number}`)) number++;
  return `Marker ${number}`;
}

export function addEvent(
  document: OpenDocument,
  kind: EventKind,
  { atMs = useTimeline.getState().playheadMs, rename = false } = {},
): void {
  const timeMs = withinFile(document, atMs);
  const { markers, scripts } = document.contents;
  const event =
    kind === 'markers'
      ? { timeMs, name: unusedMarkerName(markers) }
      : { timeMs, type: scripts.at(-1)?.type || 'CAPTION', argument: '' };
  editList(document, kind, 'Add', (events) => [...events, event]);
  selectEvent(kind, event, rename);
}

export function changeEvent(
  document: OpenDocument,
  kind: EventKind,
  event: TimedEvent,
  change: Partial<Marker & ScriptCommand>,
  merge = false,
): void {
  const id = idOf(event);
  const changed = (old: TimedEvent): TimedEvent => {
    const next = { ...old, ...change };
    ids.set(next, id);
    return next;
  };
  const verb = change.timeMs === undefined ? 'Edit' : 'Move';
  editList(
    document,
    kind,
    verb,
    (events) => events.map((each) => (idOf(each) === id ? changed(each) : each)),
    merge ? `move ${id}` : undefined,
  );
}

export function deleteEvent(document: OpenDocument, kind: EventKind, event: TimedEvent): void {
  const events = eventsOf(document.contents, kind);
  const index = events.indexOf(event);
  const neighbour = events[index + 1] ?? events[index - 1];
  editList(document, kind, 'Delete', (all) => all.filter((each) => idOf(each) !== idOf(event)));
  useEventSelection.setState({ id: neighbour && idOf(neighbour), renaming: false });
}

/** By a frame where the player knows them, else by 10 ms; by a second when `far`. */
export function nudgeEvent(
  document: OpenDocument,
  kind: EventKind,
  event: TimedEvent,
  direction: 1 | -1,
  far: boolean,
): void {
  const near = useTimeline.getState().step?.(event.timeMs, direction) ?? event.timeMs + direction * 10;
  const timeMs = withinFile(document, far ? event.timeMs + direction * 1000 : near);
  changeEvent(document, kind, event, { timeMs }, true);
  seek(timeMs);
}
