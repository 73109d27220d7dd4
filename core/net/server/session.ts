// One resolved request, the same in every protocol: play, pause, seek, select streams, log, end.
import type { Socket } from 'node:net';
import type { LogRecord } from '../../log/record.js';
import type { StreamLevel } from '../../profile/selection.js';
import { decodeLoosely } from '../urls.js';
import { Delivery, type Outlet, type PlayRequest } from './delivery.js';
import type { SessionHost } from './host.js';
import type { Answer, ClientStatus, ContentRequest, StreamAnswer } from './model.js';
import { playRecord, withClientLog, type PlayFigures } from './play-record.js';

export const Status = { ok: 200, clientGone: 408, serverFault: 500 } as const;

/** `stopped` covers a pause, a seek and the end of the session. */
export type PlayEnd = 'ended' | 'stopped' | 'failed';

interface Play {
  delivery: Delivery;
  controller: AbortController;
  figures: Omit<PlayFigures, 'status' | 'totalClients'>;
  clientLog?: LogRecord;
}

const RATE_WINDOW_MS = 2000;
/** Proxies and servers pass content on, and must get all of it. */
const RELAY_AGENT = /^(WMCacheProxy|NSServer|WMServer)/i;

export class Session {
  transport: 'TCP' | 'UDP' = 'TCP';
  responseHeaders: Record<string, string> = {};
  /** How long the record of a finished play waits for the client's own log. */
  logGraceMs = 5000;
  private readonly startedAt = new Date();
  private wanted = new Map<number, StreamLevel>();
  private current?: Play;
  private latest?: Delivery;
  private unwritten?: { record: LogRecord; timer: NodeJS.Timeout };
  private status: number = Status.ok;
  private earlierBytes = 0;
  private stoppedAt = 0;
  private readonly socketStart: number;
  private rate = { at: performance.now(), bytes: 0, bitrate: 0 };
  private state: 'open' | 'closed' | 'ended' = 'open';

  constructor(
    private readonly host: SessionHost,
    readonly request: ContentRequest,
    readonly answer: Answer,
    private readonly socket: Socket,
    private readonly endRequest: () => void,
  ) {
    this.socketStart = socket.bytesWritten;
    for (const { number } of this.content?.presentation.layout.streams ?? []) this.wanted.set(number, 'all');
  }

  get content(): StreamAnswer | undefined {
    return this.answer.kind === 'stream' ? this.answer : undefined;
  }

  get playing(): boolean {
    return this.current !== undefined;
  }

  /** When packets last flowed, on the clock of `performance.now()`. */
  get activeAt(): number {
    return this.playing ? performance.now() : this.stoppedAt;
  }

  /** Where the last play left off. */
  get nextPacket(): number | undefined {
    return this.latest?.nextPacket;
  }

  private get bytesSent(): number {
    if (this.answer.kind === 'http') return this.socket.bytesWritten - this.socketStart;
    return this.earlierBytes + (this.current?.delivery.bytesSent ?? 0);
  }

  /** Changes the named streams. With `only`, every other stream is switched off. */
  select(levels: Iterable<readonly [number, StreamLevel]>, only = false): void {
    const changes = new Map(levels);
    this.wanted = new Map(
      [...this.wanted].map(([stream, level]) => [stream, changes.get(stream) ?? (only ? 'off' : level)]),
    );
    this.current?.delivery.select(this.wanted);
  }

  /** The multiple of real time at which a play goes out. */
  speedFor(asked: number | undefined): number {
    return Math.max(this.host.speed, asked === undefined ? 0 : Math.min(Math.max(asked, 1), this.host.limits.maxSpeed));
  }

  /** Replaces any play under way, and resolves when this one is over. */
  async play(request: PlayRequest, outlet: Outlet): Promise<PlayEnd> {
    const presentation = this.content?.presentation;
    if (!presentation || this.state !== 'open') return 'stopped';
    this.stop();
    this.writeRecord();
    const from = presentation.seekable ? request.from : undefined;
    const speed = presentation.live ? 1 : this.speedFor(request.speed);
    const controller = new AbortController();
    const relays = RELAY_AGENT.test(this.request.client.agent);
    const wish = { ...request, from, speed: request.speed ?? (relays ? 1 : undefined) };
    const delivery = new Delivery(presentation, this.wanted, wish, speed, outlet, controller.signal);
    const startMs = from === undefined ? 0 : 'timeMs' in from ? from.timeMs : undefined;
    const figures = { startedAt: new Date(), transport: this.transport, speed, startMs, bandwidth: request.bandwidth };
    this.current = { delivery, controller, figures };
    this.latest = delivery;
    this.host.notify((provider) => provider.onPlay?.(this.request));
    try {
      await delivery.run();
      this.stop();
      return 'ended';
    } catch (error) {
      if (controller.signal.aborted) return 'stopped';
      const gone = this.socket.destroyed;
      if (!gone) this.host.reportError(error, this.request);
      this.stop(gone ? Status.clientGone : Status.serverFault);
      return gone ? 'stopped' : 'failed';
    }
  }

