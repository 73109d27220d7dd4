import { once } from 'node:events';
import { messageOf } from '../../asf/error.js';
import { formatDuration } from '../../asf/time.js';
import type { TaggedFile } from '../../edit/exchange/tag-table.js';
import { readField } from '../../edit/fields.js';
import { describeAttribute } from '../../edit/info.js';
import { scanPaths, type ScanResult } from '../../edit/scan.js';
import { defineCommand, jsonFlag, usageError } from '../command.js';
import { printable, reportFailure } from '../terminal.js';

/** Cover art would otherwise make up most of the output. */
const LARGEST_LISTED_BINARY = 1024;
const OUTPUT_CHUNK = 64 * 1024;

function jsonLine({ path, state, error }: ScanResult): string {
  if (!state) return `${JSON.stringify({ path, error: messageOf(error) })}\n`;
  const attributes = state.contents.attributes.map((each) => describeAttribute(each, LARGEST_LISTED_BINARY));
  return `${JSON.stringify({ path, durationMs: state.layout.durationMs, attributes, warnings: state.warnings })}\n`;
}

function plainLine({ path, state }: ScanResult): string {
  if (!state) return '';
  const tags = (['artist', 'album', 'title'] as const).map((id) => readField(state.contents.attributes, id).join('; '));
  const columns = [formatDuration(state.layout.durationMs).padStart(7), path, tags.filter(Boolean).join(' - ')];
  return `${printable(columns.join('  ').trimEnd())}\n`;
}

function taggedFile({ path, state, error }: ScanResult): TaggedFile {
  if (!state) return { path, attributes: [], error: messageOf(error) };
  // Binary values are views that would keep every header in memory.
  const attributes = state.contents.attributes.filter((each) => each.type !== 'binary');
  return { path, durationMs: state.layout.durationMs, attributes };
}

export default defineCommand({
  summary: 'Lists every ASF file below a folder, with its tags',
  operands: 'DIR...',
  flags: { ...jsonFlag, csv: { help: 'print a table that "asfw tag --import" reads back' } },
  async run(folders, { json, csv }) {
    if (json && csv) throw usageError('choose --json or --csv');
    const table: TaggedFile[] = [];
    let pending = '';
    for await (const result of scanPaths(folders)) {
      if (!result.state) reportFailure(result.error, result.path);
      if (csv) table.push(taggedFile(result));
      else pending += json ? jsonLine(result) : plainLine(result);
      if (pending.length < OUTPUT_CHUNK && !process.stdout.isTTY) continue;
      if (!process.stdout.write(pending)) await once(process.stdout, 'drain');
      pending = '';
    }
    process.stdout.write(csv ? (await import('../../edit/exchange/tag-table.js')).formatTagTable(table) : pending);
  },
});
