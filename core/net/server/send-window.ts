// Linux lets megabytes queue behind a slow link before a write blocks, and Node cannot shrink that buffer.
// Thinning would then come minutes late, so the queue is read from /proc and kept short.
import fs from 'node:fs/promises';
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

const TABLES = ['/proc/net/tcp', '/proc/net/tcp6'];
const ROW = /:([\dA-F]{4}) [\dA-F]+:([\dA-F]{4}) 0[18] ([\dA-F]{8}):/g;
/** Reading the tables takes at most one part in this many of the time. */
const REST_FACTOR = 10;
const FULL_POLL_MS = 100;

let nextReading: Promise<Map<number, number>> | undefined;
let restUntil = 0;

const keyOf = (localPort: number, remotePort: number): number => localPort * 0x10000 + remotePort;

async function readQueues(): Promise<Map<number, number>> {
  await sleep(Math.max(0, restUntil - performance.now()));
  const started = performance.now();
  const queues = new Map<number, number>();
  for (const table of TABLES) {
    const text = await fs.readFile(table, 'latin1').catch(() => '');
    for (const [, local = '', remote = '', queued = ''] of text.matchAll(ROW)) {
      const key = keyOf(parseInt(local, 16), parseInt(remote, 16));
      // Two hosts may use the same port; neither must wait for the other.
      queues.set(key, Math.min(parseInt(queued, 16), queues.get(key) ?? Infinity));
    }
  }
  restUntil = performance.now() + Math.min(250, (performance.now() - started) * REST_FACTOR);
  nextReading = undefined;
  return queues;
}

/** Keeps what a client has not yet acknowledged under about twice `size` bytes. Other systems do that themselves. */
export class SendWindow {
  private checkedAt = 0;

  constructor(
    private readonly socket: Socket,
    private readonly size: number,
  ) {}

  /** Resolves to whether the window was full. */
  async waitForRoom(signal: AbortSignal): Promise<boolean> {
    const { socket, size } = this;
    if (process.platform !== 'linux' || socket.bytesWritten - this.checkedAt < size) return false;
    this.checkedAt = socket.bytesWritten;
    const key = keyOf(socket.localPort ?? 0, socket.remotePort ?? 0);
    for (let wasFull = false; ; wasFull = true) {
      const queues = await (nextReading ??= readQueues());
      if ((queues.get(key) ?? 0) <= size) return wasFull;
      await sleep(FULL_POLL_MS, undefined, { signal });
    }
  }
}
