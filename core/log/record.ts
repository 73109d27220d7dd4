import { LOG_FIELDS, type LogField } from './fields.js';

/** Every field as it stands in a line: never empty, with no white space, and `-` where there is no value. */
export type LogRecord = Readonly<Record<LogField, string>>;

export type LogValues = Partial<Record<LogField, string | number>>;

/**
 * - `legacy`: network and playback figures together
 * - `streaming`: how a client received the content (the client receive log)
 * - `rendering`: how a client played content from its cache
 * - `proxy`: what a cache proxy sends upstream
 */
export type LogType = 'legacy' | 'streaming' | 'rendering' | 'proxy';

const MAX_VALUE_LENGTH = 2048;
const PLAIN_VALUE = /^[!$-~][!-~]*$/;

/** Makes any text one field: nothing in it can end the field or the line, or pass for a `#` directive. */
export function logValue(value: string | number | undefined): string {
  if (typeof value === 'number' || value === '-') return String(value);
  const text = String(value ?? '').slice(0, MAX_VALUE_LENGTH);
  if (PLAIN_VALUE.test(text)) return text;
  const escaped = text
    .trim()
    .replace(/[\s\p{Cc}\p{Cf}\p{Cs}]/gu, '_')
    .replace(/^["#]/, encodeURIComponent);
  return escaped.slice(0, MAX_VALUE_LENGTH) || '-';
}

// Parsed from JSON, because V8 keeps an object that grew by this many keys as a hash table, which is slow to copy.
const EMPTY_RECORD = JSON.parse(`{${LOG_FIELDS.map((field) => `"${field}":"-"`).join()}}`) as LogRecord;

/** A record of these values, made safe, with the other fields taken from `base` or hyphenated. */
export function createLogRecord(values: LogValues, base: LogRecord = EMPTY_RECORD): LogRecord {
  const record = { ...base };
  let field: LogField;
  for (field in values) {
    const value = values[field];
    if (value !== undefined && Object.hasOwn(record, field)) record[field] = logValue(value);
  }
  return record;
}

/** The `date` and `time` fields, in UTC. */
export function logTimestamp(moment: Date): { date: string; time: string } {
  const text = moment.toISOString();
  return { date: text.slice(0, 10), time: text.slice(11, 19) };
}

function hyphens(...fields: LogField[]): LogValues {
  return Object.fromEntries(fields.map((field) => [field, '-']));
}

const RECEPTION_FIELDS = LOG_FIELDS.slice(LOG_FIELDS.indexOf('c-pkts-received'), LOG_FIELDS.indexOf('c-quality'));

const FIXED_VALUES: Record<LogType, LogValues> = {
  legacy: hyphens('c-dns'),
  streaming: hyphens('c-dns', 'audiocodec', 'videocodec'),
  rendering: {
    ...hyphens('c-dns', 'avgbandwidth', 'transport', 'sc-bytes', 's-pkts-sent', 'c-max-bandwidth', ...RECEPTION_FIELDS),
    protocol: 'Cache',
    'c-quality': 100,
  },
  proxy: {
    ...hyphens('c-dns', 'audiocodec', 'videocodec', 'sc-bytes', 's-pkts-sent'),
    ...hyphens('s-totalclients', 's-cpu-util', 'cs-user-name', 's-content-path'),
    's-proxied': 1,
  },
};

/** Hyphenates or fixes the fields that a type of log prescribes. */
export function asLogType(record: LogRecord, type: LogType): LogRecord {
  return createLogRecord(FIXED_VALUES[type], record);
}

/** Tells the type of a log that a client sent. */
export function logTypeOf(record: LogRecord): LogType {
  if (record.protocol.toLowerCase() === 'cache') return 'rendering';
  if (record.audiocodec !== '-' || record.videocodec !== '-') return 'legacy';
  return record['cs(User-Agent)'].startsWith('WMCacheProxy') ? 'proxy' : 'streaming';
}

/** What only the server knows, or must not take a client's word for. */
const SERVER_FIELDS = new Set<LogField>([
  ...(['c-ip', 'date', 'time', 'c-dns', 'cs-uri-stem', 'filelength', 'filesize', 'avgbandwidth'] as const),
  ...(['protocol', 'transport', 'sc-bytes', 's-pkts-sent', 's-ip', 's-dns', 's-totalclients', 's-cpu-util'] as const),
  ...(['cs-user-name', 's-session-id', 's-content-path', 's-proxied'] as const),
]);

/** Adds to a server's record of a play what the client reported about it. */
export function mergeClientLog(server: LogRecord, client: LogRecord): LogRecord {
  const reported = LOG_FIELDS.filter((field) => !SERVER_FIELDS.has(field) && client[field] !== '-');
  return createLogRecord(Object.fromEntries(reported.map((field) => [field, client[field]])), server);
}
