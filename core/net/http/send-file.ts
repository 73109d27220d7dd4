import fs from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import parseRange from 'range-parser';
import { sendText } from './messages.js';

export interface ServedFile {
  path: string;
  size: number;
  type: string;
  etag: string;
  lastModified: string;
}

type Validators = Pick<ServedFile, 'etag' | 'lastModified'>;

export function isUnchanged({ headers }: IncomingMessage, { etag, lastModified }: Validators): boolean {
  const tags = headers['if-none-match']?.split(',').map((tag) => tag.trim().replace(/^W\//, ''));
  if (tags) return tags.includes('*') || tags.includes(etag);
  return Date.parse(headers['if-modified-since'] ?? '') >= Date.parse(lastModified);
}

/** Several ranges, or one that cannot be understood, are answered with the whole file. */
export function wantedRange(
  { headers }: IncomingMessage,
  file: Validators & { size: number },
): parseRange.Range | 'unsatisfiable' | undefined {
  const condition = headers['if-range'];
  if (!headers.range?.startsWith('bytes=')) return undefined;
  if (condition !== undefined && condition !== file.etag && condition !== file.lastModified) return undefined;
  // A suffix longer than the file means all of it.
  const range = headers.range.replace(
    /^bytes=-(\d+)$/,
    (_, length: string) => `bytes=-${Math.min(+length, file.size)}`,
  );
  const ranges = parseRange(file.size, range, { combine: true });
  if (ranges === -1) return 'unsatisfiable';
  return ranges !== -2 && ranges.length === 1 ? ranges[0] : undefined;
}

/** Answers a GET or HEAD, with validators and byte ranges. */
export async function sendFile(request: IncomingMessage, response: ServerResponse, file: ServedFile): Promise<void> {
  response
    .setHeader('ETag', file.etag)
    .setHeader('Last-Modified', file.lastModified)
    .setHeader('Accept-Ranges', 'bytes');
  if (isUnchanged(request, file)) return void response.writeHead(304).end();
  const range = wantedRange(request, file);
  if (range === 'unsatisfiable') {
    return sendText(response.setHeader('Content-Range', `bytes */${file.size}`), 416, 'the range is outside the file');
  }
  const { start, end } = range ?? { start: 0, end: file.size - 1 };
  if (range) response.setHeader('Content-Range', `bytes ${start}-${end}/${file.size}`).statusCode = 206;
  response.setHeader('Content-Type', file.type).setHeader('X-Content-Type-Options', 'nosniff');
  response.setHeader('Content-Length', end - start + 1);
  if (request.method === 'HEAD' || end < start) return void response.end();
  const source = fs.createReadStream(file.path, { start, end });
  await pipeline(source, response, { end: false });
  // A file that shrank must not look complete.
  if (source.bytesRead <= end - start) response.destroy();
  else response.end();
}
