import { ChartLine } from 'lucide-react';
import { useCallback, type ReactNode } from 'react';
import { formatBitrate, formatBytes } from '../../core/asf/units.js';
import type { LogStats } from '../../core/log/summary.js';
import { decodeLoosely } from '../../core/net/urls.js';
import { EmptyState } from '../ui/EmptyState.js';
import { trafficApi, useTraffic } from './store.js';
import { TimeChart } from './TimeChart.js';
import { usePolled } from './usePolled.js';

const percent = (fraction: number): string => `${Math.round(fraction * 100)}%`;
const whole = (count: number): string => count.toLocaleString('en');

interface Ranked {
  label: string;
  figure: string;
  requests: number;
  filter: string;
}

function Ranking({ title, none, items }: { title: string; none: string; items: Ranked[] }): ReactNode {
  return (
    <section className="card traffic-ranking">
      <h3>{title}</h3>
      {items.length === 0 && <p className="muted">{none}</p>}
      {items.map(({ label, figure, requests, filter }) => (
        <button
          key={filter}
          type="button"
          title="Show these requests"
          onClick={() => useTraffic.setState({ filter, tab: 'requests' })}
        >
          <span className="truncate">{label}</span>
          <span className="muted numeric">{figure}</span>
          <progress value={requests} max={items[0]!.requests} aria-hidden />
          <span className="numeric">{whole(requests)}</span>
        </button>
      ))}
    </section>
  );
}

function Timelines({ stats: { timeline, slotSeconds } }: { stats: LogStats }): ReactNode {
  const times = timeline.map(({ at }) => at);
  const sums = { hits: 0, judged: 0, saved: 0 };
  const ratios = timeline.map(({ hits, misses }) => {
    [sums.hits, sums.judged] = [sums.hits + hits, sums.judged + hits + misses];
    return sums.judged > 0 ? sums.hits / sums.judged : null;
  });
  const saved = timeline.map(({ bytesSaved }) => (sums.saved += bytesSaved));
  const rates = timeline.map(({ bytes }) => (bytes * 8) / slotSeconds);
  return (
    <>
      <TimeChart
        title="Throughput"
        times={times}
        values={rates}
        color="--series-1"
        format={formatBitrate}
        least={1000}
      />
      <TimeChart
        title="Clients"
        times={times}
        values={timeline.map(({ clients }) => clients)}
        color="--series-4"
        format={whole}
        least={6}
      />
      <TimeChart title="Hit ratio so far" times={times} values={ratios} color="--series-2" format={percent} least={1} />
      <TimeChart
        title="Bytes saved so far"
        times={times}
        values={saved}
        color="--series-3"
        format={formatBytes}
        least={1000}
      />
    </>
  );
}

export function Charts(): ReactNode {
  const { source, filter, sort, generation } = useTraffic();
  const load = useCallback(
    (signal: AbortSignal) => (
      void generation,
      trafficApi.call('stats', { source, filter, sort, paused: false }, signal)
    ),
    [source, filter, sort, generation],
  );
  const { value: stats, error } = usePolled(load, source === 'live' ? 1000 : undefined);
  if (!stats && !error) return null;
  if (!stats?.requests) {
    return (
      <EmptyState icon={ChartLine} title="Nothing to chart">
        {error ??
          (filter
            ? 'No request matches the filter.'
            : 'Throughput, clients and the share of the cache appear here once there is traffic.')}
      </EmptyState>
    );
  }
  const figures = {
    Requests: whole(stats.requests),
    Sent: formatBytes(stats.bytes),
    [stats.connected === undefined ? 'Clients' : 'Clients now']: whole(stats.connected ?? stats.clients),
    'Hit ratio': stats.hitRatio === undefined ? '–' : percent(stats.hitRatio),
    'Saved by the cache': formatBytes(stats.bytesSaved),
    Errors: whole(stats.errors),
  };
  const content = stats.topContent.map(({ path, requests, bytes }) => ({
    label: decodeLoosely(path),
    figure: formatBytes(bytes),
    requests,
    filter: `path="${path}"`,
  }));
  const errors = stats.topErrors.map(({ path, requests, status }) => ({
    label: decodeLoosely(path),
    figure: status,
    requests,
    filter: `status:${status} path="${path}"`,
  }));
  return (
    <div className="scroll padded traffic-charts" tabIndex={0} role="group" aria-label="Charts">
      <dl className="traffic-figures">
        {Object.entries(figures).map(([label, figure]) => (
          <div key={label} className="card">
            <dt className="muted">{label}</dt>
            <dd className="numeric">{figure}</dd>
          </div>
        ))}
      </dl>
      <Timelines stats={stats} />
      <Ranking title="Top content" none="Nothing was served." items={content} />
      <Ranking title="Top errors" none="No request failed." items={errors} />
    </div>
  );
}
