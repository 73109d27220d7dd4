export { parseClientLog, parseClientLogInfo, serializeClientLog, serializeClientLogInfo } from './binary.js';
export { LOG_FIELD_DESCRIPTIONS, LOG_FIELDS, type LogField, type LogFieldCount } from './fields.js';
export { formatLogLine, parseLogLine } from './line.js';
export { asLogType, createLogRecord, type LogRecord, type LogType, type LogValues } from './record.js';
export { LogWriter, type LogWriterOptions } from './writer.js';
export { formatLogXml, parseLogXml } from './xml.js';
