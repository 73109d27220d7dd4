export { logFormatter, type LogFormat, type LogFormatter } from './export.js';
export { parseLogQuery, type LogQuery } from './query.js';
export { readLog, type LogBatch, type LogProblem, type ReadLogOptions } from './reader.js';
export type { LogRow } from './row.js';
