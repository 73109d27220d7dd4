// The client's side of MMS over TCP (MS-MMSP).
import type { Socket } from 'node:net';
import { serializeClientLog } from '../../log/binary.js';
import type { LogRecord } from '../../log/record.js';
import type { PacketRequest } from '../../read/presentation.js';
import { ChunkReader } from '../client/connect.js';
import { connectionLost, refusedError } from '../client/errors.js';
import { openRoute } from '../client/http-request.js';
import { PLAYER_VERSION, type Identity, type Route } from '../client/identity.js';
import {
  HeaderCollector,
  type Link,
  type ProtocolClient,
  type ReceivedPacket,
  type Redirect,
  type StreamHeader,
} from '../client/link.js';
import { isFailure, statusOfResult } from '../results.js';
import { decodeLoosely, targetOf, withoutCredentials } from '../urls.js';
import { NO_STREAM, UNUSED } from '../wmsp/pragma.js';
import {
  f64,
  FileFlag,
  MmsParser,
  NO_PROBE,
  PROTOCOL_VERSIONS,
  serializeCommand,
  ToClient,
  ToServer,
  u16s,
  type Command,
  type Field,
  type MmsItem,
} from './messages.js';

/** The server repeats these in the data packets that each request causes. */
const Incarnation = { open: 1, header: 2, media: 4 } as const;
/** In an end-of-stream message: another playlist entry follows. */
const MORE_ENTRIES = 1;

function checkResult(command: Command): void {
  if (command.id === ToClient.securityChallenge) throw refusedError(401);
  if (isFailure(command.u32(8))) throw refusedError(statusOfResult(command.u32(8)));
}

class MmsChannel {
  private readonly reader: ChunkReader;
  private readonly parser = new MmsParser();
  private items: MmsItem[] = [];
  private sequence = 0;

  constructor(
    private readonly socket: Socket,
    timeoutMs?: number,
  ) {
    this.reader = new ChunkReader(socket, timeoutMs);
  }

  get hasMore(): boolean {
    return this.items.length > 0;
  }

  send(id: number, ...fields: Field[]): void {
    if (this.socket.writable) this.socket.write(serializeCommand(id, fields, this.sequence++));
  }

  /** Pings are answered here. */
  async next(signal?: AbortSignal): Promise<MmsItem> {
    for (;;) {
      const item = this.items.pop();
      if (item?.kind === 'command' && item.id === ToClient.ping) this.send(ToServer.pong, 0, 0);
      if (item) return item;
      const chunk = await this.reader.read(signal);
      if (!chunk) throw connectionLost();
      this.items = [...this.parser.push(chunk)].reverse();
    }
  }

  /** Skips what comes before one of these replies, and throws when the server reports a failure. */
  async reply(ids: number[], signal?: AbortSignal): Promise<Command> {
    for (;;) {
      const item = await this.next(signal);
      if (item.kind !== 'command' || item.id === ToClient.ping) continue;
      if (item.id !== ToClient.redirect) checkResult(item);
      if (ids.includes(item.id)) return item;
    }
  }

  close(): void {
    this.reader.close();
  }
}

class MmsLink implements Link {
  readonly kind = 'link';
  readonly protocol = 'mmst';
  readonly headers = {};
  readonly live: boolean;
  readonly seekable: boolean;
  private readonly fileId: number;

  constructor(
    private readonly channel: MmsChannel,
    opened: Command,
    readonly content: StreamHeader,
    private readonly bandwidth = 0,
  ) {
    this.fileId = opened.u32(16);
    this.live = (opened.u32(28) & (FileFlag.broadcast | FileFlag.live)) !== 0;
    this.seekable = !this.live && (opened.u32(28) & FileFlag.seekable) !== 0;
  }

