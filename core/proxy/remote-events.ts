// Tells origins about the clients that they no longer see, where they have subscribed to that.
import { messageOf } from '../asf/error.js';
import { asLogType, createLogRecord, type LogRecord } from '../log/record.js';
import type { RemoteEventType } from '../net/cache-info.js';
import { sendRemoteEvent } from '../net/client/open.js';
import type { ReaderOptions } from '../net/client/options.js';
import type { RemoteEvent } from '../net/remote-event.js';
import { withoutCredentials } from '../net/urls.js';
import { originalAgentOf } from './identity.js';
import { withOwnSignal } from './signals.js';
import type { Transaction } from './transaction.js';

export interface Subscription {
  url: URL;
  types: readonly RemoteEventType[];
  options: ReaderOptions;
}

interface Letter {
  subscription: Subscription;
  event: RemoteEvent;
  onResult?(text: string): void;
}

/** For each origin. Beyond this, the newest are dropped. */
const MAX_WAITING = 2000;
const TIMEOUT_MS = 3000;
/** How long a proxy that is stopping goes on delivering. */
const FAREWELL_MS = 1000;

/** The event that carries one client's log. The GUID inside is the client's, and that of the connection is ours. */
export function logEvent({ request, target }: Transaction, record: LogRecord): RemoteEvent {
  const agent = originalAgentOf(request);
  const received = record['c-bytes'] === '-' ? record['sc-bytes'] : undefined;
  const marked = createLogRecord({ 'cs(User-Agent)': `_via_${record['cs(User-Agent)']}`, 'c-bytes': received }, record);
  const log = asLogType(marked, 'proxy');
  return { type: 'log', agent, playerId: request.client.playerId, url: withoutCredentials(target), log };
}

export class RemoteEvents {
  /** By origin. Each gets one event at a time, so that they arrive in order and a slow origin delays no other. */
  private readonly queues = new Map<string, { letters: Letter[]; done: Promise<void> }>();
  private readonly stopped = new AbortController();

  send(subscription: Subscription | undefined, event: RemoteEvent, onResult?: Letter['onResult']): void {
    if (!subscription?.types.includes(event.type) || this.stopped.signal.aborted) return;
    const { host } = subscription.url;
    const letter = { subscription, event, onResult };
    const waiting = this.queues.get(host)?.letters;
    if (waiting) return void (waiting.length < MAX_WAITING && waiting.push(letter));
    const letters = [letter];
    this.queues.set(host, { letters, done: this.deliver(host, letters) });
  }

  async close(): Promise<void> {
    const timer = setTimeout(() => this.stopped.abort(), FAREWELL_MS);
    await Promise.all([...this.queues.values()].map(({ done }) => done));
    clearTimeout(timer);
    this.stopped.abort();
  }

  private async deliver(host: string, letters: Letter[]): Promise<void> {
    for (let letter = letters.shift(); letter && !this.stopped.signal.aborted; letter = letters.shift()) {
      const { subscription, event, onResult } = letter;
      const options = { ...subscription.options, timeoutMs: TIMEOUT_MS };
      await withOwnSignal(this.stopped.signal, (signal) =>
        sendRemoteEvent(subscription.url, event, { ...options, signal }),
      ).then(
        () => onResult?.(`The origin was sent the ${event.type} event`),
        (error: unknown) => onResult?.(`The ${event.type} event did not reach the origin: ${messageOf(error)}`),
      );
    }
    this.queues.delete(host);
  }
}
