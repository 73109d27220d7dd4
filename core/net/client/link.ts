// What each protocol's client gives the network reader.
import { sameBytes } from '../../asf/bytes.js';
import { AsfError } from '../../asf/error.js';
import { DATA_PREFIX_SIZE, declaredHeaderSize, parseHeader } from '../../asf/header.js';
import { readLayout, type Layout } from '../../asf/layout.js';
import type { LogRecord } from '../../log/record.js';
import type { PacketRequest, Presentation } from '../../read/presentation.js';
import type { RemoteEvent } from '../remote-event.js';
import type { Protocol } from '../server/model.js';
import { protocolError, refusedError } from './errors.js';
import type { Identity, Route } from './identity.js';

export type StreamHeader = Pick<Presentation, 'headerBytes' | 'header' | 'layout'>;
export type Headers = Readonly<Record<string, string>>;

/** Less than a file may have, because a server could make a reader hold this much. */
export const MAX_NETWORK_HEADER_SIZE = 32 * 2 ** 20;

export interface ReceivedPacket {
  /** Its number in the content, where the protocol tells it. */
  number?: number;
  /** Perhaps without its padding. */
  bytes: Uint8Array;
}

/** An open stream. */
export interface Link {
  kind: 'link';
  protocol: Protocol;
  content: StreamHeader;
  headers: Headers;
  live: boolean;
  seekable: boolean;
  /**
   * Called once. Gives packets, and the header of each later entry of a playlist on the server.
   * Ends with the content, and throws when the connection ends first.
   */
  play(request: PacketRequest): AsyncIterable<ReceivedPacket[] | StreamHeader>;
  sendLog?(record: LogRecord, signal: AbortSignal): Promise<void>;
  close(): void;
}

export interface Redirect {
  kind: 'redirect';
  status: number;
  headers: Headers;
}

export interface Document {
  kind: 'document';
  bytes: Uint8Array;
  headers: Headers;
}

export interface Reply {
  kind: 'reply';
  headers: Headers;
  /** Known when the header had to be fetched to answer. */
  live?: boolean;
}

export interface ProtocolClient {
  open(route: Route, identity: Identity, signal?: AbortSignal): Promise<Link | Redirect | Document>;
  /** Where this is missing or gives nothing, the stream is opened instead. */
  askInfo?(route: Route, identity: Identity, signal?: AbortSignal): Promise<Reply | Redirect | undefined>;
  sendEvent?(route: Route, identity: Identity, event: RemoteEvent, signal?: AbortSignal): Promise<Reply | Redirect>;
}

/** Undefined for a success; throws for a failure. */
export function redirectIn({ status, headers }: { status: number; headers: Headers }): Redirect | undefined {
  if (status >= 200 && status < 300) return undefined;
  if (status > 300 && status < 400 && headers.location) return { kind: 'redirect', status, headers };
  throw refusedError(status, headers);
}

/** How many bytes the header that starts like this takes, with the start of the Data object. */
export function streamHeaderSize(prefix: Uint8Array): number {
  const size = declaredHeaderSize(prefix) + DATA_PREFIX_SIZE;
  if (size > MAX_NETWORK_HEADER_SIZE) throw new AsfError('too-large', `the stream declares a header of ${size} bytes`);
  return size;
}

export function readStreamHeader(bytes: Uint8Array): StreamHeader {
  const size = streamHeaderSize(bytes);
  if (bytes.length < size) throw protocolError('the server sent only part of the header');
  const headerBytes = Uint8Array.from(bytes.subarray(0, size));
  const header = parseHeader(headerBytes);
  const layout = readLayout(header);
  if (layout.packetSize === 0) {
    throw new AsfError('malformed', `the stream declares packets of ${layout.properties.maxPacketSize} bytes`);
  }
  return { headerBytes, header, layout };
}

/** Joins the pieces in which MMS sends a header. Its own size tells when it is whole, as flags are unreliable. */
export class HeaderCollector {
  private pieces: Uint8Array[] = [];
  private length = 0;
  private size?: number;

  add(piece: Uint8Array): StreamHeader | undefined {
    if (piece.length > 0) this.pieces.push(piece);
    this.length += piece.length;
    if (this.length >= DATA_PREFIX_SIZE) this.size ??= streamHeaderSize(Buffer.concat(this.pieces));
    if (this.size === undefined || this.length < this.size) return undefined;
    const bytes = Buffer.concat(this.pieces);
    [this.pieces, this.length, this.size] = [[], 0, undefined];
    return readStreamHeader(bytes);
  }
}

/** The samples of one can be played under the header of the other. */
function sameFormat(a: Layout, b: Layout): boolean {
  const extensionsOf = ({ extended }: Layout['streams'][number]): string =>
    JSON.stringify(extended?.extensions.map(({ system, dataSize }) => [system, dataSize]) ?? []);
  return (
    a.streams.length === b.streams.length &&
    a.streams.every((stream, i) => {
      const other = b.streams[i]!;
      const sameCodec = sameBytes(stream.properties.typeData, other.properties.typeData);
      const samePacking = stream.spread?.span === other.spread?.span && extensionsOf(stream) === extensionsOf(other);
      return stream.number === other.number && sameCodec && samePacking;
    })
  );
}

/** Whether a second connection has reached what the first one opened. */
export function sameContent(
  first: Pick<Link, 'content' | 'headers' | 'live'>,
  content: StreamHeader,
  headers: Headers,
): boolean {
  const [a, b] = [first.content.layout, content.layout];
  if (a.packetSize !== b.packetSize || !sameFormat(a, b)) return false;
  if (first.live) return true;
  const sameVersion = ['etag', 'last-modified'].every(
    (name) => !first.headers[name] || !headers[name] || first.headers[name] === headers[name],
  );
  const sameFile = a.properties.fileId === b.properties.fileId && a.properties.packetCount === b.properties.packetCount;
  return sameVersion && sameFile;
}
