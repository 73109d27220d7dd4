import {
  createLogRecord,
  formatLogLine,
  formatLogXml,
  parseClientLog,
  parseLogLine,
  parseLogXml,
  serializeClientLog,
} from '../../core/log/public.js';
import { parseRemoteEvent, serializeRemoteEvent } from '../../core/net/remote-event.js';

const log = createLogRecord({
  'c-ip': '10.0.0.1',
  'cs-url': 'mms://host/a?b&c',
  'c-playerversion': '9.0.0.1',
  'c-bytes': 5,
});

function parse(bytes: Buffer) {
  if (bytes.includes(0)) return parseClientLog(bytes);
  if (bytes.includes('\r\n')) return parseRemoteEvent(bytes).log;
  return bytes.includes('<') ? parseLogXml(bytes.toString()) : parseLogLine(bytes.toString());
}

export default {
  seeds: () => [
    Buffer.from(`MX_STATS_LogLine: \t${formatLogLine(log, 47)}`),
    Buffer.from(formatLogXml(log)),
    serializeClientLog(log),
    serializeRemoteEvent({ type: 'log', agent: 'NSPlayer/9.0', log }),
  ],
  run(bytes: Uint8Array) {
    const record = parse(Buffer.from(bytes)) ?? log;
    if (formatLogLine(record).split(/\s/).length !== 52) throw new Error('a client forged a field');
    return [serializeClientLog(record), formatLogXml(record)];
  },
};
