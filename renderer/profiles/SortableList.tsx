import { closestCenter, DndContext, PointerSensor, useSensor, useSensors } from '@dnd-kit/core';
import { SortableContext, useSortable, verticalListSortingStrategy } from '@dnd-kit/sortable';
import { GripVertical } from 'lucide-react';
import { useState, type KeyboardEvent, type ReactNode } from 'react';
import './sortable.css';

export interface SortableItem {
  id: string | number;
  /** Names it to a screen reader. */
  name: string;
  content: ReactNode;
  selected?: boolean;
}

function Row({ item, onStep }: { item: SortableItem; onStep(by: number): void }): ReactNode {
  const { listeners, setNodeRef, transform, transition, isDragging } = useSortable({ id: item.id });
  const step = (event: KeyboardEvent): void => {
    const by = { ArrowUp: -1, ArrowDown: 1, Home: -Infinity, End: Infinity }[event.key];
    if (by === undefined) return;
    event.preventDefault();
    onStep(by);
  };
  return (
    <li
      ref={setNodeRef}
      className="row"
      data-dragging={isDragging || undefined}
      data-selected={item.selected || undefined}
      style={{
        translate: transform ? `0 ${transform.y}px` : undefined,
        transition: transition?.replace('transform', 'translate'),
      }}
      {...listeners}
    >
      <button
        type="button"
        className="grip"
        aria-label={`Move ${item.name}`}
        title="Drag, or press ↑ and ↓"
        onKeyDown={step}
      >
        <GripVertical size={14} aria-hidden />
      </button>
      {item.content}
    </li>
  );
}

interface SortableListProps {
  label: string;
  items: SortableItem[];
  onMove(from: number, to: number): void;
}

/** Reordered by dragging a row, or with the arrow keys on its grip. */
export function SortableList({ label, items, onMove }: SortableListProps): ReactNode {
  const sensors = useSensors(useSensor(PointerSensor, { activationConstraint: { distance: 4 } }));
  const [announcement, announce] = useState('');
  const indexOf = (id: string | number): number => items.findIndex((item) => item.id === id);
  const move = (from: number, wanted: number): void => {
    const to = Math.min(items.length - 1, Math.max(0, wanted));
    if (to === from) return;
    onMove(from, to);
    announce(`${items[from]!.name} is now number ${to + 1} of ${items.length}`);
  };
  return (
    <DndContext
      sensors={sensors}
      collisionDetection={closestCenter}
      onDragEnd={({ active, over }) => over && move(indexOf(active.id), indexOf(over.id))}
    >
      <SortableContext items={items} strategy={verticalListSortingStrategy}>
        <ol className="sortable" aria-label={label}>
          {items.map((item, i) => (
            <Row key={item.id} item={item} onStep={(by) => move(i, i + by)} />
          ))}
        </ol>
      </SortableContext>
      <p className="visually-hidden" aria-live="polite">
        {announcement}
      </p>
    </DndContext>
  );
}

export function moved<T>(items: readonly T[], from: number, to: number): T[] {
  return items.toSpliced(from, 1).toSpliced(to, 0, items[from]!);
}
