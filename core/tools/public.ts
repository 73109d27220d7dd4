export { checkFile, checkPaths, type CheckedStream, type CheckOptions, type CheckResult } from './check/check.js';
export type { Finding, FindingCode, Severity, Verdict } from './check/findings.js';
export { formatReport, type ReportFormat } from './check/report.js';
export { convertPaths, type BatchOptions, type BatchResult } from './convert/batch.js';
export { convertFile, planConvert, type ConvertOptions } from './convert/convert.js';
export type {
  ConvertChoices,
  ConvertedStream,
  ConvertFormat,
  ConvertPlan,
  ConvertResult,
  Omission,
} from './convert/types.js';
export {
  cutFile,
  mergeSegments,
  planCut,
  splitFile,
  type CutOptions,
  type CutPlan,
  type CutResult,
  type PlannedSegment,
  type Segment,
  type Segments,
} from './cut.js';
export { joinFiles, planJoin, type JoinOptions, type JoinPlan, type JoinResult } from './join.js';
export type { StreamChoice as KeptStreams } from './keep-streams.js';
export type { WrittenFile } from './output.js';
export { repairFile, type RepairLoss, type RepairOptions, type RepairResult } from './repair.js';
export type { DroppedEvent } from './timed-contents.js';
