// The lines of a W3C log file, one after another.
import { AsfError } from '../asf/error.js';
import { FIELDS_BY_COUNT, LOG_FIELDS, logFieldNamed } from './fields.js';
import { WEB_LOG_PREFIX } from './line.js';
import { createLogRecord, logTimestamp, logValue } from './record.js';
import { cacheNoteOf, type LogRow } from './row.js';

export const MAX_LINE_LENGTH = 128 * 1024;
const MAX_FIELDS = 200;

const EMPTY = createLogRecord({});
const COUNTS = /^(filesize|sc-bytes|c-bytes|avgbandwidth|c-max-bandwidth|[cs]-pkts-.*|s-totalclients)$/;
const MEASURES = /^(c-starttime|x-duration|c-rate|filelength|c-totalbuffertime|c-quality|s-cpu-util)$/;

type Form = [pattern: RegExp, description: string];

function formOf(field: string): Form | undefined {
  if (field === 'date') return [/^\d{4}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])$/, 'a date like 2024-02-01'];
  if (field === 'time') return [/^([01]\d|2[0-3]):[0-5]\d(:[0-6]\d(\.\d+)?)?$/, 'a time like 15:30:00'];
  if (field === 'c-status' || COUNTS.test(field)) return [/^-?\d+$/, 'a whole number'];
  return MEASURES.test(field) ? [/^-?\d+(\.\d+)?$/, 'a number'] : undefined;
}

const FORMS = new Map(LOG_FIELDS.map((field) => [field as string, formOf(field)]));
const bad = (message: string): AsfError => new AsfError('invalid-log', message);

/** A W3C value may be quoted, with spaces inside. */
function splitQuoted(line: string): string[] {
  const values = line.match(/"(?:[^"]|"")*"(?=\s|$)|\S+/g) ?? [];
  return values.map((value) => (/^".*"$/.test(value) ? logValue(value.slice(1, -1).replaceAll('""', '"')) : value));
}

export class LogParser {
  /** Every field that a `#Fields` line has named besides the 52. */
  readonly extraFields = new Set<string>();
  /** The file says that its times are local, but not where. */
  zoneUnknown = false;
  private fields?: readonly string[];
  private date?: string;
  /** Minutes to add to a time to get UTC. */
  private biasMinutes: number;

  /** @param utcOffsetMinutes how far ahead of UTC the times are, where the file does not say */
  constructor(private readonly utcOffsetMinutes?: number) {
    this.biasMinutes = -(utcOffsetMinutes ?? 0);
  }

  /** Undefined for a directive or an empty line. Throws `invalid-log` for a bad one, and can go on after it. */
  parse(given: string): LogRow | undefined {
    if (given.length > MAX_LINE_LENGTH) throw bad(`the line is longer than ${MAX_LINE_LENGTH} characters`);
    let line = given.trim();
    if (line.startsWith(WEB_LOG_PREFIX)) line = line.slice(WEB_LOG_PREFIX.length).trim();
    if (line === '') return undefined;
    if (line.startsWith('#')) return void this.takeDirective(line);
    const values = line.includes('"') ? splitQuoted(line) : line.split(/\t| {2}/.test(line) ? /[ \t]+/ : ' ');
    if (logFieldNamed(values[0]!) && logFieldNamed(values[1] ?? '')) return void this.takeFields(values);
    const fields = this.fields ?? (FIELDS_BY_COUNT[values.length as 44] as readonly string[] | undefined);
    if (fields?.length !== values.length) {
      const expected = fields ? `#Fields names ${fields.length}` : 'a line without #Fields has 44, 47 or 52';
      throw bad(`it has ${values.length} ${values.length === 1 ? 'field' : 'fields'}, but ${expected}`);
    }
    const row: Record<string, string> & typeof EMPTY = { ...EMPTY };
    for (let i = 0; i < fields.length; i++) {
      const [field, value] = [fields[i]!, values[i]!];
      const form = value === '-' ? undefined : FORMS.get(field);
      if (form && !form[0].test(value)) throw bad(`${field} is "${value.slice(0, 40)}", which is not ${form[1]}`);
      row[field] = value;
    }
    const dated = row.date === '-' && this.date && !fields.includes('date') ? { date: this.date } : undefined;
    Object.assign(row, dated);
    return Object.assign(row, this.inUtc(row), 'x-cache' in row ? undefined : cacheNoteOf(row));
  }

  private inUtc({ date, time }: LogRow): ReturnType<typeof logTimestamp> | undefined {
    if (this.biasMinutes === 0 || date === '-' || time === '-') return undefined;
    const moment = Date.parse(`${date}T${time}Z`) + this.biasMinutes * 60_000;
    if (Number.isNaN(moment)) throw bad(`${date} ${time} is not a moment in time`);
    return logTimestamp(new Date(moment));
  }

  private takeDirective(line: string): void {
    const colon = line.indexOf(':');
    const [name, value] = [line.slice(1, colon).trim().toLowerCase(), line.slice(colon + 1).trim()];
    if (name === 'fields') this.takeFields(value.split(/\s+/));
    else if (/^(start-?)?date$/.test(name)) this.date = /^\d{4}-\d\d-\d\d/.exec(value)?.[0];
    else if (name === 'timeformat') this.takeTimeFormat(value);
  }

  private takeTimeFormat(value: string): void {
    const utc = /^(utc|gmt)$/i.test(value);
    const behind = /^local ?\( ?([+-]?\d{1,4}) ?\)$/i.exec(value)?.[1];
    this.biasMinutes = utc ? 0 : Number(behind ?? -(this.utcOffsetMinutes ?? 0));
    this.zoneUnknown ||= !utc && behind === undefined && this.utcOffsetMinutes === undefined;
  }

  /** After a list that makes no sense, no row is taken until the next. */
  private takeFields(names: string[]): void {
    this.fields = [];
    const fields = names.map((name) => logFieldNamed(name) ?? name.toLowerCase());
    const odd = fields.find((field, i) => !/^[a-z][\w().-]{0,63}$/i.test(field) || fields.indexOf(field) < i);
    const extra = new Set([...this.extraFields, ...fields.filter((field) => !FORMS.has(field))]);
    if (extra.size > MAX_FIELDS) throw bad(`the log has more than ${MAX_FIELDS} fields of its own`);
    if (odd !== undefined) throw bad(`#Fields has "${odd.slice(0, 40)}", which is repeated or is not a field name`);
    for (const field of extra) this.extraFields.add(field);
    this.fields = fields;
  }
}
