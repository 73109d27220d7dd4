// FFmpeg's muxer for one output file.
import os from 'node:os';
import type { FormatContext, Packet, Stream } from 'node-av/lib';
import type { Sample } from '../../asf/sample.js';
import { explainIoError } from '../../io/errors.js';
import type { Av } from '../av.js';
import { asBuffer, checkResult } from '../decode/native.js';
import type { Container } from './types.js';

const FORMAT_NAMES: Record<Container, string> = { mp4: 'mp4', mkv: 'matroska', flac: 'flac', mp3: 'mp3' };
const SYSTEM_ERRORS = ['ENOENT', 'EACCES', 'ENOSPC', 'EROFS', 'EFBIG', 'EIO'] as const;

/** Turns the samples of one ASF stream into the packets of one stream of the output. */
export interface Track extends Disposable {
  readonly output: Stream;
  /** How often its decoder has refused data. */
  readonly rejected?: number;
  add(sample: Sample): void;
  end(): void;
}

export interface Timing {
  /** In units of `1 / perSecond`. */
  time: number;
  duration: number;
  perSecond: number;
  keyFrame: boolean;
}

export class Muxer implements Disposable {
  readonly context: FormatContext;
  /** By output stream. */
  readonly packetCounts: number[] = [];
  private readonly packet: Packet;
  private open = false;

  constructor(
    readonly av: Av,
    readonly container: Container,
    path: string,
  ) {
    this.context = new av.FormatContext();
    // Without the prefix, a name with a colon could pass for another protocol.
    this.check(this.context.allocOutputContext2(null, FORMAT_NAMES[container], `file:${path}`), 'set up the file');
    this.packet = new av.Packet();
    this.packet.alloc();
  }

  addStream(perSecond: number): Stream {
    const stream = this.context.newStream();
    stream.timeBase = new this.av.Rational(1, perSecond);
    this.packetCounts.push(0);
    return stream;
  }

  describe(target: Pick<Stream, 'metadata'>, entries: Record<string, string | undefined>): void {
    using metadata = this.av.Dictionary.fromObject(entries);
    target.metadata = metadata;
  }

  /** @param room bytes to leave empty ahead of the media, for labels */
  begin(room: number): void {
    this.check(this.context.openOutputSync(), 'create the file');
    this.open = true;
    const id3 = this.container === 'mp3' ? { id3v2_version: 3 } : {};
    using options = this.av.Dictionary.fromObject({ metadata_header_padding: room, ...id3 });
    this.check(this.context.writeHeaderSync(options), 'start the file');
  }

  write(stream: Stream, data: Uint8Array, { time, duration, perSecond, keyFrame }: Timing): void {
    const { packet } = this;
    packet.data = asBuffer(data);
    packet.pts = packet.dts = BigInt(Math.round(time));
    packet.duration = BigInt(Math.round(duration));
    packet.isKeyframe = keyFrame;
    this.writePacket(stream, packet, perSecond);
  }

  writePacket(stream: Stream, packet: Packet, perSecond: number): void {
    packet.streamIndex = stream.index;
    packet.rescaleTs({ num: 1, den: perSecond }, stream.timeBase);
    this.packetCounts[stream.index]!++;
    this.check(this.context.interleavedWriteFrameSync(packet), 'write the file');
    packet.unref();
  }

  end(): void {
    this.check(this.context.writeTrailerSync(), 'finish the file');
    this.close();
  }

  [Symbol.dispose](): void {
    this.close();
    this.context.freeContext();
    this.packet.free();
  }

  private close(): void {
    if (this.open) this.context.closeOutputSync();
    this.open = false;
  }

  private check(result: number, action: string): void {
    const code = result < 0 && SYSTEM_ERRORS.find((name) => -result === os.constants.errno[name]);
    if (code) throw explainIoError(Object.assign(new Error(code), { code }));
    checkResult(this.av, result, action);
  }
}
