// The filter language: `c-status:404 cache:miss -agent:vlc bytes>1000000 "free text"`.
import { AsfError } from '../asf/error.js';
import { LOG_FIELDS, logFieldNamed } from './fields.js';
import { globMatcher } from './glob.js';
import { CACHE_FIELDS, valueIn, type LogRow } from './row.js';

export interface QueryTerm {
  /** Undefined for free text, which any field may hold. */
  field?: string;
  negated: boolean;
  /** Set for free text that is a plain part of a value, in lower case. */
  needle?: string;
  test(value: string): boolean;
}

export interface LogQuery {
  /** All of them must hold. */
  readonly terms: readonly QueryTerm[];
  matches(row: LogRow): boolean;
}

export const FIELD_ALIASES: Readonly<Record<string, string>> = {
  cache: 'x-cache',
  policy: 'x-policy',
  state: 'x-state',
  status: 'c-status',
  client: 'c-ip',
  agent: 'cs(User-Agent)',
  path: 'cs-uri-stem',
  url: 'cs-url',
  bytes: 'sc-bytes',
  duration: 'x-duration',
};

const MAX_QUERY_LENGTH = 2000;
/** In these, `:` looks for a part of the value. Elsewhere it wants all of it, so 10.0.0.1 does not find 10.0.0.10. */
const WORDY_FIELDS = /uri|url|agent|referer|path|name|codec|hostexe$|c-os$|dns|error|playerid/i;
const TOKEN = /(?:"[^"]*"?|[^\s"])+/g;
const FIELD_TERM = /^([a-z][\w().-]*)(:?[<>]=?|!=|[:=])(?!\/\/)(.*)$/is;
const NUMBER = /^-?\d+(\.\d+)?$/;
const MULTIPLES: Record<string, number> = { k: 1e3, m: 1e6, g: 1e9 };

const invalid = (message: string): AsfError => new AsfError('invalid-query', message);

/** A log has `_` or `%20` where people type a space. */
export function foldText(text: string): string {
  const lower = text.toLowerCase();
  if (!lower.includes('%')) return lower.replaceAll(' ', '_');
  const decode = (run: string): string => {
    try {
      return decodeURIComponent(run).toLowerCase();
    } catch {
      return run;
    }
  };
  return lower.replace(/(%[\da-f]{2})+/g, decode).replaceAll(' ', '_');
}

function comparison(field: string, operator: string, text: string): QueryTerm['test'] {
  const holds = (sign: number): boolean => (sign === 0 ? operator.endsWith('=') : sign > 0 === operator.includes('>'));
  if (field === 'date' || field === 'time') {
    if (!/^(\d{4}(-\d\d){0,2}|\d\d(:\d\d){0,2})$/.test(text))
      throw invalid(`write ${field} like ${field === 'date' ? '2024-02-01' : '15:30'}`);
    return (value) => value !== '-' && holds(value.startsWith(text) ? 0 : value > text ? 1 : -1);
  }
  const [, digits = '', multiple = ''] = /^(.*?)([kmg]?)b?$/i.exec(text) ?? [];
  if (!NUMBER.test(digits)) throw invalid(`${field} can be compared only with a number, not "${text}"`);
  const limit = Number(digits) * (MULTIPLES[multiple.toLowerCase()] ?? 1);
  return (value) => NUMBER.test(value) && holds(Number(value) - limit);
}

function matcher(field: string, exact: boolean, text: string): QueryTerm['test'] {
  const wanted = foldText(field === 'c-status' ? text.replace(/(?<=^\d)xx$/i, '*') : text);
  const partial = !exact && WORDY_FIELDS.test(field) && !wanted.includes('*') && wanted !== '-';
  const prefix = !exact && (field === 'date' || field === 'time');
  const matches = globMatcher(partial ? `*${wanted}*` : prefix ? `${wanted}*` : wanted);
  return (value) => matches(foldText(value));
}

function termOf(token: string): QueryTerm {
  const negated = token.length > 1 && token.startsWith('-');
  const body = negated ? token.slice(1) : token;
  const [, name, operator = '', rest = ''] = FIELD_TERM.exec(body) ?? [];
  if (name === undefined) {
    const needle = foldText(body.replaceAll('"', ''));
    const matches = globMatcher(`*${needle}*`);
    return { negated, needle: needle.includes('*') ? undefined : needle, test: (value) => matches(foldText(value)) };
  }
  const lower = name.toLowerCase();
  const field = logFieldNamed(name) ?? (Object.hasOwn(FIELD_ALIASES, lower) ? FIELD_ALIASES[lower]! : lower);
  const choices = (rest.match(/(?:"[^"]*"?|[^,"])+/g) ?? []).map((choice) => choice.replaceAll('"', ''));
  if (choices.length === 0) throw invalid(`"${body}" needs a value`);
  if (/[<>]/.test(operator)) return { field, negated, test: comparison(field, operator, choices.join(',')) };
  const tests = choices.map((choice) => matcher(field, operator !== ':', choice));
  return { field, negated: negated !== (operator === '!='), test: (value) => tests.some((test) => test(value)) };
}

export function parseLogQuery(text: string): LogQuery {
  if (text.length > MAX_QUERY_LENGTH) throw invalid(`a filter may have up to ${MAX_QUERY_LENGTH} characters`);
  const terms = (text.replace(/[“”]/g, '"').match(TOKEN) ?? []).map(termOf);
  const holds = ({ field, test }: QueryTerm, row: LogRow): boolean =>
    field === undefined ? Object.values(row).some((value) => test(value ?? '-')) : test(valueIn(row, field));
  return { terms, matches: (row) => terms.every((term) => holds(term, row) !== term.negated) };
}

/** Throws for a field that neither the 52 nor a log's own columns have, which is a slip more often than a wish. */
export function checkQueryFields({ terms }: LogQuery, extraFields: readonly string[]): void {
  const known: string[] = [...LOG_FIELDS, ...CACHE_FIELDS, ...extraFields];
  const unknown = terms.find(({ field }) => field !== undefined && !known.includes(field))?.field;
  if (unknown === undefined) return;
  const starts = [0, 1, 2].map((cut) => unknown.slice(0, Math.max(4, unknown.length - cut)));
  const [near] = starts.flatMap((start) => known.filter((field) => field.toLowerCase().includes(start)));
  throw invalid(`there is no field "${unknown}"; ${near ? `you may mean ${near}` : 'put text with a colon in quotes'}`);
}
