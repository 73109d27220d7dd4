// A record as one line of 44, 47 or 52 fields (MS-WMLOG 2.2).
import { AsfError } from '../asf/error.js';
import { FIELDS_BY_COUNT, type LogFieldCount } from './fields.js';
import { createLogRecord, logValue, type LogRecord } from './record.js';

/** Stands before a line that is posted to a logging URL. */
export const WEB_LOG_PREFIX = 'MX_STATS_LogLine:';

export function formatLogLine(record: LogRecord, fieldCount: LogFieldCount = 52): string {
  return FIELDS_BY_COUNT[fieldCount].map((field) => logValue(record[field])).join(' ');
}

/** The number of fields decides their meaning. */
export function parseLogLine(line: string): LogRecord {
  const values = line.trim().split(/[ \t]+/);
  if (values[0]?.startsWith(WEB_LOG_PREFIX)) {
    values[0] = values[0].slice(WEB_LOG_PREFIX.length);
    if (values[0] === '') values.shift();
  }
  const count = values.length;
  if (count !== 44 && count !== 47 && count !== 52) {
    throw new AsfError('invalid-log', `a log line has 44, 47 or 52 fields, but this has ${count}`);
  }
  return createLogRecord(Object.fromEntries(FIELDS_BY_COUNT[count].map((field, i) => [field, values[i]])));
}
