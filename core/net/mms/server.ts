// The server's side of MMS over TCP (MS-MMSP).
import net from 'node:net';
import { AsfError } from '../../asf/error.js';
import { parseClientLog } from '../../log/binary.js';
import type { Presentation } from '../../read/presentation.js';
import { serializeDataPackets, splitEvenly } from '../data-packets.js';
import { slimHeader } from '../packets/slim-header.js';
import { RESULT_FAILED, resultOfStatus } from '../results.js';
import { Connection } from '../server/connection.js';
import type { Outlet, PlayRequest } from '../server/delivery.js';
import { windowsMediaVersion, type Arrival, type SessionHost } from '../server/host.js';
import { bitrateOf } from '../server/pacer.js';
import { authority, isUrl, requestedUrl } from '../urls.js';
import { packetAtOffset, switchLevels, UNUSED } from '../wmsp/pragma.js';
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

const SERVER_VERSION = '9.5.0.0';
const FILE_ID = 1;
/** MPlayer has 8 KiB for the whole header. */
const OPEN_PLAYER_HEADER_LIMIT = 8000;

const FFMPEG_PLAYER_ID = '{7E667F5D-A661-495E-A512-F55686DDA178}';

const zeros = (count: number): number[] => new Array<number>(count).fill(0);

function playRequestOf(command: Command, presentation: Presentation): PlayRequest {
  const [timeMs, offset, packet] = [Math.round(command.f64(16) * 1000), command.u32(24), command.u32(28)];
  const given = (value: number): boolean => value > 0 && value < UNUSED;
  let from: PlayRequest['from'];
  if (given(timeMs)) from = { timeMs };
  else if (given(packet)) from = { packet };
  else if (given(offset)) from = { packet: packetAtOffset(offset, presentation) };
  const [bitrate, durationMs, bandwidth] = [40, 44, 48].map((at) => command.u32(at) || undefined);
  return { from, bandwidth, fastStart: durationMs === undefined ? undefined : { durationMs, bitrate } };
}

class MmsConnection extends Connection<MmsItem> {
  private readonly parser = new MmsParser();
  private readonly pings = setInterval(
    () => this.greeting !== '' && this.send(ToClient.ping, 0, 0),
    this.host.limits.idleTimeoutMs / 2,
  );
  private sequence = 0;
  /** `NSPlayer/7.0; {GUID}; Host: name` */
  private greeting = '';
  private arrival?: Arrival;
  private headerBytes: Uint8Array = new Uint8Array(0);
  private selected = false;

  private get isOpenPlayer(): boolean {
    return (windowsMediaVersion(this.greeting) ?? 0) < 9;
  }

  protected parse(chunk: Buffer): Iterable<MmsItem> {
    return this.parser.push(chunk);
  }

  protected onClose(): void {
    clearInterval(this.pings);
  }

  protected async handle(command: MmsItem): Promise<void> {
    if (command.kind !== 'command') throw new AsfError('protocol', 'a client sent data');
    switch (command.id) {
      case ToServer.connect:
        this.greeting = command.text(20) || '-';
        return this.send(
          ToClient.connected,
          0,
          NO_PROBE,
          ...PROTOCOL_VERSIONS,
          f64(1),
          1,
          1,
          0x8000,
          10_000_000,
          SERVER_VERSION.length + 1,
          0,
          0,
          0,
          SERVER_VERSION,
        );
      case ToServer.funnelInfo:
        return this.send(ToClient.funnelInfo, 0, NO_PROBE, 8, 1, 0x10000, this.socket.remotePort ?? 0, 0, 1, 0, 0);
      case ToServer.connectFunnel:
        if (/\\UDP\\/i.test(command.text(28))) return this.send(ToClient.funnelRefused, RESULT_FAILED, 0);
        return this.send(ToClient.funnelConnected, 0, 0, 0, 'Funnel Of The Gods');
      case ToServer.openFile:
        return this.openFile(command);
      case ToServer.readBlock:
        return this.sendHeader(command.u32(48));
      case ToServer.streamSwitch:
        return this.switchStreams(command);
      case ToServer.startPlaying:
        return void this.play(command).catch((error: unknown) => this.host.reportError(error));
      case ToServer.stopPlaying:
        this.session?.stop();
        this.stay();
        return this.send(ToClient.endOfStream, 0, command.u32(12));
      case ToServer.logging:
        return (
          this.arrival && this.host.acceptLog(parseClientLog(command.bytes.subarray(8)), this.arrival, this.session)
        );
      case ToServer.closeFile:
        this.session?.close();
        this.session = undefined;
    }
  }

  private send(id: number, ...fields: Field[]): void {
    this.write(serializeCommand(id, fields, this.sequence++));
  }

