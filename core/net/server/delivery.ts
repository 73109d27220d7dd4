// One play: packets from a presentation to a client, on time and within its bandwidth.
import { once } from 'node:events';
import type { Socket } from 'node:net';
import type { Writable } from 'node:stream';
import { setImmediate as yieldToOthers, setTimeout as sleep } from 'node:timers/promises';
import type { PacketRequest, Presentation } from '../../read/presentation.js';
import type { StreamLevel } from '../../profile/selection.js';
import { PacketFilter } from '../packets/filter.js';
import { bitrateOf, Pacer, type FastStart } from './pacer.js';
import { SendWindow } from './send-window.js';
import { Thinner } from './thinner.js';

export interface OutgoingPacket {
  number: number;
  bytes: Uint8Array;
  sendTime: number;
  keyFrame: boolean;
}

/** How one protocol carries packets. */
export interface Outlet {
  /** What `send` writes to, and the connection beneath it. Datagrams have neither. */
  stream?: Writable;
  socket?: Socket;
  dropPadding?: boolean;
  /** Must not keep the packets' bytes. */
  send(packets: readonly OutgoingPacket[]): Promise<void> | void;
}

export interface PlayRequest {
  from?: PacketRequest['from'];
  /** Set by a client that stores the content instead of showing it, and so wants all of it however long that takes. */
  speed?: number;
  fastStart?: FastStart;
  /** What the client says that its link carries, in bits a second. */
  bandwidth?: number;
}

/** Packets due within this time leave in one write. */
const BATCH_MS = 150;
const BATCH_BYTES = 32 * 1024;
/** A shorter wait is the event loop's doing, not the client's. */
const BLOCKED_MS = 50;

export class Delivery {
  bytesSent = 0;
  packetsSent = 0;
  /** Where a resumed play goes on. */
  nextPacket?: number;
  firstSendTime?: number;
  sendTime = 0;
  private readonly pacer: Pacer;
  private readonly filter: PacketFilter;
  private readonly thinner: Thinner;
  private readonly window?: SendWindow;
  private batch: OutgoingPacket[] = [];
  private batchBytes = 0;

  constructor(
    private readonly presentation: Presentation,
    private wanted: ReadonlyMap<number, StreamLevel>,
    private readonly request: PlayRequest,
    speed: number,
    private readonly outlet: Outlet,
    private readonly signal: AbortSignal,
  ) {
    const { layout, live } = presentation;
    const midStream = live || (request.from !== undefined && 'timeMs' in request.from);
    const mayThin = live || (layout.priorities.length > 0 && request.speed === undefined);
    this.pacer = new Pacer(layout, speed, request.fastStart);
    this.filter = new PacketFilter(layout, midStream, outlet.dropPadding);
    this.thinner = new Thinner(layout, mayThin, request.bandwidth);
    this.select(wanted);
    const oneSecond = Math.max(BATCH_BYTES, bitrateOf(layout) / 8);
    if (mayThin && outlet.socket) this.window = new SendWindow(outlet.socket, oneSecond);
  }

  get levels(): ReadonlyMap<number, StreamLevel> {
    return this.thinner.levels;
  }

  select(wanted: ReadonlyMap<number, StreamLevel>): void {
    this.wanted = wanted;
    this.thinner.select(wanted);
    this.filter.setLevels(this.thinner.levels);
  }

  /** Resolves when the content has ended; rejects when it fails or the signal aborts. */
  async run(): Promise<void> {
    let from = this.request.from;
    while (!(await this.sendFrom(from))) from = this.presentation.live ? undefined : { packet: this.nextPacket ?? 0 };
    this.signal.throwIfAborted();
  }

  private wantedStreams(): number[] {
    return [...this.wanted].filter(([, level]) => level !== 'off').map(([stream]) => stream);
  }

  /** False when the client has added a stream that the source was not asked for. */
  private async sendFrom(from: PacketRequest['from']): Promise<boolean> {
    const { presentation, signal } = this;
    const { packetSize } = presentation.layout;
    const streams = this.wantedStreams();
    for await (const run of presentation.packets({ from, streams, reuseBuffers: true, signal })) {
      if (this.nextPacket !== undefined && run.firstPacket !== this.nextPacket) this.filter.noteGap();
      for (let at = 0, number = run.firstPacket; at < run.bytes.length; at += packetSize, number++) {
        const { bytes, sendTime, keyFrame } = this.filter.apply(run.bytes.subarray(at, at + packetSize));
        if (sendTime !== undefined) this.pacer.advanceTo((this.sendTime = sendTime));
        this.firstSendTime ??= sendTime;
        if (this.batchBytes >= BATCH_BYTES) await this.flush();
        if (!presentation.live && this.pacer.waitMs > BATCH_MS) {
          await this.flush();
          await sleep(Math.max(0, this.pacer.waitMs), undefined, { signal });
        }
        if (bytes) this.batch.push({ number, bytes, sendTime: this.sendTime, keyFrame });
        this.batchBytes += bytes?.length ?? 0;
      }
      await this.flush();
      this.nextPacket = run.firstPacket + run.bytes.length / packetSize;
      if (this.wantedStreams().some((stream) => !streams.includes(stream))) return false;
      // A source that is always ready, sent to a client that is always ready, must not starve the others.
      if (!presentation.live) await yieldToOthers();
    }
    return true;
  }

  private async flush(): Promise<void> {
    const { outlet, signal, batch } = this;
    signal.throwIfAborted();
    if (batch.length === 0) return;
    this.bytesSent += this.batchBytes;
    this.packetsSent += batch.length;
    this.nextPacket = batch.at(-1)!.number + 1;
    [this.batch, this.batchBytes] = [[], 0];
    await outlet.send(batch);

    const sentAt = performance.now();
    if (outlet.stream?.writableNeedDrain) await once(outlet.stream, 'drain', { signal });
    const waited = performance.now() - sentAt > BLOCKED_MS;
    const windowFull = (await this.window?.waitForRoom(signal)) ?? false;
    if (this.thinner.observe(this.pacer.lagMs, waited || windowFull)) this.filter.setLevels(this.thinner.levels);
  }
}
