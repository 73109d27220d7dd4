import { Bookmark, Captions, Download, ExternalLink, Plus, Trash2, Upload } from 'lucide-react';
import { useEffect, useRef, type ReactNode } from 'react';
import { formatTime, parseTime } from '../../core/asf/time.js';
import { SCRIPT_TYPES, type Marker, type ScriptCommand } from '../../core/edit/events.js';
import type { DocumentProps } from '../app/contributions.js';
import { shellApi, useApp } from '../app/store.js';
import { Button } from '../ui/Button.js';
import { askToConfirm } from '../ui/Dialog.js';
import { EmptyState } from '../ui/EmptyState.js';
import { Grid, type Column } from '../ui/Grid.js';
import { Menu } from '../ui/Menu.js';
import { TextField } from '../ui/TextField.js';
import { attempt } from '../ui/toasts.js';
import { exportItems, importEvents } from './exchange.js';
import {
  addEvent,
  changeEvent,
  deleteEvent,
  eventsOf,
  goToEvent,
  idOf,
  NOUNS,
  selectEvent,
  textOf,
  useEventSelection,
  type EventKind,
  type TimedEvent,
} from './store.js';

const EMPTY = {
  markers: {
    icon: Bookmark,
    text: 'Markers are the chapters of a file. Press M to add one at the playhead, or import a list.',
  },
  scripts: {
    icon: Captions,
    text: 'Script commands carry captions, links and events. Add one at the playhead, or import SRT or WebVTT.',
  },
};

function webAddressOf(event: TimedEvent): string | undefined {
  const isLink = 'type' in event && /^url$/i.test(event.type) && /^https?:\/\//i.test(event.argument);
  // What follows && names a frame of the player's page.
  const address = isLink ? event.argument.split('&&')[0]! : '';
  return URL.canParse(address) ? new URL(address).href : undefined;
}

async function openAddress(address: string): Promise<void> {
  const message = (
    <>
      <p>This address comes from the file. Open it only if you trust it.</p>
      <code>{address}</code>
    </>
  );
  if (!(await askToConfirm({ title: 'Open this address in your browser?', message, action: 'Open' }))) return;
  if (useApp.getState().isDesktop) await shellApi.call('openExternal', address);
  else window.open(address, '_blank', 'noopener,noreferrer');
}

/** The name or argument, which takes the cursor when a rename is asked for. */
function MainText({
  event,
  label,
  onCommit,
}: {
  event: TimedEvent;
  label: string;
  onCommit(text: string): void;
}): ReactNode {
  const renaming = useEventSelection((state) => state.renaming && state.id === idOf(event));
  const cell = useRef<HTMLSpanElement>(null);
  useEffect(() => {
    if (!renaming) return;
    const input = cell.current?.querySelector<HTMLInputElement>('input, textarea');
    input?.focus();
    input?.select();
    useEventSelection.setState({ renaming: false });
  }, [renaming]);
  const address = webAddressOf(event);
  return (
    <span ref={cell} className="row event-text">
      <TextField
        className="inline"
        aria-label={label}
        title={textOf(event)}
        value={textOf(event)}
        onCommit={onCommit}
      />
      {address && (
        <Button icon={ExternalLink} iconOnly onClick={() => attempt(() => openAddress(address))}>
          Open address
        </Button>
      )}
    </span>
  );
}

export function EventList({ document, kind }: DocumentProps & { kind: EventKind }): ReactNode {
  const selectedId = useEventSelection((state) => state.id);
  const events = eventsOf(document.contents, kind);
  const activeIndex = events.findIndex((event) => idOf(event) === selectedId);
  const active = events[activeIndex];
  const change = (event: TimedEvent, fields: Partial<Marker & ScriptCommand>): void =>
    changeEvent(document, kind, event, fields);
  const textLabel = kind === 'markers' ? 'Name' : 'Argument';

  const time: Column<TimedEvent> = {
    id: 'time',
    label: 'Time',
    width: 98,
    cell: (event) => (
      <TextField
        className="inline numeric"
        aria-label="Time"
        value={formatTime(event.timeMs)}
        onCommit={(text) => change(event, { timeMs: parseTime(text) })}
      />
    ),
  };
  const type: Column<TimedEvent> = {
    id: 'type',
    label: 'Type',
    width: 104,
    cell: (event) =>
      'type' in event && (
        <TextField
          className="inline"
          aria-label="Type"
          list="script-types"
          value={event.type}
          onCommit={(text) => change(event, { type: text.trim() })}
        />
      ),
  };
  const text: Column<TimedEvent> = {
    id: 'text',
    label: textLabel,
    width: 120,
    grow: 1,
    cell: (event) => (
      <MainText
        event={event}
        label={textLabel}
        onCommit={(value) => change(event, kind === 'markers' ? { name: value } : { argument: value })}
      />
    ),
  };

  return (
    <div className="pane">
      <div className="toolbar">
        <Button icon={Plus} onClick={() => attempt(() => addEvent(document, kind, { rename: true }))}>
          Add
        </Button>
        <Button
          icon={Trash2}
          iconOnly
          disabled={!active}
          onClick={() => active && deleteEvent(document, kind, active)}
        >{`Delete ${NOUNS[kind]}`}</Button>
        <span className="spacer" />
        <Button icon={Upload} variant="quiet" onClick={() => attempt(() => importEvents(document, kind))}>
          Import
        </Button>
        <Menu items={() => exportItems(document, kind)}>
          <Button icon={Download} variant="quiet" disabled={events.length === 0}>
            Export
          </Button>
        </Menu>
      </div>
      {events.length === 0 ? (
        <EmptyState
          icon={EMPTY[kind].icon}
          title={kind === 'markers' ? 'No markers' : 'No script commands in the header'}
        >
          {EMPTY[kind].text}
        </EmptyState>
      ) : (
        <Grid
          label={kind === 'markers' ? 'Markers' : 'Script commands'}
          rows={events}
          columns={kind === 'markers' ? [time, text] : [time, type, text]}
          keyOf={idOf}
          activeIndex={activeIndex}
          onSelect={(event) => goToEvent(kind, event)}
          onActivate={(event) => selectEvent(kind, event, true)}
        />
      )}
      <datalist id="script-types">
        {SCRIPT_TYPES.map((each) => (
          <option key={each} value={each} />
        ))}
      </datalist>
    </div>
  );
}
