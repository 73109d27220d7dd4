// Sums records up: totals, the cache's share, top content, errors and the course over time.
import { isServedFromCache } from './row.js';

export interface Tally {
  requests: number;
  bytes: number;
}

export interface TimeSlot extends Tally {
  /** Milliseconds since 1970. */
  at: number;
  hits: number;
  misses: number;
  bytesSaved: number;
  /** The most that were connected at once. */
  clients: number;
}

export interface LogStats extends Tally {
  /** Different client addresses. */
  clients: number;
  /** Requests with a status of 400 or more, except those whose client simply left. */
  errors: number;
  hits: number;
  misses: number;
  /** Undefined for a log that no proxy of ours wrote. */
  hitRatio?: number;
  bytesSaved: number;
  /** The earliest and latest record, as ISO 8601. */
  from?: string;
  to?: string;
  statuses: Record<string, number>;
  topContent: (Tally & { path: string })[];
  topErrors: { status: string; path: string; requests: number }[];
  slotSeconds: number;
  timeline: TimeSlot[];
  /** There were too many different paths or clients to count each. The totals are exact all the same. */
  approximate: boolean;
}

const MAX_SLOTS = 240;
const MAX_KEYS = 200_000;
const TOP = 10;

/** The open players close their connection to stop, which is logged as 408. */
const isError = (status: string): boolean => Number(status) >= 400 && status !== '408';
const countIn = (value: string): number => Math.max(0, Number(value) || 0);
const emptySlot = (at: number): TimeSlot => ({
  at,
  requests: 0,
  bytes: 0,
  hits: 0,
  misses: 0,
  bytesSaved: 0,
  clients: 0,
});

function addSlot(sum: TimeSlot, part: TimeSlot): void {
  sum.requests += part.requests;
  sum.bytes += part.bytes;
  sum.hits += part.hits;
  sum.misses += part.misses;
  sum.bytesSaved += part.bytesSaved;
  sum.clients = Math.max(sum.clients, part.clients);
}

function topOf(tallies: Map<string, Tally>): [string, Tally][] {
  return [...tallies].sort(([, a], [, b]) => b.requests - a.requests || b.bytes - a.bytes).slice(0, TOP);
}

export class LogSummary {
  private readonly total = emptySlot(0);
  private readonly tallies = {
    statuses: new Map<string, Tally>(),
    content: new Map<string, Tally>(),
    errors: new Map<string, Tally>(),
    clients: new Map<string, Tally>(),
  };
  private slots = new Map<number, TimeSlot>();
  private slotMs = 1000;
  private first = Infinity;
  private last = -Infinity;
  private approximate = false;

  add(valueOf: (field: string) => string): void {
    const [status, path, verdict, client] = [
      valueOf('c-status'),
      valueOf('cs-uri-stem'),
      valueOf('x-cache'),
      valueOf('c-ip'),
    ];
    const bytes = countIn(valueOf('sc-bytes') === '-' ? valueOf('c-bytes') : valueOf('sc-bytes'));
    const hit = isServedFromCache(verdict);
    const slot: TimeSlot = {
      at: Date.parse(`${valueOf('date')}T${valueOf('time')}Z`),
      requests: 1,
      bytes,
      hits: Number(hit),
      misses: Number(!hit && verdict !== '-'),
      bytesSaved: hit ? bytes : 0,
      clients: countIn(valueOf('s-totalclients')),
    };
    addSlot(this.total, slot);
    this.count('statuses', status, slot);
    if (client !== '-') this.count('clients', client, slot);
    if (isError(status)) this.count('errors', `${status} ${path}`, slot);
    else this.count('content', path, slot);
    if (!Number.isNaN(slot.at)) this.place([slot], slot.at, slot.at);
  }

  merge(other: LogSummary): void {
    addSlot(this.total, other.total);
    this.approximate ||= other.approximate;
    for (const kind of ['statuses', 'content', 'errors', 'clients'] as const) {
      for (const [key, tally] of other.tallies[kind]) this.count(kind, key, tally);
    }
    if (other.slots.size > 0) this.place(other.slots.values(), other.first, other.last);
  }

  result(): LogStats {
    const { requests, bytes, hits, misses, bytesSaved } = this.total;
    const { statuses, content, errors, clients } = this.tallies;
    const timeline: TimeSlot[] = [];
    for (let at = this.startOf(this.first); at <= this.last; at += this.slotMs)
      timeline.push(this.slots.get(at) ?? emptySlot(at));
    const failed = [...statuses].filter(([status]) => isError(status));
    return {
      ...{ requests, bytes, clients: clients.size, hits, misses, bytesSaved },
      errors: failed.reduce((sum, [, tally]) => sum + tally.requests, 0),
      hitRatio: hits + misses > 0 ? hits / (hits + misses) : undefined,
      ...(timeline.length > 0 && { from: new Date(this.first).toISOString(), to: new Date(this.last).toISOString() }),
      statuses: Object.fromEntries([...statuses].map(([status, tally]) => [status, tally.requests])),
      topContent: topOf(content).map(([path, tally]) => ({ path, ...tally })),
      topErrors: topOf(errors).map(([key, tally]) => ({
        status: key.slice(0, key.indexOf(' ')),
        path: key.slice(key.indexOf(' ') + 1),
        requests: tally.requests,
      })),
      slotSeconds: this.slotMs / 1000,
      timeline,
      approximate: this.approximate,
    };
  }

  private count(kind: keyof LogSummary['tallies'], key: string, { requests, bytes }: Tally): void {
    const tallies = this.tallies[kind];
    const tally = tallies.get(key);
    if (tally) [tally.requests, tally.bytes] = [tally.requests + requests, tally.bytes + bytes];
    // A key that is a slice of its line would keep all that was read with it in memory.
    else if (tallies.size < MAX_KEYS) tallies.set(structuredClone(key), { requests, bytes });
    else this.approximate = true;
  }

  private startOf(at: number): number {
    return Math.floor(at / this.slotMs) * this.slotMs;
  }

  /** Slots double in length as the span grows, so there are never many. */
  private place(slots: Iterable<TimeSlot>, first: number, last: number): void {
    [this.first, this.last] = [Math.min(this.first, first), Math.max(this.last, last)];
    if (this.last - this.first > MAX_SLOTS * this.slotMs) {
      while (this.last - this.first > MAX_SLOTS * this.slotMs) this.slotMs *= 2;
      const finer = this.slots;
      this.slots = new Map();
      this.place(finer.values(), first, last);
    }
    for (const slot of slots) {
      const at = this.startOf(slot.at);
      addSlot(this.slots.get(at) ?? this.slots.set(at, emptySlot(at)).get(at)!, slot);
    }
  }
}
