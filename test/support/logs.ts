import { FIELDS_BY_COUNT, type LogFieldCount } from '../../core/log/fields.js';
import { formatLogLine } from '../../core/log/line.js';
import { createLogRecord, logTimestamp, type LogValues } from '../../core/log/record.js';
import { withCacheNote } from '../../core/log/row.js';

/** A second apart from noon on 1 February 2024. Every third is a miss, and every tenth a 404. */
export function sampleRecord(i: number, values: LogValues = {}) {
  const record = createLogRecord({
    ...logTimestamp(new Date(Date.UTC(2024, 1, 1, 12, 0, i))),
    'c-ip': `192.0.2.${(i % 12) + 1}`,
    'cs-uri-stem': `/talks/day%20${i % 7}.wmv`,
    'c-status': i % 10 === 9 ? 404 : 200,
    'cs(User-Agent)': i % 2 ? 'VLC/3.0 LibVLC' : 'NSPlayer/9.0',
    'sc-bytes': (i * 7919) % 100_003,
    's-session-id': i,
    's-content-path': 'http://origin.invalid/a',
    'cs-media-name': 'Café',
    ...values,
  });
  return withCacheNote(record, i % 3 === 0 ? 'miss' : 'hit', i % 3 === 0 ? 'download' : undefined);
}

export function sampleLog(count: number, fieldCount: LogFieldCount = 52) {
  const lines = Array.from({ length: count }, (_, i) => formatLogLine(sampleRecord(i), fieldCount));
  return `#Software: Windows Media Services\n#Fields: ${FIELDS_BY_COUNT[fieldCount].join(' ')}\n${lines.join('\n')}\n`;
}
