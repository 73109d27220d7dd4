import { once } from 'node:events';
import { messageOf } from '../../asf/error.js';
import type { Header } from '../../asf/header.js';
import { readTiming } from '../../asf/layout.js';
import { formatDuration } from '../../asf/time.js';
import { readAttributes } from '../../edit/attribute-store.js';
import type { TaggedFile } from '../../edit/exchange/tag-table.js';
import { readField } from '../../edit/fields.js';
import { jsonLine } from '../../edit/scan-json.js';
import { scanHeaders } from '../../edit/scan.js';
import { defineCommand, jsonFlag, usageError } from '../command.js';
import { printable, reportFailure } from '../terminal.js';

function taggedFile(path: string, header: Header): TaggedFile {
  const attributes = readAttributes(header).filter((each) => each.type !== 'binary');
  return { path, durationMs: readTiming(header).durationMs, attributes };
}

function plainLine(path: string, header: Header): Uint8Array {
  const { durationMs = 0, attributes } = taggedFile(path, header);
  const tags = (['artist', 'album', 'title'] as const).map((id) => readField(attributes, id).join('; '));
  const columns = [formatDuration(durationMs).padStart(7), path, tags.filter(Boolean).join(' - ')];
  return Buffer.from(`${printable(columns.join('  ').trimEnd())}\n`);
}

async function printLines(folders: string[], json: boolean): Promise<void> {
  for await (const slice of scanHeaders(folders, json ? jsonLine : plainLine)) {
    const lines = slice.map(({ path, state, error }) => {
      if (!state) reportFailure(error, path);
      return state ?? Buffer.from(json ? `${JSON.stringify({ path, error: messageOf(error) })}\n` : '');
    });
    if (!process.stdout.write(Buffer.concat(lines))) await once(process.stdout, 'drain');
  }
}

async function printCsv(folders: string[]): Promise<void> {
  const rows: TaggedFile[] = [];
  for await (const slice of scanHeaders(folders, taggedFile)) {
    for (const { path, state, error } of slice) {
      if (!state) reportFailure(error, path);
      rows.push(state ?? { path, attributes: [], error: messageOf(error) });
    }
  }
  const { formatTagTable } = await import('../../edit/exchange/tag-table.js');
  process.stdout.write(formatTagTable(rows));
}

export default defineCommand({
  summary: 'Lists every ASF file below a folder, with its tags',
  operands: 'DIR...',
  flags: { ...jsonFlag, csv: { help: 'print a table that "asfw tag --import" reads back' } },
  run(folders, { json, csv }) {
    if (json && csv) throw usageError('choose --json or --csv');
    return csv ? printCsv(folders) : printLines(folders, json);
  },
});
