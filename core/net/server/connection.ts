// What RTSP and MMS over TCP share: one lasting connection that carries commands and holds one session.
import { once } from 'node:events';
import type { Socket } from 'node:net';
import { AsfError } from '../../asf/error.js';
import type { Arrival, SessionHost } from './host.js';
import { Status, type Session } from './session.js';

/** A client that does not read its replies is not read from either. */
const MAX_UNSENT_BYTES = 2 ** 20;
/** Time for a player to seek, or to drain its datagrams, before it is hung up on. */
const LINGER_MS = 700;

export abstract class Connection<Message> {
  protected session?: Session;
  protected readonly idle: NodeJS.Timeout;
  private linger?: NodeJS.Timeout;
  private readonly closed = new AbortController();

  constructor(
    protected readonly host: SessionHost,
    protected readonly socket: Socket,
  ) {
    this.idle = setTimeout(() => socket.destroy(), host.limits.idleTimeoutMs);
    socket.setNoDelay(true).on('error', () => undefined);
    socket.once('close', () => {
      clearTimeout(this.idle);
      this.stay();
      this.closed.abort();
      this.session?.close(Status.clientGone);
      this.onClose();
    });
  }

  protected abstract parse(chunk: Buffer): Iterable<Message>;
  protected abstract handle(message: Message): Promise<void> | void;
  protected abstract onClose(): void;
  /** Last words to a client whose bytes make no sense. */
  protected onNonsense?(error: AsfError): void;

  /** Handles one message at a time until the connection ends. Never rejects. */
  async run(): Promise<void> {
    const { socket } = this;
    try {
      for await (const chunk of socket.iterator({ destroyOnReturn: false })) {
        for (const message of this.parse(chunk)) {
          if (socket.destroyed) return;
          this.idle.refresh();
          await this.handle(message);
          if (socket.writableLength > MAX_UNSENT_BYTES) await once(socket, 'drain', { signal: this.closed.signal });
        }
      }
    } catch (error) {
      if (error instanceof AsfError) this.onNonsense?.(error);
      else if (!socket.destroyed) this.host.reportError(error, this.session?.request);
    } finally {
      socket.destroy();
    }
  }

  protected write(bytes: Uint8Array): void {
    if (this.socket.writable) this.socket.write(bytes);
  }

  /** Replaces the connection's session. */
  protected async open(arrival: Arrival): Promise<Session> {
    this.session?.close();
    this.stay();
    return (this.session = await this.host.open(arrival));
  }

  /** The open players wait for ever after the end of a stream unless the connection closes. */
  protected hangUpSoon(): void {
    this.linger ??= setTimeout(() => this.socket.end(), LINGER_MS);
  }

  protected stay(): void {
    clearTimeout(this.linger);
    this.linger = undefined;
  }
}
