// What the protocol servers ask of whoever supplies their content, and what they report back.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { StreamType } from '../../asf/layout.js';
import type { LogRecord } from '../../log/record.js';
import type { Presentation } from '../../read/presentation.js';
import type { CacheInfo } from '../cache-info.js';
import type { StreamLevel } from '../../profile/selection.js';
import type { RemoteEvent } from '../remote-event.js';

/** `mmsh` is MMS over HTTP, `mmst` is MMS over TCP, and `http` is a plain download. */
export type Protocol = 'mmsh' | 'rtsp' | 'mmst' | 'http';

export interface ClientIdentity {
  address: string;
  port: number;
  /** Our own end of the connection. */
  localAddress: string;
  localPort: number;
  agent: string;
  /** When the client is a proxy, the agent of the player behind it. */
  originalAgent?: string;
  playerId?: string;
}

export interface ContentRequest {
  /** Rises with each request, and is logged as `s-session-id`. */
  readonly id: number;
  /**
   * - `describe`: only the header is wanted
   * - `play`: packets may be read any number of times, or not at all; also every plain HTTP request
   * - `info`: only cache information is wanted
   * - `report`: carries a log or an event, and is never resolved
   */
  readonly purpose: 'describe' | 'play' | 'info' | 'report';
  readonly protocol: Protocol;
  /** As it belongs in a Via header: `HTTP/1.1`, `RTSP/1.0` or `MMS/1.0`. */
  readonly version: string;
  readonly method: string;
  readonly url: URL;
  /** The client sent the whole URL, as it does to a forward proxy. RTSP clients always do. */
  readonly absolute: boolean;
  /** By lower-case name. MMS over TCP has none. */
  readonly headers: Readonly<Record<string, string | undefined>>;
  readonly client: ClientIdentity;
  /** Aborts when the client has gone or the request is over. */
  readonly signal: AbortSignal;
}

export type ResponseHeaders = Record<string, string | string[]>;

interface AnswerBase {
  /** Added to the response, such as `Set-Cookie`, `Via` or `WWW-Authenticate`. */
  headers?: ResponseHeaders;
  /** Logged as `s-content-path`. */
  contentPath?: string;
  /** Logged as `cs-user-name`. */
  userName?: string;
}

/** The server disposes of the presentation when the request is over. */
export interface StreamAnswer extends AnswerBase {
  kind: 'stream';
  presentation: Presentation;
  cache: CacheInfo;
}

/** Enough for a request whose purpose is `info`. */
export interface InfoAnswer extends AnswerBase {
  kind: 'info';
  cache: CacheInfo;
}

export interface RedirectAnswer extends AnswerBase {
  kind: 'redirect';
  location: string;
  /** The location is a proxy through which to ask for the same URL. */
  proxy?: boolean;
}

export interface Refusal extends AnswerBase {
  kind: 'refuse';
  /** An HTTP status, which each protocol puts in its own terms. */
  status: number;
  /** Sent to the client. */
  message: string;
}

/** For a request over HTTP, from a player or not. The request is over when the response closes. */
export interface HttpAnswer extends AnswerBase {
  kind: 'http';
  respond(request: IncomingMessage, response: ServerResponse): Promise<void> | void;
}

export type Answer = StreamAnswer | InfoAnswer | RedirectAnswer | Refusal | HttpAnswer;

export interface RequestOutcome {
  /** As in `c-status`. */
  status: number;
  bytesSent: number;
  /** What went back with the first response, by lower-case name. */
  responseHeaders: Record<string, string>;
}

export interface ContentProvider {
  /** Called once for each request. An error becomes a refusal. */
  resolve(request: ContentRequest): Answer | Promise<Answer>;
  /** Packets start to flow: at the first play, and after each pause or seek. */
  onPlay?(request: ContentRequest): void;
  /** A record of a play, download, refusal or redirect, or a log that came by itself. `clientLog` is as it was sent. */
  onRecord?(record: LogRecord, request: ContentRequest, clientLog?: LogRecord): void;
  /** A proxy downstream tells of one of its own clients. */
  onRemoteEvent?(event: RemoteEvent, request: ContentRequest): void;
  /** Called once for each resolved request, after its last record. */
  onEnd?(request: ContentRequest, outcome: RequestOutcome): void;
  /** A fault that cost one client its session. */
  onError?(error: unknown, request?: ContentRequest): void;
}

export interface ServerLimits {
  /** Open connections on each port. */
  maxConnections: number;
  /** Clients that are being streamed to, or are paused. */
  maxClients: number;
  /** How long a client may neither send nor take anything. */
  idleTimeoutMs: number;
  /** The most that a client may ask for, as a multiple of real time. */
  maxSpeed: number;
}

export const DEFAULT_LIMITS: ServerLimits = {
  maxConnections: 4096,
  maxClients: Infinity,
  idleTimeoutMs: 60_000,
  maxSpeed: 100,
};

export const MAX_REQUEST_HEADER_BYTES = 16 * 1024;
export const MAX_REQUEST_BODY_BYTES = 64 * 1024;

export interface ServerOptions extends Partial<ServerLimits> {
  /** The default is 127.0.0.1. */
  host?: string;
  /** For MMS over HTTP and plain HTTP. 0 picks a free port. */
  port: number;
  /** RTSP and MMS over TCP are served only when given a port. */
  rtspPort?: number;
  mmsPort?: number;
  /** Sends at this multiple of real time. */
  speed?: number;
  /** Takes the logs that players post to `/wmsiislog.dll`. */
  loggingUrl?: boolean;
}

export interface ClientStatus {
  id: number;
  address: string;
  agent: string;
  protocol: Protocol;
  transport: 'TCP' | 'UDP';
  path: string;
  state: 'playing' | 'paused' | 'downloading';
  /** Milliseconds since 1970. */
  since: number;
  bytesSent: number;
  /** Bits a second, over the last few seconds. */
  bitrate: number;
  positionMs: number;
  /** `thinned` marks a level that the server lowered for lack of bandwidth. */
  streams: { number: number; type: StreamType; name?: string; bitrate: number; level: StreamLevel; thinned: boolean }[];
}
