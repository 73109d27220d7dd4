// The XML form of a client's log (MS-WMLOG 2.3).
import { AsfError } from '../asf/error.js';
import { escapeXml, parseXml } from '../io/xml.js';
import { FIELDS_BY_COUNT, logFieldNamed, WIRE_NAMES, type LogFieldCount } from './fields.js';
import { formatLogLine, parseLogLine } from './line.js';
import { createLogRecord, logValue, type LogRecord, type LogValues } from './record.js';

/** A proxy's log needs the long form, which alone has its session and its mark. */
export function formatLogXml(
  record: LogRecord,
  fieldCount: LogFieldCount = record['s-proxied'] === '1' ? 52 : 47,
): string {
  const element = (name: string, text: string): string => `<${name}>${escapeXml(text)}</${name}>`;
  const fields = [...FIELDS_BY_COUNT[44], 'cs-url' as const];
  const elements = fields.map((field) => element(WIRE_NAMES[field] ?? field, logValue(record[field])));
  return `<XML>${element('Summary', formatLogLine(record, fieldCount))}${elements.join('')}</XML>`;
}

/** An element wins over the summary line. A connect-time log has an empty summary and only a few elements. */
export function parseLogXml(text: string): LogRecord {
  const root = parseXml(text.replace(/\0/g, '')).documentElement;
  if (root?.nodeName.toUpperCase() !== 'XML') throw new AsfError('invalid-log', 'an XML log starts with <XML>');
  const values: LogValues = {};
  let summary = '';
  for (const node of root.childNodes) {
    const content = node.textContent?.trim() ?? '';
    const field = logFieldNamed(node.nodeName);
    if (field && content !== '') values[field] = content;
    if (node.nodeName.toLowerCase() === 'summary') summary = content;
  }
  return createLogRecord(values, summary === '' ? undefined : parseLogLine(summary));
}
