// Keeps the proxy running in the network thread, from outside it: a crash there is reported, and it is started again.
import { EventEmitter, once } from 'node:events';
import { codeOf, messageOf } from '../../../core/asf/error.js';

export interface Listening {
  host: string;
  port: number;
  rtspPort?: number;
  mmsPort?: number;
  /** The address of the root under each protocol. */
  urls: Record<string, string>;
}

export type ProxyEvent = { kind: 'listening'; listening: Listening } | { kind: 'fault'; message: string };

export interface ProxyStatus {
  state: 'stopped' | 'starting' | 'running';
  listening?: Listening;
  /** The latest thing that went wrong. Its number rises with each. */
  notice?: { number: number; kind: 'fault' | 'restarted' | 'failed'; message: string };
}

type Run = (signal: AbortSignal) => AsyncIterable<ProxyEvent>;

const MAX_CRASHES = 5;
const CRASH_MEMORY_MS = 60_000;

export class ProxyKeeper {
  status: ProxyStatus = { state: 'stopped' };
  private readonly changes = new EventEmitter().setMaxListeners(0);
  private current?: { controller: AbortController; started: Promise<void>; ended: Promise<void> };
  private notices = 0;

  /** Resolves once it is listening. */
  start(run: Run): Promise<void> {
    if (this.current) return this.current.started;
    const controller = new AbortController();
    this.set({ state: 'starting', notice: undefined });
    let ended = Promise.resolve();
    const started = new Promise<void>((resolve, reject) => {
      ended = this.keep(run, controller.signal, resolve).then(resolve, (error: unknown) => {
        this.tell('failed', messageOf(error));
        reject(error);
      });
    });
    ended = ended.then(() => {
      this.current = undefined;
      this.set({ state: 'stopped', listening: undefined });
    });
    this.current = { controller, started, ended };
    return started.catch((error: unknown) => ended.then(() => Promise.reject(error)));
  }

  async stop(): Promise<void> {
    this.current?.controller.abort();
    await this.current?.ended;
  }

  async *watch(signal: AbortSignal): AsyncGenerator<ProxyStatus> {
    for (;;) {
      const { status } = this;
      yield status;
      if (this.status === status) await once(this.changes, 'change', { signal });
    }
  }

  private async keep(run: Run, signal: AbortSignal, onListening: () => void): Promise<void> {
    let crashes: number[] = [];
    while (!signal.aborted) {
      try {
        for await (const event of run(signal)) {
          if (event.kind === 'fault') this.tell('fault', event.message);
          else this.set({ state: 'running', listening: event.listening });
          onListening();
        }
        return;
      } catch (error) {
        if (signal.aborted || codeOf(error) === 'cancelled') return;
        crashes = [...crashes.filter((at) => Date.now() - at < CRASH_MEMORY_MS), Date.now()];
        if (codeOf(error) !== 'worker-crashed') throw error;
        if (crashes.length >= MAX_CRASHES)
          throw new Error(`it crashed ${MAX_CRASHES} times in a minute`, { cause: error });
        this.set({ state: 'starting' });
        this.tell('restarted', 'the proxy crashed and was started again; its cache and your edits are unharmed');
      }
    }
  }

  private tell(kind: NonNullable<ProxyStatus['notice']>['kind'], message: string): void {
    this.set({ notice: { number: ++this.notices, kind, message } });
  }

  private set(change: Partial<ProxyStatus>): void {
    this.status = { ...this.status, ...change };
    this.changes.emit('change');
  }
}
