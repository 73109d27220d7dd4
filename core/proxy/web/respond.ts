// Writes a response to a plain HTTP client.
import { once } from 'node:events';
import { STATUS_CODES, type IncomingMessage, type ServerResponse } from 'node:http';
import { AsfError } from '../../asf/error.js';
import { startsLikeAsf } from '../../asf/header.js';
import { sendText } from '../../net/http/messages.js';
import { isUnchanged, wantedRange } from '../../net/http/send-file.js';
import { MAX_PLAYLIST_BYTES } from '../../net/playlist/model.js';
import type { Transaction } from '../transaction.js';
import { memoryBody, type Body } from './bodies.js';

export interface Reply {
  status: number;
  headers: Readonly<Record<string, string>>;
  body: Body;
  /** It is the whole resource, so ranges and conditions are ours to answer. */
  stored: boolean;
}

export const PLAYLIST_PATH = /\.(asx|wax|wvx|wmx)$/i;
const PLAYLIST_TYPE = /^(video\/x-ms-(asf|asx|wvx|wmx)|audio\/x-ms-wax)/i;
/** The proxy has its own word on these. */
const REPLACED_HEADERS = new Set(['set-cookie', 'via', 'x-cache', 'content-length']);

async function* joined(first: Buffer[], rest: AsyncIterator<Buffer>): AsyncGenerator<Buffer> {
  yield* first;
  yield* { [Symbol.asyncIterator]: () => rest };
}

/** A playlist with the origin's addresses replaced. Media has the same type, and is passed on as it is. */
async function concealPlaylist(body: Body, conceal: (bytes: Buffer) => Buffer): Promise<Body> {
  const source = (async function* () {
    yield* body.read(0, body.size ?? Infinity);
  })();
  const chunks: Buffer[] = [];
  for (let length = 0, next = await source.next(); !next.done; next = await source.next()) {
    chunks.push(next.value);
    length += next.value.length;
    if (length > MAX_PLAYLIST_BYTES || (length >= 16 && startsLikeAsf(Buffer.concat(chunks, 16)))) {
      const read: Body['read'] = (start, end) =>
        start === 0 && end >= (body.size ?? 0) ? joined(chunks, source) : body.read(start, end);
      return { ...body, read };
    }
  }
  return memoryBody(conceal(Buffer.concat(chunks)));
}

async function writeBody(response: ServerResponse, chunks: ReturnType<Body['read']>, over: AbortSignal): Promise<void> {
  for await (const chunk of chunks) {
    if (response.destroyed) throw new AsfError('cancelled', 'the client has gone');
    if (!response.write(chunk)) await once(response, 'drain', { signal: over });
  }
  response.end();
}

export async function respond(
  { concealer, target, request: asked }: Transaction,
  request: IncomingMessage,
  response: ServerResponse,
  { status, headers, body, stored }: Reply,
): Promise<void> {
  // The pages that come with errors and redirects name their server.
  const ownPage = concealer && status >= 300 && status !== 304;
  for (const name in headers) {
    if (REPLACED_HEADERS.has(name) || (ownPage && /^content-(?!range)/.test(name))) continue;
    const value = concealer ? concealer.header(name, headers[name]!) : headers[name];
    if (value !== undefined) response.setHeader(name, value);
  }
  if (ownPage) return sendText(response, status, STATUS_CODES[status] ?? 'Error');
  const mayBePlaylist = PLAYLIST_TYPE.test(headers['content-type'] ?? '') || PLAYLIST_PATH.test(target.pathname);
  if (
    concealer &&
    status === 200 &&
    mayBePlaylist &&
    (stored || request.method !== 'HEAD') &&
    !headers['content-encoding']
  ) {
    body = await concealPlaylist(body, (bytes) => concealer.document(bytes));
  }

  response.statusCode = status;
  const { size, bytes } = body;
  let [start, end] = [0, size ?? Infinity];
  if (stored && status === 200) {
    const { etag = '', 'last-modified': lastModified = '' } = headers;
    if (isUnchanged(request, { etag: etag.replace(/^W\//, ''), lastModified }))
      return void response.writeHead(304).end();
    // A weak tag never satisfies If-Range.
    const range =
      size === undefined ? undefined : wantedRange(request, { size, lastModified, etag: etag.replace(/^W\/.*/, '') });
    if (size !== undefined) response.setHeader('Accept-Ranges', 'bytes');
    if (range === 'unsatisfiable') {
      for (const name of ['content-encoding', 'cache-control', 'expires']) response.removeHeader(name);
      return sendText(response.setHeader('Content-Range', `bytes */${size}`), 416, 'the range is outside the content');
    }
    if (range) {
      [start, end, response.statusCode] = [range.start, range.end + 1, 206];
      response.setHeader('Content-Range', `bytes ${start}-${end - 1}/${size}`);
    }
  }
  if (size !== undefined && status !== 204) response.setHeader('Content-Length', end - start);
  // Some players cannot read a chunked body.
  else if (asked.protocol === 'mmsh') response.removeHeader('Transfer-Encoding');
  if (request.method === 'HEAD' || status === 204 || status === 304 || end === start) response.end();
  else if (bytes) response.end(bytes.subarray(start, end));
  else {
    response.flushHeaders();
    await writeBody(response, body.read(start, end), asked.signal);
  }
}
