// RTSP messages, and the binary frames that are interleaved with them (RFC 2326 sections 4 and 10.12).
import { AsfError } from '../../asf/error.js';
import { ByteQueue } from '../byte-queue.js';
import { headerValue } from '../http/messages.js';
import { MAX_REQUEST_HEADER_BYTES, type ResponseHeaders } from '../server/model.js';

interface Message {
  /** By lower-case name. */
  headers: Record<string, string>;
  body: Buffer;
}

export interface RtspRequest extends Message {
  kind: 'request';
  method: string;
  target: string;
}

export interface RtspResponse extends Message {
  kind: 'response';
  status: number;
}

export interface InterleavedFrame {
  kind: 'frame';
  channel: number;
  bytes: Buffer;
}

export type RtspItem = RtspRequest | RtspResponse | InterleavedFrame;

export const FRAME_PREFIX_SIZE = 4;
const DOLLAR = 0x24;

export function serializeMessage(startLine: string, headers: ResponseHeaders, body: Uint8Array | string = ''): Buffer {
  const bytes = Buffer.from(body);
  const lines = Object.entries({
    ...headers,
    ...(bytes.length > 0 && { 'Content-Length': String(bytes.length) }),
  }).flatMap(([name, values]) => [values].flat().map((value) => `${name}: ${value}`));
  return Buffer.concat([Buffer.from(`${[startLine, ...lines].map(headerValue).join('\r\n')}\r\n\r\n`), bytes]);
}

export function interleave(channel: number, packets: readonly Uint8Array[]): Buffer {
  return Buffer.concat(
    packets.flatMap((packet) => [Uint8Array.of(DOLLAR, channel, packet.length >> 8, packet.length), packet]),
  );
}

function parseHead(text: string): RtspRequest | RtspResponse {
  const [startLine = '', ...lines] = text.replace(/\r?\n[ \t]+/g, ' ').split(/\r?\n/);
  const fields = new Map<string, string>();
  for (const line of lines.filter((each) => each.includes(':'))) {
    const [name, value] = [
      line.slice(0, line.indexOf(':')).trim().toLowerCase(),
      line.slice(line.indexOf(':') + 1).trim(),
    ];
    fields.set(name, fields.has(name) && fields.get(name) !== value ? `${fields.get(name)}, ${value}` : value);
  }
  const message = { headers: Object.fromEntries(fields), body: Buffer.alloc(0) };
  const status = /^RTSP\/1\.\d (\d{3})\b/.exec(startLine)?.[1];
  if (status) return { kind: 'response', status: Number(status), ...message };
  const [, method, target] = /^([A-Z_]+) (.+) RTSP\/1\.\d ?$/.exec(startLine) ?? [];
  if (method && target) return { kind: 'request', method, target, ...message };
  throw notRtsp();
}

function notRtsp(): AsfError {
  return new AsfError('protocol', 'the other side does not speak RTSP');
}

export class RtspParser {
  private readonly queue = new ByteQueue();
  private awaitingBody?: { message: RtspRequest | RtspResponse; length: number };

  constructor(private readonly maxBodyBytes: number) {}

  /** What this chunk completes. */
  *push(chunk: Uint8Array): Generator<RtspItem> {
    this.queue.push(chunk);
    for (let item = this.next(); item; item = this.next()) yield item;
  }

  private next(): RtspItem | undefined {
    const { queue } = this;
    if (!this.awaitingBody) {
      while (queue.length > 0 && '\r\n'.includes(queue.peek(1).toString())) queue.take(1);
      if (queue.length === 0) return undefined;
      if (queue.peek(1)[0] === DOLLAR) return this.nextFrame();
      this.awaitingBody = this.nextHead();
    }
    if (!this.awaitingBody || queue.length < this.awaitingBody.length) return undefined;
    const { message, length } = this.awaitingBody;
    this.awaitingBody = undefined;
    return { ...message, body: queue.take(length) };
  }

  private nextFrame(): InterleavedFrame | undefined {
    const prefix = this.queue.peek(FRAME_PREFIX_SIZE);
    const size = prefix.length < FRAME_PREFIX_SIZE ? Infinity : FRAME_PREFIX_SIZE + prefix.readUInt16BE(2);
    if (this.queue.length < size) return undefined;
    return { kind: 'frame', channel: prefix[1]!, bytes: this.queue.take(size).subarray(FRAME_PREFIX_SIZE) };
  }

  private nextHead(): typeof this.awaitingBody {
    const text = this.queue.peek(MAX_REQUEST_HEADER_BYTES).toString('latin1');
    // Another protocol's client is told at once, so that it can roll over.
    if (!/^[A-Z]/.test(text)) throw notRtsp();
    const end = /\r?\n\r?\n/.exec(text);
    if (!end && text.length < MAX_REQUEST_HEADER_BYTES) return undefined;
    if (!end) throw new AsfError('too-large', `RTSP headers may have up to ${MAX_REQUEST_HEADER_BYTES} bytes`);
    this.queue.take(end.index + end[0].length);
    const message = parseHead(text.slice(0, end.index));
    const declared = message.headers['content-length'] ?? '0';
    if (!/^\d+$/.test(declared)) throw notRtsp();
    if (Number(declared) > this.maxBodyBytes)
      throw new AsfError('too-large', `an RTSP body may have up to ${this.maxBodyBytes} bytes`);
    return { message, length: Number(declared) };
  }
}
