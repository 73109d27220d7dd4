// A record as it is read from a log file, which may have more columns than the 52.
import type { LogRecord } from './record.js';

export type LogRow = LogRecord & Readonly<Record<string, string | undefined>>;

/** The proxy's verdict and policy. They travel behind a `#` in `s-content-path`, so its log keeps to the 52 fields. */
export const CACHE_FIELDS = ['x-cache', 'x-policy'] as const;

const CACHE_NOTE = /#cache=([\w-]+)(?:;policy=([\w-]+))?$/;
/** Leaves the note room within the longest value that a field may have. */
const MAX_NOTED_PATH = 2000;

export function withCacheNote(record: LogRecord, cache?: string, policy?: string): LogRecord {
  if (!cache && !policy) return record;
  const path = record['s-content-path'].slice(0, MAX_NOTED_PATH);
  return { ...record, 's-content-path': `${path}#cache=${cache ?? '-'}${policy ? `;policy=${policy}` : ''}` };
}

export function cacheNoteOf(record: LogRecord): Record<(typeof CACHE_FIELDS)[number], string> | undefined {
  const note = CACHE_NOTE.exec(record['s-content-path']);
  return note ? { 'x-cache': note[1]!, 'x-policy': note[2] ?? '-' } : undefined;
}

export function valueIn(row: LogRow, field: string): string {
  const value = row[field];
  return typeof value === 'string' ? value : '-';
}

/** Whether a verdict means that the origin did not have to send the content. */
export function isServedFromCache(verdict: string): boolean {
  return /^(hit|revalidated|shared|stale)$/i.test(verdict);
}
