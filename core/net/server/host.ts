// What the protocols of one server share: its provider, its limits and its sessions.
import { AsfError, codeOf } from '../../asf/error.js';
import type { LogRecord } from '../../log/record.js';
import { parseRemoteEvent } from '../remote-event.js';
import {
  DEFAULT_LIMITS,
  type Answer,
  type ClientStatus,
  type ContentProvider,
  type ContentRequest,
  type Refusal,
  type ServerLimits,
  type ServerOptions,
} from './model.js';
import { reportedRecord } from './play-record.js';
import { ServedRequest, type Arrival } from './request.js';
import { Session, Status } from './session.js';

export type { Arrival };

/** MMS frames have a 16-bit length, which includes eight bytes of their own. */
export const MAX_FRAME_PAYLOAD = 0xffff - 8;

export function refusal(status: number, message: string): Refusal {
  return { kind: 'refuse', status, message };
}

/** The major version of a Microsoft player, server or proxy, or of a program that poses as one. */
export function windowsMediaVersion(agent: string): number | undefined {
  const major = /^(?:NSPlayer|NSServer|WMCacheProxy|WMPlayer|WMServer)\/(\d+)/i.exec(agent)?.[1];
  return major === undefined ? undefined : Number(major);
}

export class SessionHost {
  readonly limits: ServerLimits;
  readonly speed: number;
  /** Until they have ended, which may be a while after they closed. */
  private readonly sessions = new Set<Session>();
  private readonly active = new Set<Session>();
  private readonly streaming = new Set<Session>();
  private lastId = 0;

  constructor(
    private readonly provider: ContentProvider,
    options: ServerOptions,
  ) {
    this.speed = options.speed ?? 1;
    if (!(this.speed > 0)) throw new AsfError('invalid-argument', 'the speed must be more than 0');
    this.limits = {
      maxConnections: options.maxConnections ?? DEFAULT_LIMITS.maxConnections,
      maxClients: options.maxClients ?? DEFAULT_LIMITS.maxClients,
      idleTimeoutMs: options.idleTimeoutMs ?? DEFAULT_LIMITS.idleTimeoutMs,
      maxSpeed: options.maxSpeed ?? DEFAULT_LIMITS.maxSpeed,
    };
  }

  get clientCount(): number {
    return this.active.size;
  }

  /** Never rejects: a failure gives a session whose answer is a refusal. The caller closes the session. */
  async open(arrival: Arrival): Promise<Session> {
    const { socket } = arrival;
    const request = new ServedRequest(++this.lastId, arrival);
    const abort = (): void => request.end();
    socket.once('close', abort);
    const answer = await this.resolve(request);
    socket.off('close', abort);
    const objection = this.objectionTo(answer, request);
    if (objection && answer.kind === 'stream') {
      answer.presentation[Symbol.asyncDispose]().then(undefined, (error) => this.reportError(error, request));
    }
    const session = new Session(this, request, objection ?? answer, socket, abort);
    this.sessions.add(session);
    if (request.purpose === 'play' && (session.content || session.answer.kind === 'http')) this.active.add(session);
    if (request.purpose === 'play' && session.content) this.streaming.add(session);
    if (socket.destroyed) session.close(Status.clientGone);
    return session;
  }

  release(session: Session): void {
    this.active.delete(session);
    this.streaming.delete(session);
  }

  forget(session: Session): void {
    this.sessions.delete(session);
  }

  /** Merges a client's log into the record of its play, or else records it by itself. */
  acceptLog(log: LogRecord, arrival: Arrival, session?: Session): void {
    if (session?.acceptLog(log)) return;
    const request = session?.request ?? new ServedRequest(++this.lastId, arrival, true);
    const record = reportedRecord(request, log, this.clientCount);
    this.notify((provider) => provider.onRecord?.(record, request, log));
  }

  acceptEvent(body: Buffer, arrival: Arrival): void {
    const event = parseRemoteEvent(body);
    const request = new ServedRequest(++this.lastId, arrival, true);
    this.notify((provider) => provider.onRemoteEvent?.(event, request));
    if (event.log) this.acceptLog(event.log, arrival);
  }

  clients(): ClientStatus[] {
    return [...this.active].map((session) => session.describe());
  }

  disconnect(id: number): boolean {
    const session = [...this.active].find((each) => each.request.id === id);
    session?.disconnect();
    return session !== undefined;
  }

  disconnectAll(): void {
    for (const session of [...this.sessions]) session.disconnect();
  }

  /** A callback that throws must not take a connection's handler down with it. */
  notify(call: (provider: ContentProvider) => void): void {
    try {
      call(this.provider);
    } catch (error) {
      this.reportError(error);
    }
  }

  reportError(error: unknown, request?: ContentRequest): void {
    this.provider.onError?.(error, request);
  }

  private async resolve(request: ContentRequest): Promise<Answer> {
    try {
      return await this.provider.resolve(request);
    } catch (error) {
      if (request.signal.aborted) return refusal(Status.clientGone, 'the client has gone');
      if (codeOf(error) === 'not-found') return refusal(404, 'there is no such content');
      this.reportError(error, request);
      // The error's own words may name paths or origins.
      return refusal(Status.serverFault, 'the server could not open this content');
    }
  }

  private objectionTo(answer: Answer, { protocol, purpose }: ContentRequest): Refusal | undefined {
    if (answer.kind === 'http' && (protocol === 'rtsp' || protocol === 'mmst')) {
      return refusal(415, 'this is not Windows Media, and can only be downloaded');
    }
    if (purpose === 'info') return undefined;
    if (answer.kind === 'info') return refusal(Status.serverFault, 'the server could not open this content');
    if (answer.kind !== 'stream') return undefined;
    if (this.streaming.size >= this.limits.maxClients) return refusal(503, 'the server has all the clients it allows');
    const { packetSize } = answer.presentation.layout;
    if (packetSize === 0 || (packetSize > MAX_FRAME_PAYLOAD && protocol.startsWith('mms'))) {
      return refusal(415, `packets of ${packetSize} bytes cannot be streamed over this protocol`);
    }
    return undefined;
  }
}
