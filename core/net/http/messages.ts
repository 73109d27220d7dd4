// Small things that everything on top of node:http needs.
import type { ServerResponse } from 'node:http';
import { AsfError } from '../../asf/error.js';
import type { ResponseHeaders } from '../server/model.js';

type AnyHeaders = Record<string, string | string[] | number | undefined>;

/** Lower-case names, with the lines of a repeated header joined. */
export function flatHeaders(headers: AnyHeaders): Record<string, string> {
  const flat: Record<string, string> = {};
  for (const name in headers) {
    const value = headers[name];
    if (value !== undefined) flat[name.toLowerCase()] = Array.isArray(value) ? value.join(', ') : String(value);
  }
  return flat;
}

/** Text that cannot end its header line or start another. */
export function headerValue(text: string): string {
  return text.replace(/[^\x20-\x7e]+/g, (run) =>
    /[\r\n\t\0]/.test(run) ? ' ' : encodeURI(Buffer.from(run).toString()),
  );
}

export function setHeaders(response: ServerResponse, headers: ResponseHeaders = {}): void {
  for (const [name, value] of Object.entries(headers)) {
    response.setHeader(name, Array.isArray(value) ? value.map(headerValue) : headerValue(value));
  }
}

export function mediaTypeOf(headers: Readonly<Record<string, string | undefined>>): string {
  return (headers['content-type'] ?? '').replace(/;.*/, '').trim().toLowerCase();
}

export async function readBody(message: AsyncIterable<Buffer>, limit: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of message) {
    length += chunk.length;
    if (length > limit) throw new AsfError('too-large', `the message is longer than the limit of ${limit} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export function sendText(response: ServerResponse, status: number, text: string, type = 'text/plain'): void {
  response.statusCode = status;
  response.setHeader('Content-Type', `${type}; charset=utf-8`).setHeader('X-Content-Type-Options', 'nosniff');
  response.setHeader('Content-Length', Buffer.byteLength(text) + 1).end(`${text}\n`);
}
