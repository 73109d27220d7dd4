// The results of checking many files, as a table, as lines of JSON or as a page. Pure.
import { formatTime } from '../../asf/time.js';
import { formatBytes } from '../../asf/units.js';
import { csvFile } from '../../io/csv.js';
import type { CheckedStream, CheckResult } from './check.js';
import type { Finding, Place } from './findings.js';

export const REPORT_FORMATS = ['html', 'csv', 'json'] as const;
export type ReportFormat = (typeof REPORT_FORMATS)[number];

const REPORT_VERSION = 1;

export function showPlace({ timeMs, stream, offset }: Place): string {
  const parts = [
    timeMs !== undefined && formatTime(timeMs),
    stream !== undefined && `stream ${stream}`,
    offset !== undefined && `byte ${offset.toLocaleString('en')}`,
  ];
  return parts.filter(Boolean).join(', ');
}

export const VERDICT_WORDS = { damaged: 'damaged', warnings: 'plays, with warnings', healthy: 'healthy' };

export function summarizeVerdicts(results: readonly Pick<CheckResult, 'verdict'>[]): string {
  const count = (verdict: string): number => results.filter((result) => result.verdict === verdict).length;
  return `${count('healthy')} healthy, ${count('warnings')} with warnings, ${count('damaged')} damaged`;
}

export function jsonLine(result: CheckResult): string {
  return `${JSON.stringify({ version: REPORT_VERSION, ...result })}\n`;
}

/** One row a stream, so that hashes can be sorted and compared. */
function csvReport(results: readonly CheckResult[]): string {
  const fileColumns = ['path', 'verdict', 'size', 'durationMs', 'writer'] as const;
  const streamColumns = ['number', 'type', 'codec', 'codecId', 'codecVersion', 'samples', 'bytes', 'sha256'] as const;
  const rows = results.flatMap((result) =>
    (result.streams.length > 0 ? result.streams : [undefined]).map((stream) => [
      ...fileColumns.map((column) => String(result[column] ?? '')),
      ...streamColumns.map((column) => String(stream?.[column] ?? '')),
      [...new Set(result.findings.map((finding) => finding.code))].join(' '),
      result.findings.map(({ severity, message }) => `${severity}: ${message}`).join(' '),
    ]),
  );
  return csvFile([[...fileColumns, 'stream', ...streamColumns.slice(1), 'codes', 'findings'], ...rows]);
}

const escape = (text: string): string => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

const STYLE = `
:root { color-scheme: light dark; font: 14px/1.45 system-ui, sans-serif }
body { max-width: 70rem; margin: 2rem auto; padding: 0 1rem }
section { padding: 0.8rem 0; border-top: 1px solid #8886 }
h2 { margin: 0; font-size: 1rem; overflow-wrap: anywhere }
p, ul { margin: 0.3rem 0 } small { opacity: 0.8 } code { font-size: 0.85em; overflow-wrap: anywhere }
th, td { padding: 0.1rem 1rem 0.1rem 0; text-align: left; vertical-align: top }
.damaged, .error { color: light-dark(#b9281f, #ff8f87) } .healthy { color: light-dark(#17703c, #6ad095) }
.warnings, .warning { color: light-dark(#855700, #f0c060) }`;

function findingItem(finding: Finding): string {
  const { severity, message, effect, mendable } = finding;
  const details = [showPlace(finding), effect, mendable ? 'Repair mends it.' : 'Repair cannot mend it.'].filter(
    Boolean,
  );
  return `<li><b class="${severity}">${severity}</b> ${escape(message)}<br><small>${escape(details.join(' · '))}</small></li>`;
}

function streamRow({ number, codec, codecVersion = '', samples, sha256 = '' }: CheckedStream): string {
  const cells = [String(number), codec, codecVersion, samples.toLocaleString('en')].map(escape);
  return `<tr><td>${cells.join('</td><td>')}</td><td><code>${sha256}</code></td></tr>`;
}

function fileSection({ path, verdict, size, durationMs, writer, streams, findings }: CheckResult): string {
  const facts = [size !== undefined && formatBytes(size), durationMs !== undefined && formatTime(durationMs), writer];
  const head = '<tr><th>Stream</th><th>Codec</th><th>Version</th><th>Samples</th><th>SHA-256</th></tr>';
  return [
    `<section><h2><span class="${verdict}">${verdict}</span> ${escape(path)}</h2>`,
    `<p>${escape(facts.filter(Boolean).join(' · '))}</p>`,
    findings.length > 0 ? `<ul>${findings.map(findingItem).join('')}</ul>` : '',
    streams.length > 0 ? `<table>${head}${streams.map(streamRow).join('')}</table>` : '',
    '</section>\n',
  ].join('');
}

function htmlReport(results: readonly CheckResult[]): string {
  const worstFirst = ['damaged', 'warnings', 'healthy'].flatMap((verdict) =>
    results.filter((each) => each.verdict === verdict),
  );
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="generator" content="ASF Workbench check report ${REPORT_VERSION}">
<title>Check report</title><style>${STYLE}</style></head>
<body><main><h1>Check report</h1><p>${summarizeVerdicts(results)}</p>
${worstFirst.map(fileSection).join('')}</main></body></html>
`;
}

export function formatReport(results: readonly CheckResult[], format: ReportFormat): string {
  return format === 'json' ? results.map(jsonLine).join('') : (format === 'csv' ? csvReport : htmlReport)(results);
}
