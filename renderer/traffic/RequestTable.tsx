import { Activity, FileText, SearchX } from 'lucide-react';
import { useEffect, useRef, useState, type ReactNode } from 'react';
import { countOf } from '../../core/asf/units.js';
import type { NumberedRow } from '../../core/log/table/view.js';
import { CommandButton } from '../app/CommandButton.js';
import { useApp } from '../app/store.js';
import { EmptyState } from '../ui/EmptyState.js';
import { Grid } from '../ui/Grid.js';
import { attempt, isCancellation, sentenceOf } from '../ui/toasts.js';
import { columnFor } from './columns.js';
import { useShownFields } from './ColumnsDialog.js';
import { currentSelection, trafficApi, useTraffic } from './store.js';

interface Page {
  from: number;
  rows: NumberedRow[];
  count: number;
  total: number;
  dropped: number;
  waiting: number;
  selectedAt?: number;
}

/** Rows are fetched in steps of this many, with one step to spare on each side. */
const STEP = 32;

function usePage(from: number | undefined, length: number): { page?: Page; error?: string } {
  const { source, filter, sort, paused, selected, generation, status } = useTraffic();
  const shown = useApp((state) => state.view === 'traffic');
  const [result, setResult] = useState<{ page?: Page; error?: string }>({});
  useEffect(() => {
    if (!shown) return;
    const controller = new AbortController();
    const watch = async (): Promise<void> => {
      const wish = { source, filter, sort, paused, selected, from, length };
      for await (const page of trafficApi.stream('rows', wish, controller.signal)) setResult({ page });
    };
    watch().catch(
      (error: unknown) => controller.signal.aborted || isCancellation(error) || setResult({ error: sentenceOf(error) }),
    );
    return () => controller.abort();
  }, [source, filter, sort, paused, selected, from, length, generation, shown, status.state]);
  return result;
}

function NoRequests({ total }: { total: number }): ReactNode {
  const { source, status, trying } = useTraffic();
  if (total > 0) {
    return (
      <EmptyState icon={SearchX} title="No request matches">
        The filter hides all {countOf(total, 'request')}.
      </EmptyState>
    );
  }
  if (source === 'files') return <EmptyState icon={FileText} title="This log has no records" />;
  const stopped = status.state === 'stopped';
  const actions = (
    <>
      <CommandButton id="traffic.try" variant="primary" disabled={trying} />
      <CommandButton id="traffic.openLogs" />
    </>
  );
  return (
    <EmptyState icon={Activity} title={stopped ? 'The proxy is off' : 'Waiting for a player'} actions={actions}>
      {stopped ? 'Start the proxy and point a player at it.' : 'Point a player at the proxy with the line above.'} Each
      request appears here with what the proxy decided, and why. “Try it” plays the sample twice, to show a miss and
      then a hit.
    </EmptyState>
  );
}

function Footer({ page: { count, total, dropped, waiting } }: { page: Page }): ReactNode {
  const paused = useTraffic((state) => state.paused);
  return (
    <div className="toolbar bottom muted numeric">
      <span>
        {count === total || paused
          ? countOf(count, 'request')
          : `${count.toLocaleString('en')} of ${countOf(total, 'request')}`}
      </span>
      {dropped > 0 && <span>· the oldest {dropped.toLocaleString('en')} are no longer held</span>}
      <span className="spacer" />
      {paused && <span className="warning">Paused, with {waiting.toLocaleString('en')} new</span>}
    </div>
  );
}

export function RequestTable(): ReactNode {
  const { follow, sort, selected } = useTraffic();
  const [fields] = useShownFields();
  const [range, setRange] = useState({ from: 0, length: 4 * STEP });
  const { page, error } = usePage(follow ? undefined : range.from, range.length);
  /** Where the user has just moved to, until a page says where that row stands. */
  const [moved, setMoved] = useState<{ to: number; over?: Page; count: number }>({ to: -1, count: 0 });
  const lastScroll = useRef({ top: 0, height: 0, viewport: 0 });

  if (error) {
    return (
      <EmptyState icon={SearchX} title="These requests cannot be shown">
        {error}
      </EmptyState>
    );
  }
  if (!page) return null;
  const rowAt = (position: number): NumberedRow | undefined => page.rows[position - page.from];

  function select(position: number): void {
    setMoved(({ count }) => ({ to: position, over: page, count: count + 1 }));
    const serial = rowAt(position)?.serial;
    useTraffic.setState({ follow: false, selected: serial ?? selected });
    if (serial !== undefined) return;
    attempt(async () =>
      useTraffic.setState({ selected: await trafficApi.call('serialAt', { ...currentSelection(), position }) }),
    );
  }

  function onRange(first: number, last: number): void {
    const from = Math.max(0, (Math.floor(first / STEP) - 1) * STEP);
    const length = Math.min(12, Math.max(4, Math.ceil((last - first) / STEP) + 3)) * STEP;
    if (from !== range.from || length !== range.length) setRange({ from, length });
  }

  /** Scrolling up leaves the tail. A list that became shorter, or a pane that grew, also scrolls, and does not. */
  function onScroll({ scrollTop: top, scrollHeight: height, clientHeight: viewport }: HTMLElement): void {
    const last = lastScroll.current;
    if (follow && top < last.top && height >= last.height && viewport === last.viewport && top + viewport < height - 4)
      useTraffic.setState({ follow: false });
    lastScroll.current = { top, height, viewport };
  }

  return (
    <div className="pane" onScrollCapture={(event) => onScroll(event.target as HTMLElement)}>
      {page.count === 0 ? (
        <NoRequests total={page.waiting > 0 ? 0 : page.total} />
      ) : (
        <Grid<number>
          label="Requests"
          rows={{ length: page.count, at: (position) => position }}
          columns={fields.map((field) => columnFor(field, (position) => rowAt(position)?.row))}
          activeIndex={moved.over === page ? moved.to : selected === undefined ? -1 : page.selectedAt}
          revealKey={moved.count}
          atEnd={follow}
          onRange={onRange}
          onSelect={select}
          onKeyDown={(event) => event.key === 'Escape' && useTraffic.setState({ selected: undefined })}
          sort={sort && { id: sort.field, descending: sort.descending }}
          onSort={({ id, descending }) => useTraffic.setState({ sort: { field: id, descending }, follow: false })}
        />
      )}
      {page.total > 0 && <Footer page={page} />}
    </div>
  );
}
