import { useRef, useState, type KeyboardEvent, type PointerEvent, type ReactNode } from 'react';
import { formatTime } from '../../core/asf/time.js';
import type { LaneProps } from '../app/contributions.js';
import { seek, useTimeline } from '../timeline/store.js';
import { timeAt, xOf } from '../timeline/viewport.js';
import { attempt } from '../ui/toasts.js';
import {
  addEvent,
  changeEvent,
  eventsOf,
  goToEvent,
  idOf,
  NOUNS,
  nudgeEvent,
  selectEvent,
  textOf,
  useEventSelection,
  withinFile,
  type EventKind,
  type TimedEvent,
} from './store.js';

/** Events closer than this on screen are drawn as one; zooming in parts them. */
const LEAST_GAP_PX = 3;
const LABEL_WIDTH_PX = 200;
const LEAST_LABEL_PX = 40;
const DRAG_THRESHOLD_PX = 3;

function labelOf(event: TimedEvent): string {
  return 'type' in event && !/^caption$/i.test(event.type) ? `${event.type} ${event.argument}` : textOf(event);
}

export function EventLane({ document, viewport, kind }: LaneProps & { kind: EventKind }): ReactNode {
  const selectedId = useEventSelection((state) => state.id);
  const [drag, setDrag] = useState<{ id: number; timeMs: number }>();
  const grabbedX = useRef(0);

  // Alt drags freely.
  const snapped = (timeMs: number, free: boolean): number =>
    withinFile(document, free ? timeMs : (useTimeline.getState().snap?.(timeMs) ?? timeMs));

  function onPointer(pointer: PointerEvent<HTMLElement>, event: TimedEvent): void {
    pointer.stopPropagation();
    const element = pointer.currentTarget;
    if (pointer.type === 'pointerdown' && pointer.button === 0) {
      element.setPointerCapture(pointer.pointerId);
      grabbedX.current = pointer.clientX;
      return goToEvent(kind, event);
    }
    const distance = pointer.clientX - grabbedX.current;
    if (!element.hasPointerCapture(pointer.pointerId) || (!drag && Math.abs(distance) < DRAG_THRESHOLD_PX)) return;
    const timeMs = snapped(
      timeAt(viewport, Math.max(0, Math.min(viewport.width, xOf(viewport, event.timeMs) + distance))),
      pointer.altKey,
    );
    if (pointer.type === 'pointerup') attempt(() => changeEvent(document, kind, event, { timeMs }));
    else setDrag({ id: idOf(event), timeMs });
    seek(timeMs);
  }

  function onKeyDown(key: KeyboardEvent, event: TimedEvent): void {
    if (key.key === 'ArrowLeft' || key.key === 'ArrowRight') {
      attempt(() => nudgeEvent(document, kind, event, key.key === 'ArrowLeft' ? -1 : 1, key.shiftKey));
    } else if (key.key === 'Enter') selectEvent(kind, event, true);
    else return;
    key.preventDefault();
  }

  const pins: { event: TimedEvent; timeMs: number; x: number }[] = [];
  for (const event of eventsOf(document.contents, kind)) {
    const timeMs = drag?.id === idOf(event) ? drag.timeMs : event.timeMs;
    const x = Math.min(
      xOf(viewport, timeMs),
      timeMs <= viewport.startMs + viewport.spanMs ? viewport.width - 2 : Infinity,
    );
    const crowded = Math.abs(x - (pins.at(-1)?.x ?? -Infinity)) < LEAST_GAP_PX;
    if (idOf(event) === selectedId || (x > -LABEL_WIDTH_PX && x < viewport.width && !crowded))
      pins.push({ event, timeMs, x });
  }
  const focusable = pins.find(({ event }) => idOf(event) === selectedId) ?? pins[0];

  return (
    <div
      className="event-lane"
      data-kind={kind}
      onDoubleClick={(click) => {
        const atMs = snapped(
          timeAt(viewport, click.clientX - click.currentTarget.getBoundingClientRect().left),
          click.altKey,
        );
        if (click.target === click.currentTarget) attempt(() => addEvent(document, kind, { atMs, rename: true }));
      }}
    >
      {document.contents[kind].length === 0 && <span className="event-hint">Double-click to add a {NOUNS[kind]}</span>}
      {pins.map((pin, i) => {
        const { event, timeMs, x } = pin;
        const selected = idOf(event) === selectedId;
        const room = selected ? LABEL_WIDTH_PX : Math.min(LABEL_WIDTH_PX, (pins[i + 1]?.x ?? Infinity) - x - 2);
        // At the end of the lane the label has no room, unless it points the other way.
        const flipped = viewport.width - x < LEAST_LABEL_PX && x - (pins[i - 1]?.x ?? -Infinity) > 2 * LABEL_WIDTH_PX;
        return (
          <div
            key={idOf(event)}
            className="event-pin"
            role="slider"
            tabIndex={pin === focusable ? 0 : -1}
            aria-label={`${NOUNS[kind]} ${labelOf(event)}`}
            aria-valuemin={0}
            aria-valuemax={viewport.totalMs}
            aria-valuenow={timeMs}
            aria-valuetext={formatTime(timeMs)}
            title={`${formatTime(timeMs)} ${labelOf(event)}`}
            data-selected={selected}
            data-flipped={flipped && x <= viewport.width}
            style={{ left: Math.min(x, viewport.width + 1), maxWidth: Math.max(LEAST_GAP_PX, room) }}
            onPointerDown={(pointer) => onPointer(pointer, event)}
            onPointerMove={(pointer) => onPointer(pointer, event)}
            onPointerUp={(pointer) => onPointer(pointer, event)}
            onLostPointerCapture={() => setDrag(undefined)}
            onFocus={() => selectEvent(kind, event)}
            onDoubleClick={() => selectEvent(kind, event, true)}
            onKeyDown={(key) => onKeyDown(key, event)}
          >
            {room > 24 && labelOf(event) && <span>{drag && selected ? formatTime(timeMs) : labelOf(event)}</span>}
          </div>
        );
      })}
    </div>
  );
}