  async *play({ from, streams, signal }: PacketRequest): AsyncGenerator<ReceivedPacket[] | StreamHeader> {
    const { channel } = this;
    this.select(this.content, streams);
    await channel.reply([ToClient.streamSwitched], signal);
    const byPacket = from && 'packet' in from && from.packet > 0;
    const position = [
      f64(byPacket ? Number.MAX_VALUE : from && 'timeMs' in from ? Math.max(0, from.timeMs) / 1000 : 0),
      UNUSED,
      byPacket ? from.packet : UNUSED,
    ];
    channel.send(ToServer.startPlaying, this.fileId, 0, ...position, 0, Incarnation.media, 0, 0, this.bandwidth);
    await channel.reply([ToClient.startedPlaying], signal);

    const collector = new HeaderCollector();
    const packets: ReceivedPacket[] = [];
    let headerDue = false;
    for (;;) {
      const item = await channel.next(signal);
      const isMedia = item.kind === 'data' && !headerDue;
      if (isMedia) packets.push({ number: item.location, bytes: item.payload });
      if (packets.length > 0 && !(isMedia && channel.hasMore)) yield packets.splice(0);
      if (item.kind === 'data') {
        const entry: StreamHeader | undefined = headerDue ? collector.add(item.payload) : undefined;
        if (!entry) continue;
        headerDue = false;
        yield entry;
        this.select(entry);
      } else if (item.id === ToClient.streamChange) headerDue = true;
      else if (item.id === ToClient.endOfStream) {
        checkResult(item);
        if (item.u32(8) !== MORE_ENTRIES) return;
      }
    }
  }

  /** The log has no reply of its own, so the reply to the stop behind it shows that it has arrived. */
  async sendLog(record: LogRecord, signal: AbortSignal): Promise<void> {
    this.channel.send(ToServer.logging, serializeClientLog(record, this.fileId));
    this.channel.send(ToServer.stopPlaying, this.fileId, Incarnation.media + 1);
    await this.channel.reply([ToClient.endOfStream], signal);
  }

  close(): void {
    this.channel.send(ToServer.closeFile, 1, this.fileId);
    this.channel.close();
  }

  private select({ layout }: StreamHeader, streams?: readonly number[]): void {
    const entries = layout.streams.map(({ number }) =>
      u16s(NO_STREAM, number, streams?.includes(number) === false ? 2 : 0),
    );
    this.channel.send(ToServer.streamSwitch, entries.length, ...entries);
  }
}

async function openFile(
  channel: MmsChannel,
  { url, proxy, tunnel }: Route,
  identity: Identity,
  signal?: AbortSignal,
): Promise<Link | Redirect> {
  const { agent = `NSPlayer/${PLAYER_VERSION}`, bandwidth } = identity.options;
  channel.send(ToServer.connect, NO_PROBE, ...PROTOCOL_VERSIONS, `${agent}; ${identity.playerId}; Host: ${url.host}`);
  await channel.reply([ToClient.connected], signal);
  channel.send(ToServer.connectFunnel, 0, UNUSED, 0, 10_000_000, 2, '\\\\0.0.0.0\\TCP\\1755');
  await channel.reply([ToClient.funnelConnected], signal);
  const path = targetOf(url)
    .slice(1)
    .replace(/(%(?!00|25|2f|3f)[\da-f]{2})+/gi, decodeLoosely);
  channel.send(ToServer.openFile, Incarnation.open, 0, 0, 0, proxy && !tunnel ? withoutCredentials(url) : path);
  const opened = await channel.reply([ToClient.fileOpened, ToClient.redirect], signal);
  if (opened.id === ToClient.redirect)
    return { kind: 'redirect', status: opened.u16(12) === 2 ? 305 : 302, headers: { location: opened.text(16) } };

  channel.send(ToServer.readBlock, opened.u32(16), 0, 0, 0x8000, UNUSED, 0, f64(0), f64(3600), Incarnation.header, 0);
  for (const collector = new HeaderCollector(); ;) {
    const item = await channel.next(signal);
    if (item.kind === 'command' && item.id === ToClient.blockRead) checkResult(item);
    const content = item.kind === 'data' ? collector.add(item.payload) : undefined;
    if (content) return new MmsLink(channel, opened, content, bandwidth);
  }
}

export const mmsClient: ProtocolClient = {
  async open(route, identity, signal) {
    const channel = new MmsChannel(await openRoute(route, identity, signal), identity.options.timeoutMs);
    let opened: Link | Redirect | undefined;
    try {
      return (opened = await openFile(channel, route, identity, signal));
    } finally {
      if (opened?.kind !== 'link') channel.close();
    }
  },
};
