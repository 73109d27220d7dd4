import { ChevronDown, ChevronUp } from 'lucide-react';
import { useEffect, useEffectEvent, useId, useRef, type KeyboardEvent, type ReactNode } from 'react';
import { ROW_HEIGHT, useRowWindow } from './useRowWindow.js';

export { ROW_HEIGHT };

export interface Column<Row> {
  id: string;
  label: string;
  /** Pixels. With `grow` it is the least, and the column takes that share of the spare width. */
  width: number;
  grow?: number;
  align?: 'end';
  sortable?: boolean;
  /** Keeps the label for screen readers only. */
  unlabelled?: boolean;
  /** Text also becomes the cell's tooltip. */
  cell(row: Row, index: number): ReactNode;
}

export interface Sort {
  id: string;
  descending: boolean;
}

export interface SelectGesture {
  /** Shift: extend from the anchor. */
  range: boolean;
  /** Ctrl or Cmd: add or remove this row. */
  toggle: boolean;
}

interface GridProps<Row> {
  label: string;
  /** An array, or a stand-in for rows that are fetched as they come into view. */
  rows: Pick<readonly Row[], 'length' | 'at'>;
  columns: readonly Column<Row>[];
  keyOf?(row: Row, index: number): string | number;
  /** The row that the arrow keys move from; it is kept in view. */
  activeIndex?: number;
  /** For rows that move by themselves: the active one is then brought into view only when this changes. */
  revealKey?: number;
  /** Keeps the last row in view. */
  atEnd?: boolean;
  /** The rows that are rendered; `to` is not included. */
  onRange?(from: number, to: number): void;
  /** For a multiple selection. By default only the active row is selected. */
  isSelected?(row: Row): boolean;
  onSelect?(row: Row, index: number, gesture: SelectGesture): void;
  /** Enter or a double click. */
  onActivate?(row: Row, index: number): void;
  onKeyDown?(event: KeyboardEvent): void;
  sort?: Sort;
  onSort?(sort: Sort): void;
}

function Heading<Row>({
  column,
  sort,
  onSort,
}: { column: Column<Row> } & Pick<GridProps<Row>, 'sort' | 'onSort'>): ReactNode {
  const { id, label, align, sortable, unlabelled } = column;
  const sorted = sort?.id === id;
  const Arrow = sort?.descending ? ChevronDown : ChevronUp;
  return (
    <div
      role="columnheader"
      className="grid-cell"
      data-align={align}
      aria-sort={sorted ? (sort.descending ? 'descending' : 'ascending') : undefined}
    >
      {sortable ? (
        <button
          type="button"
          className="grid-sort"
          onClick={() => onSort?.({ id, descending: sorted && !sort.descending })}
        >
          {label}
          {sorted && <Arrow size={12} aria-hidden />}
        </button>
      ) : (
        <span className={unlabelled ? 'visually-hidden' : undefined}>{label}</span>
      )}
    </div>
  );
}

/** A table that renders only the rows in view. It fills the `.pane` or dialog that it stands in. */
export function Grid<Row>(props: GridProps<Row>): ReactNode {
  const { label, rows, columns, keyOf, activeIndex = -1, isSelected, onSelect, onActivate, sort, onSort } = props;
  const scroller = useRef<HTMLDivElement>(null);
  const id = useId();
  const { height, from, to, topOf, reveal } = useRowWindow(scroller, rows.length, props.atEnd);
  const revealActive = useEffectEvent(() => activeIndex >= 0 && reveal(activeIndex));
  const revealKey = props.revealKey ?? activeIndex;
  useEffect(() => void revealActive(), [revealKey]);
  const reportRange = useEffectEvent(() => props.onRange?.(from, to));
  useEffect(() => reportRange(), [from, to]);

  function onKeyDown(event: KeyboardEvent): void {
    if (event.target !== event.currentTarget) return;
    props.onKeyDown?.(event);
    if (event.defaultPrevented || event.altKey || !onSelect) return;
    const page = Math.floor(event.currentTarget.clientHeight / ROW_HEIGHT) - 2;
    const steps: Record<string, number> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      End: Infinity,
      Home: -Infinity,
    };
    const step = steps[event.key];
    const index = Math.max(0, Math.min(rows.length - 1, activeIndex + (step ?? 0)));
    const row = rows.at(index);
    if (row === undefined) return;
    if (step !== undefined) onSelect(row, index, { range: event.shiftKey, toggle: false });
    else if (event.key === 'Enter' && onActivate) onActivate(row, index);
    else return;
    event.preventDefault();
  }

  const gridTemplateColumns = columns
    .map(({ width, grow }) => (grow ? `minmax(${width}px, ${grow}fr)` : `${width}px`))
    .join(' ');
  const minWidth = columns.reduce((sum, column) => sum + column.width, 0);
  const items = Array.from({ length: to - from }, (_, i) => from + i);
  return (
    <div
      ref={scroller}
      className="grid"
      role="grid"
      tabIndex={0}
      aria-label={label}
      aria-rowcount={rows.length + 1}
      aria-multiselectable={isSelected !== undefined}
      aria-activedescendant={items.includes(activeIndex) ? `${id}-${activeIndex}` : undefined}
      onKeyDown={onKeyDown}
    >
      <div role="row" aria-rowindex={1} className="grid-row grid-head" style={{ gridTemplateColumns, minWidth }}>
        {columns.map((column) => (
          <Heading key={column.id} column={column} sort={sort} onSort={onSort} />
        ))}
      </div>
      <div
        role={items.length > 0 ? 'rowgroup' : undefined}
        className="grid-body"
        style={{ height, minWidth, overflowY: 'clip' }}
      >
        {items.map((index) => {
          const row = rows.at(index)!;
          return (
            <div
              key={keyOf?.(row, index) ?? index}
              id={`${id}-${index}`}
              role="row"
              aria-rowindex={index + 2}
              aria-selected={onSelect && (isSelected?.(row) ?? index === activeIndex)}
              data-active={index === activeIndex}
              className="grid-row"
              style={{ gridTemplateColumns, top: topOf(index) }}
              onClick={(event) =>
                onSelect?.(row, index, { range: event.shiftKey, toggle: event.ctrlKey || event.metaKey })
              }
              onDoubleClick={(event) => !(event.target instanceof HTMLInputElement) && onActivate?.(row, index)}
            >
              {columns.map((column) => {
                const content = column.cell(row, index);
                return (
                  <div
                    key={column.id}
                    role="gridcell"
                    className="grid-cell"
                    data-align={column.align}
                    title={typeof content === 'string' ? content.slice(0, 1000) : undefined}
                  >
                    {content}
                  </div>
                );
              })}
            </div>
          );
        })}
      </div>
    </div>
  );
}