  /** The name is a whole URL from the client of a proxy, and otherwise a path that may or may not be encoded. */
  private arrivalFor(name: string): Arrival | undefined {
    const { socket, greeting } = this;
    const named = /Host: *([^;\s]+)/i.exec(greeting)?.[1] ?? socket.localAddress ?? '';
    const host = net.isIPv6(named) || !/:\d+$|]$/.test(named) ? authority(named, socket.localPort ?? 0) : named;
    const absolute = isUrl(name);
    const encoded = encodeURI(Buffer.from(name).toString())
      .replace(/%25(?=[\da-f]{2})/gi, '%')
      .replaceAll('#', '%23');
    const url = requestedUrl('mms', host, absolute ? name : encoded.replace(/^\/?/, '/'));
    const player = { agent: greeting.split(';')[0]!, playerId: /\{[^{}]*\}/.exec(greeting)?.[0] };
    return (
      url && {
        purpose: 'play',
        protocol: 'mmst',
        version: 'MMS/1.0',
        method: 'OPEN',
        url,
        absolute,
        headers: {},
        socket,
        player,
      }
    );
  }

  private async openFile(command: Command): Promise<void> {
    const incarnation = command.u32(8);
    this.arrival = this.arrivalFor(command.text(24));
    this.selected = false;
    const session = this.arrival && (await this.open(this.arrival));
    const answer = session?.answer;
    if (answer?.kind === 'stream') {
      const { layout, live, seekable, packetCount = 0 } = answer.presentation;
      const seconds = live ? 0 : layout.durationMs / 1000;
      const flags = live ? FileFlag.broadcast : seekable ? FileFlag.seekable : 0;
      this.headerBytes = slimHeader(answer.presentation, this.isOpenPlayer ? OPEN_PLAYER_HEADER_LIMIT : Infinity);
      const sizes = [layout.packetSize, packetCount, 0, bitrateOf(layout), this.headerBytes.length];
      return this.send(
        ToClient.fileOpened,
        0,
        incarnation,
        FILE_ID,
        0,
        0,
        flags,
        f64(seconds),
        Math.ceil(seconds),
        ...zeros(4),
        ...sizes,
        ...zeros(9),
      );
    }
    session?.close();
    if (answer?.kind === 'redirect')
      this.send(ToClient.redirect, 0, u16s(answer.proxy ? 2 : 1, answer.location.length * 2 + 2), answer.location);
    else
      this.send(
        ToClient.fileOpened,
        resultOfStatus(answer?.kind === 'refuse' ? answer.status : 400),
        incarnation,
        ...zeros(25),
      );
    if (this.isOpenPlayer) this.hangUpSoon();
  }

  private sendHeader(incarnation: number): void {
    if (!this.session?.content) return this.send(ToClient.blockRead, RESULT_FAILED, incarnation, 0);
    this.send(ToClient.blockRead, 0, incarnation, 0);
    const pieces = splitEvenly(this.headerBytes, OPEN_PLAYER_HEADER_LIMIT);
    const packets = pieces.map((payload, location) => ({
      location,
      incarnation,
      flags: location === pieces.length - 1 ? 0x0c : 0x04,
      payload,
    }));
    this.write(serializeDataPackets(packets));
  }

  private switchStreams(command: Command): void {
    const count = Math.min(command.u32(8), Math.floor((command.bytes.length - 12) / 6));
    const entries = Array.from({ length: count }, (_, i) => 12 + i * 6);
    const levels = entries.flatMap((at) => switchLevels(command.u16(at), command.u16(at + 2), command.u16(at + 4)));
    if (count > 0) this.session?.select(levels, !this.selected);
    this.selected ||= count > 0;
    this.send(ToClient.streamSwitched, 0);
  }

  private async play(command: Command): Promise<void> {
    const { session, socket } = this;
    const incarnation = command.u32(36);
    this.send(ToClient.startedPlaying, session?.content ? 0 : RESULT_FAILED, incarnation, FILE_ID, ...zeros(4));
    if (!session?.content) return;
    this.stay();
    let sent = 0;
    const outlet: Outlet = {
      stream: socket,
      socket,
      send: (packets) => {
        this.idle.refresh();
        this.write(
          serializeDataPackets(
            packets.map(({ number, bytes }) => ({
              location: number,
              incarnation,
              flags: sent++ % 0xff,
              payload: bytes,
            })),
          ),
        );
      },
    };
    const end = await session.play(playRequestOf(command, session.content.presentation), outlet);
    if (end === 'stopped') return;
    // Having probed a short file to its end, FFmpeg skips the last padding again, and spins unless there are bytes to skip.
    if (this.greeting.includes(FFMPEG_PLAYER_ID)) {
      const filler = { location: session.nextPacket ?? 0, incarnation, flags: 0, payload: new Uint8Array(1) };
      this.write(serializeDataPackets([filler, filler]));
    }
    this.send(ToClient.endOfStream, end === 'failed' ? RESULT_FAILED : 0, incarnation);
    if (this.isOpenPlayer) this.hangUpSoon();
  }
}

export function createMmsServer(host: SessionHost): net.Server {
  return net.createServer((socket) => void new MmsConnection(host, socket).run());
}
