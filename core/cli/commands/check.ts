import path from 'node:path';
import { writeOutput } from '../../io/output.js';
import { checkPaths, type CheckResult } from '../../tools/check/check.js';
import {
  formatReport,
  jsonLine,
  REPORT_FORMATS,
  showPlace,
  summarizeVerdicts,
  VERDICT_WORDS,
} from '../../tools/check/report.js';
import { defineCommand, jsonFlag, outputFlags, usageError } from '../command.js';
import { terminalProgress } from '../reading.js';
import { print, showProgress, warn } from '../terminal.js';

function printResult({ path: file, verdict, findings, streams }: CheckResult): void {
  print(`${file}: ${VERDICT_WORDS[verdict]}`);
  for (const finding of findings) {
    const place = showPlace(finding);
    print(`  ${finding.severity} ${finding.code}${place && ` (${place})`}: ${finding.message}`);
    print(`    ${finding.effect} ${finding.mendable ? '"asfw repair" mends it.' : 'It cannot be mended.'}`);
  }
  for (const { number, sha256 } of streams) if (sha256) print(`  stream ${number}: sha256 ${sha256}`);
}

export default defineCommand({
  summary: 'Finds faults in files and folders; exits with 1 when a file is damaged',
  operands: 'PATH...',
  flags: {
    ...jsonFlag,
    csv: { help: 'print a table, one row a stream' },
    html: { help: 'print a report as a page' },
    ...outputFlags,
    output: { ...outputFlags.output, help: 'write the report to a .html, .csv or .json file' },
    decode: { help: 'also decode all sound and pictures' },
    hash: { help: 'give each stream’s SHA-256, as the reports do' },
    'no-hash': { help: 'leave the hashes out of a report, which is faster' },
  },
  async run(paths, flags) {
    const [printed, other] = REPORT_FORMATS.filter((format) => flags[format]);
    if (other) throw usageError('choose one of --json, --csv and --html');
    const { output, force, decode } = flags;
    const suffix = path
      .extname(output ?? '')
      .slice(1)
      .toLowerCase();
    const format = printed ?? REPORT_FORMATS.find((each) => each === suffix);
    if (output !== undefined && !format) throw usageError('-o must end in .html, .csv or .json');
    const hashes = flags.hash || (format !== undefined && !flags['no-hash']);
    const results: CheckResult[] = [];
    for await (const result of checkPaths(paths, { decode, hashes, ...terminalProgress('checking') })) {
      showProgress('');
      results.push(result);
      if (result.verdict === 'damaged') process.exitCode = 1;
      const [first] = result.findings;
      if (first?.code === 'unreadable') warn(first.message, result.path);
      if (output === undefined && format === 'json') process.stdout.write(jsonLine(result));
      else if (!format && first?.code !== 'unreadable') printResult(result);
    }
    const inputs = results.map((result) => result.path);
    if (output !== undefined) await writeOutput(output, formatReport(results, format!), { force, inputs });
    else if (format && format !== 'json') process.stdout.write(formatReport(results, format));
    if (output !== undefined || (!format && results.length !== 1)) print(summarizeVerdicts(results));
  },
});
