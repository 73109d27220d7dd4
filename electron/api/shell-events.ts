// What the host tells the page unasked. Events wait here until a page listens.
import { EventEmitter, once } from 'node:events';

export type ShellEvent = { kind: 'open'; paths: string[] } | { kind: 'command'; id: string };

const queue: ShellEvent[] = [];
const arrivals = new EventEmitter().setMaxListeners(0);

let startPaths: string[] = [];

export function openInEveryPage(paths: string[]): void {
  startPaths = paths;
}

export function tellPage(event: ShellEvent): void {
  queue.push(event);
  arrivals.emit('event');
}

export async function* shellEvents(signal: AbortSignal): AsyncGenerator<ShellEvent> {
  if (startPaths.length > 0) yield { kind: 'open', paths: startPaths };
  for (;;) {
    const event = queue.shift();
    if (event) yield event;
    else await once(arrivals, 'event', { signal });
  }
}
