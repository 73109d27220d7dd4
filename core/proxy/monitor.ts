// Keeps what the Traffic view shows of a running proxy: a table of requests, their details, and a meter.
import { logValue } from '../log/record.js';
import { isServedFromCache, type LogRow } from '../log/row.js';
import type { TimeSlot } from '../log/summary.js';
import { LogTable } from '../log/table/table.js';
import type { ClientStatus } from '../net/server/model.js';
import type { RequestDetail, RequestReport } from './model.js';

export type Totals = Omit<TimeSlot, 'at'>;

interface Tracked {
  serial: number;
  /** What the meter has already counted. */
  bytes: number;
  counted: boolean;
}

/** These exist only while the traffic is live, and are not in its log. */
export const LIVE_FIELDS = ['x-state', 'x-error'];
const MAX_DETAILS = 10_000;
const METER_SECONDS = 600;

const noTotals = (): Totals => ({ requests: 0, bytes: 0, hits: 0, misses: 0, bytesSaved: 0, clients: 0 });

export class TrafficMonitor {
  readonly table = new LogTable();
  /** One for each second, oldest first. */
  timeline: TimeSlot[] = [];
  totals = noTotals();
  private second = noTotals();
  private readonly tracked = new WeakMap<RequestReport, Tracked>();
  private readonly changed = new Set<RequestReport>();
  private readonly active = new Set<RequestReport>();
  /** By serial number, oldest first. */
  private readonly reports = new Map<number, RequestReport>();

  /** Cheap, because the proxy calls it three times a request. The table follows at the next `flush`. */
  readonly notice = (report: RequestReport): void => void this.changed.add(report);

  flush(): void {
    for (const report of this.changed) {
      if (report.ended) this.active.delete(report);
      else this.active.add(report);
      this.update(report, report.bytesSent);
    }
    this.changed.clear();
  }

  /** Called once a second. */
  tick(clients: readonly ClientStatus[]): void {
    this.flush();
    const sent = new Map(clients.map(({ id, bytesSent }) => [id, bytesSent]));
    for (const report of this.active) {
      const bytes = sent.get(report.clientId) ?? 0;
      if (bytes > (this.tracked.get(report)?.bytes ?? 0)) this.update(report, bytes);
    }
    this.totals.clients = clients.length;
    this.timeline = [
      ...this.timeline.slice(1 - METER_SECONDS),
      { ...this.second, at: Date.now(), clients: clients.length },
    ];
    this.second = noTotals();
  }

  /** Undefined for all but the latest requests. */
  detail(serial: number): (RequestDetail & { clientId?: number }) | undefined {
    const report =
      this.reports.get(serial) ?? [...this.active].find((each) => this.tracked.get(each)?.serial === serial);
    return report && { ...report.detail(), clientId: report.ended ? undefined : report.clientId };
  }

  /** Requests that are under way stay. */
  clear(): void {
    this.flush();
    this.table.clear();
    this.reports.clear();
    [this.timeline, this.totals] = [[], { ...noTotals(), clients: this.totals.clients }];
    for (const report of this.active) {
      const tracked = this.tracked.get(report)!;
      tracked.serial = this.table.append(rowOf(report, tracked.bytes));
    }
  }

  private update(report: RequestReport, bytesSent: number): void {
    let tracked = this.tracked.get(report);
    const bytes = Math.max(bytesSent, tracked?.bytes ?? 0);
    const row = rowOf(report, bytes);
    if (tracked) this.table.replace(tracked.serial, row);
    else {
      this.tracked.set(report, (tracked = { serial: this.table.append(row), bytes: 0, counted: false }));
      this.reports.set(tracked.serial, report).delete(tracked.serial - MAX_DETAILS);
    }
    const hit = isServedFromCache(report.cache ?? '');
    const counts = !tracked.counted && (report.ended || report.cache !== undefined);
    for (const totals of [this.totals, this.second]) {
      totals.bytes += bytes - tracked.bytes;
      if (hit) totals.bytesSaved += bytes - tracked.bytes;
      if (counts) totals.requests++;
      if (counts && report.cache) totals[hit ? 'hits' : 'misses']++;
    }
    [tracked.bytes, tracked.counted] = [bytes, tracked.counted || counts];
  }
}

function rowOf(report: RequestReport, bytes: number): LogRow {
  return {
    ...report.record(),
    'sc-bytes': String(bytes),
    'x-cache': report.cache ?? '-',
    'x-policy': report.policy ?? '-',
    'x-state': report.ended ? 'done' : 'active',
    'x-error': logValue(report.error),
  };
}