  /** Ends the play under way, if any. */
  stop(status: number = Status.ok): void {
    const play = this.current;
    if (!play) return;
    const { bytesSent: bytes, packetsSent: packets, firstSendTime } = play.delivery;
    [this.current, this.status, this.stoppedAt] = [undefined, status, performance.now()];
    this.earlierBytes += bytes;
    play.controller.abort();
    const record = this.record({
      ...play.figures,
      startMs: play.figures.startMs ?? firstSendTime,
      status,
      bytes,
      packets,
    });
    this.unwritten = { record, timer: setTimeout(() => this.writeRecord(), this.logGraceMs) };
    if (play.clientLog) this.writeRecord(play.clientLog);
  }

  /** False when there is no play that the log could belong to. */
  acceptLog(log: LogRecord): boolean {
    if (this.current && !this.current.clientLog) this.current.clientLog = log;
    else if (this.unwritten) this.writeRecord(log);
    else return false;
    return true;
  }

  /**
   * @param status for a play that is still under way, or for an answer that is no stream
   * @param logMayFollow the client sends its log over another connection
   */
  close(status: number = Status.ok, logMayFollow = false): void {
    if (this.state !== 'open') return;
    this.stop(status);
    this.state = 'closed';
    this.host.release(this);
    this.endRequest();
    const { answer, request } = this;
    if (answer.kind === 'stream') {
      answer.presentation[Symbol.asyncDispose]().then(undefined, (error) => this.host.reportError(error, request));
    } else if (answer.kind !== 'info') {
      this.status =
        answer.kind === 'refuse' ? answer.status : answer.kind === 'http' ? status : answer.proxy ? 305 : 302;
      const record = this.record({ startedAt: this.startedAt, status: this.status, bytes: this.bytesSent });
      this.host.notify((provider) => provider.onRecord?.(record, request));
    }
    if (!logMayFollow || !this.unwritten) this.writeRecord();
  }

  /** Cuts the client off from our side. */
  disconnect(): void {
    this.close();
    this.writeRecord();
    this.socket.destroy();
  }

  describe(): ClientStatus {
    const { request, bytesSent, latest } = this;
    const elapsed = performance.now() - this.rate.at;
    const bitrate = Math.round(((bytesSent - this.rate.bytes) * 8000) / elapsed);
    if (elapsed >= RATE_WINDOW_MS) this.rate = { at: performance.now(), bytes: bytesSent, bitrate };
    const streams = this.content?.presentation.layout.streams.map(({ number, type, name, bitrate }) => {
      const wanted = this.wanted.get(number) ?? 'off';
      const level = this.current?.delivery.levels.get(number) ?? wanted;
      return { number, type, name, bitrate, level, thinned: level !== wanted };
    });
    return {
      id: request.id,
      address: request.client.address,
      agent: request.client.agent,
      protocol: request.protocol,
      transport: this.transport,
      path: decodeLoosely(request.url.pathname),
      state: !this.content ? 'downloading' : this.playing ? 'playing' : 'paused',
      since: this.startedAt.getTime(),
      bytesSent,
      bitrate: this.rate.bytes === 0 ? bitrate : this.rate.bitrate,
      positionMs: latest?.sendTime ?? 0,
      streams: streams ?? [],
    };
  }

  private record(figures: Omit<PlayFigures, 'totalClients'>): LogRecord {
    return playRecord(this.request, this.answer, { totalClients: this.host.clientCount, ...figures });
  }

  /** Writes the record that is waiting, and ends a closed session. */
  private writeRecord(clientLog?: LogRecord): void {
    const { unwritten, request } = this;
    this.unwritten = undefined;
    if (unwritten) {
      clearTimeout(unwritten.timer);
      const record = clientLog ? withClientLog(unwritten.record, clientLog) : unwritten.record;
      this.status = Number(record['c-status']);
      this.host.notify((provider) => provider.onRecord?.(record, request, clientLog));
    }
    if (this.state !== 'closed') return;
    this.state = 'ended';
    this.host.forget(this);
    const outcome = { status: this.status, bytesSent: this.bytesSent, responseHeaders: this.responseHeaders };
    this.host.notify((provider) => provider.onEnd?.(request, outcome));
  }
}
