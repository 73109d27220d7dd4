import type { PacketRequest, PacketRun } from '../../read/presentation.js';
import { inspectPacket } from '../packets/rewrite.js';
import type { Reception } from './client-log.js';
import { protocolError } from './errors.js';
import type { ReceivedPacket, StreamHeader } from './link.js';

/** Live packets that lie further back than this are a broadcast that began anew, and no repeat. */
const MAX_REPEAT_MS = 60_000;

/** How far one read has come, across its connections. Drops what a server repeats after a reconnection. */
export class Progress {
  readonly seen: Reception;
  private nextNumber?: number;
  private fileId?: string;
  private numbered = false;
  private sendTime = -1;
  /** Packets received with the latest send time, and how many of those a resumed stream may still repeat. */
  private atSendTime = 0;
  private repeats?: number;

  constructor(
    public content: StreamHeader,
    private readonly live: boolean,
    private readonly from: PacketRequest['from'],
  ) {
    const startMs = from && 'timeMs' in from ? from.timeMs : 0;
    const counts = { bytes: 0, packets: 0, lostPackets: 0, longestLoss: 0, reconnects: 0, bufferingMs: 0 };
    this.seen = { startedAt: new Date(), startMs, status: 200, ...counts };
  }

  /** The last packet that the header promises has arrived. */
  get complete(): boolean {
    const { broadcast, properties } = this.content.layout;
    return !this.live && !broadcast && properties.packetCount > 0 && (this.nextNumber ?? 0) >= properties.packetCount;
  }

  resumeFrom(seekable: boolean): PacketRequest['from'] {
    if (!seekable || this.nextNumber === undefined) return this.from;
    return this.numbered
      ? { packet: this.nextNumber }
      : { timeMs: Math.max(0, this.sendTime - this.content.layout.prerollMs - 1) };
  }

  async waitToResume(delay: Promise<void>, status: number): Promise<void> {
    const started = performance.now();
    await delay;
    this.seen.bufferingMs += performance.now() - started;
    this.seen.status = status;
    if (this.repeats === undefined) this.seen.reconnects++;
    this.repeats = this.atSendTime;
  }

  /** A broadcast under another file ID has begun anew, and repeats nothing. */
  noteConnection({ layout }: StreamHeader): void {
    if (layout.properties.fileId !== (this.fileId ??= layout.properties.fileId)) this.startEntry(this.content);
    this.fileId = layout.properties.fileId;
  }

  startEntry(content: StreamHeader): void {
    [this.content, this.nextNumber, this.sendTime, this.atSendTime] = [content, undefined, -1, 0];
  }

  /** Pads the packets and joins those that follow one another. */
  *runsOf(packets: readonly ReceivedPacket[]): Generator<PacketRun> {
    const { packetSize } = this.content.layout;
    // Tiny frames can each stand for a large packet, so a run's size is bounded here, not by what arrived.
    const most = Math.ceil(2 ** 18 / packetSize);
    let run: { firstPacket: number; packets: Uint8Array[] } | undefined;
    const finish = ({ firstPacket, packets: parts }: NonNullable<typeof run>): PacketRun => {
      const bytes = new Uint8Array(parts.length * packetSize);
      parts.forEach((part, i) => bytes.set(part, i * packetSize));
      return { firstPacket, bytes };
    };
    for (const packet of packets) {
      if (packet.bytes.length > packetSize)
        throw protocolError('the server sent a packet larger than its header allows');
      const number = this.admit(packet);
      if (number === undefined) continue;
      if (run && (number !== run.firstPacket + run.packets.length || run.packets.length === most)) {
        yield finish(run);
        run = undefined;
      }
      (run ??= { firstPacket: number, packets: [] }).packets.push(packet.bytes);
    }
    if (run) yield finish(run);
  }

  /** The packet's number; undefined for a repeat. */
  private admit({ number, bytes }: ReceivedPacket): number | undefined {
    const sendTime = inspectPacket(bytes)?.sendTime ?? this.sendTime;
    const expected = this.nextNumber ?? (this.from && 'packet' in this.from ? this.from.packet : 0);
    if (this.repeats !== undefined && this.nextNumber !== undefined) {
      if (this.numbered && !this.live ? (number ?? expected) < expected : this.isRepeat(sendTime)) return undefined;
      const lost = Math.max(0, (number ?? expected) - expected);
      this.seen.lostPackets += lost;
      this.seen.longestLoss = Math.max(this.seen.longestLoss, lost);
    }
    this.repeats = undefined;
    this.atSendTime = sendTime === this.sendTime ? this.atSendTime + 1 : 1;
    this.sendTime = sendTime;
    this.numbered = number !== undefined;
    this.nextNumber = (number ?? expected) + 1;
    this.seen.packets++;
    this.seen.bytes += bytes.length;
    return number ?? expected;
  }

  private isRepeat(sendTime: number): boolean {
    if (sendTime === this.sendTime && this.repeats) return this.repeats-- > 0;
    return sendTime < this.sendTime && (!this.live || this.sendTime - sendTime < MAX_REPEAT_MS);
  }
}
