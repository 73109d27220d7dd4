import { BookmarkPlus } from 'lucide-react';
import { CommandButton } from '../app/CommandButton.js';
import type { Command, Contribution } from '../app/contributions.js';
import type { OpenDocument } from '../editor/documents.js';
import { currentDocument } from '../files/store.js';
import { EventLane } from './EventLane.js';
import { EventList } from './EventList.js';
import './events.css';
import {
  addEvent,
  deleteEvent,
  nudgeEvent,
  selectedEvent,
  selectEvent,
  type EventKind,
  type TimedEvent,
} from './store.js';

const common = { view: 'files', menu: 'Edit', group: 'Markers and script commands' } as const;

function onFile(id: string, label: string, keys: string[], run: (document: OpenDocument) => void): Command {
  return {
    ...common,
    id: `events.${id}`,
    label,
    keys,
    enabled: () => !!currentDocument(),
    run: () => run(currentDocument()!),
  };
}

function onSelected(
  id: string,
  label: string,
  keys: string[],
  run: (document: OpenDocument, kind: EventKind, event: TimedEvent) => void,
): Command {
  const command = onFile(id, label, keys, (document) => {
    const { kind, event } = selectedEvent(document)!;
    run(document, kind, event);
  });
  return { ...command, enabled: () => !!currentDocument() && !!selectedEvent(currentDocument()!) };
}

export default {
  inspectorTabs: [
    {
      id: 'markers',
      label: 'Markers',
      order: 20,
      count: (document) => document.contents.markers.length,
      component: (props) => <EventList {...props} kind="markers" />,
    },
    {
      id: 'scripts',
      label: 'Scripts',
      order: 30,
      count: (document) => document.contents.scripts.length,
      component: (props) => <EventList {...props} kind="scripts" />,
    },
  ],
  lanes: [
    {
      id: 'markers',
      label: 'Markers',
      order: 60,
      height: 26,
      component: (props) => <EventLane {...props} kind="markers" />,
    },
    {
      id: 'scripts',
      label: 'Scripts',
      order: 70,
      height: 26,
      component: (props) => <EventLane {...props} kind="scripts" />,
    },
  ],
  timelineTools: [() => <CommandButton id="events.addMarker" iconOnly />],
  commands: [
    { ...onFile('addMarker', 'Add marker', ['M'], (document) => addEvent(document, 'markers')), icon: BookmarkPlus },
    onFile('addScript', 'Add script command', ['C'], (document) => addEvent(document, 'scripts', { rename: true })),
    onSelected('rename', 'Rename', ['F2'], (_, kind, event) => selectEvent(kind, event, true)),
    onSelected('delete', 'Delete', ['Delete', 'Backspace'], deleteEvent),
    onSelected('earlier', 'Nudge earlier', ['Alt+ArrowLeft'], (...target) => nudgeEvent(...target, -1, false)),
    onSelected('later', 'Nudge later', ['Alt+ArrowRight'], (...target) => nudgeEvent(...target, 1, false)),
    onSelected('muchEarlier', 'Nudge a second earlier', ['Alt+Shift+ArrowLeft'], (...target) =>
      nudgeEvent(...target, -1, true),
    ),
    onSelected('muchLater', 'Nudge a second later', ['Alt+Shift+ArrowRight'], (...target) =>
      nudgeEvent(...target, 1, true),
    ),
  ],
} satisfies Contribution;
