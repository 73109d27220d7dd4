// Samples in, data packets out. ASF specification, section 5.2.
import { AsfError } from '../asf/error.js';
import type { PacketRun } from '../read/presentation.js';

/** Error correction (3), two flag bytes, send time (4) and duration (2). */
const PACKET_FIELDS_SIZE = 11;
/** Those, a padding length (2) and the payload count. */
export const PACKET_HEADER_SIZE = 14;
/** Stream, object number, offset (4), replicated length, object size (4), time (4) and payload length (2). */
export const PAYLOAD_HEADER_SIZE = 17;
export const MIN_PACKET_SIZE = 64;
export const MAX_WRITTEN_PACKET_SIZE = 65_535;
const MAX_PAYLOADS = 63;
/** A fragment smaller than this is not worth its header. */
const SMALLEST_FRAGMENT = 16;

export interface MediaObject {
  stream: number;
  /** Milliseconds, preroll included. */
  storedTime: number;
  keyFrame: boolean;
  data: Uint8Array;
  extensionData: Uint8Array;
  /** Start a new packet rather than split it, if it fits one. Microsoft's writers treat sound so. */
  keepWhole: boolean;
}

export interface PacketiserOptions {
  packetSize: number;
  /** A packet is closed, however empty, once its samples span this long. */
  maxSpanMs: number;
  /** The send time of the next packet, given the earliest stored time in it. */
  sendTimeOf(storedTime: number): number;
  /** Memory for the next run: a whole number of packets, with any content. */
  nextBuffer(): Uint8Array;
  onRun(run: PacketRun): void;
}

export class Packetiser {
  /** Closed packets so far, which is also the number of the open one. */
  packetCount = 0;
  /** The packets in which the last object began and ended. */
  firstPacket = 0;
  lastPacket = 0;
  private readonly size: number;
  private readonly objectNumbers = new Uint8Array(128);
  private buffer: Uint8Array = new Uint8Array(0);
  private view = new DataView(this.buffer.buffer);
  /** Where the open packet begins, and its next free byte. */
  private start = 0;
  private at = 0;
  private payloads = 0;
  /** The open packet's replicated lengths take two bytes. */
  private wide = false;
  private earliest = 0;
  private latest = 0;

  constructor(private readonly options: PacketiserOptions) {
    this.size = options.packetSize;
  }

  add(object: MediaObject): void {
    const { data, storedTime } = object;
    const wide = object.extensionData.length + 8 > 255;
    const overhead = PAYLOAD_HEADER_SIZE + object.extensionData.length + Number(wide);
    const emptyRoom = this.size - PACKET_HEADER_SIZE - overhead;
    if (emptyRoom < 1) {
      throw new AsfError('too-large', `the payload extensions of stream ${object.stream} do not fit a packet`);
    }
    // A payload that is alone in its packet needs no count, padding length or length.
    const aloneRoom = emptyRoom + 5;
    if (this.payloads > 0) {
      const needed =
        object.keepWhole && data.length <= aloneRoom ? data.length : Math.min(data.length, SMALLEST_FRAGMENT);
      const tooLong = Math.abs(storedTime - this.earliest) >= this.options.maxSpanMs;
      if (tooLong || wide !== this.wide || this.start + this.size - this.at - overhead < needed) this.closePacket();
    }
    this.objectNumbers[object.stream]!++;
    this.firstPacket = this.packetCount;
    for (let offset = 0; offset < data.length;) {
      const left = data.length - offset;
      this.lastPacket = this.packetCount;
      if (this.payloads === 0) this.openPacket(storedTime, wide);
      const alone = this.payloads === 0 && left > emptyRoom;
      const length = Math.min(left, alone ? aloneRoom : this.start + this.size - this.at - overhead);
      if (alone) this.writeAlone(object, offset, length, aloneRoom - length);
      else this.writeShared(object, offset, length);
      offset += length;
    }
  }

  /** Pads the open packet, if there is one. */
  closePacket(): void {
    if (this.payloads === 0) return;
    const padding = this.start + this.size - this.at;
    this.view.setUint16(this.start + 5, padding, true);
    this.buffer[this.start + 13] = 0x80 | this.payloads;
    this.finishPacket(0x11, this.start + 7);
  }

  /** Hands over the closed packets without waiting for the buffer to fill. */
  emit(): void {
    const { buffer, start, at } = this;
    if (start === 0) return;
    this.useBuffer(this.payloads > 0 ? this.options.nextBuffer() : buffer.subarray(0, 0));
    this.buffer.set(buffer.subarray(start, at));
    [this.start, this.at] = [0, at - start];
    this.options.onRun({ firstPacket: this.packetCount - start / this.size, bytes: buffer.subarray(0, start) });
  }

  private useBuffer(buffer: Uint8Array): void {
    this.buffer = buffer;
    this.view = new DataView(buffer.buffer, buffer.byteOffset, buffer.length);
  }

  private openPacket(storedTime: number, wide: boolean): void {
    if (this.buffer.length === 0) this.useBuffer(this.options.nextBuffer());
    this.at = this.start + PACKET_HEADER_SIZE;
    this.wide = wide;
    this.earliest = this.latest = storedTime;
  }

  private writeAlone(object: MediaObject, offset: number, length: number, spare: number): void {
    const padded = Number(spare > 0);
    if (padded) this.buffer[this.start + 5] = spare - 1;
    this.at = this.start + PACKET_FIELDS_SIZE + padded;
    this.writePayloadHeader(object, offset);
    this.writeData(object.data, offset, length);
    this.finishPacket(padded << 3, this.start + 5 + padded);
  }

  private writeShared(object: MediaObject, offset: number, length: number): void {
    this.writePayloadHeader(object, offset);
    this.view.setUint16(this.at, length, true);
    this.at += 2;
    this.writeData(object.data, offset, length);
    this.earliest = Math.min(this.earliest, object.storedTime);
    this.latest = Math.max(this.latest, object.storedTime);
    const full = this.start + this.size - this.at <= PAYLOAD_HEADER_SIZE;
    if (++this.payloads === MAX_PAYLOADS || full) this.closePacket();
  }

  private writePayloadHeader({ stream, keyFrame, data, storedTime, extensionData }: MediaObject, offset: number): void {
    const { buffer, view } = this;
    let at = this.at;
    buffer[at] = keyFrame ? stream | 0x80 : stream;
    buffer[at + 1] = this.objectNumbers[stream]!;
    view.setUint32(at + 2, offset, true);
    view.setUint16(at + 6, 8 + extensionData.length, true);
    at += this.wide ? 8 : 7;
    view.setUint32(at, data.length, true);
    view.setUint32(at + 4, storedTime, true);
    if (extensionData.length > 0) buffer.set(extensionData, at + 8);
    this.at = at + 8 + extensionData.length;
  }

  private writeData(data: Uint8Array, offset: number, length: number): void {
    this.buffer.set(length === data.length ? data : data.subarray(offset, offset + length), this.at);
    this.at += length;
  }

  private finishPacket(lengthTypes: number, timesAt: number): void {
    const { buffer, view, start } = this;
    view.setUint32(start, 0x82 | (lengthTypes << 24), true);
    buffer[start + 4] = this.wide ? 0x5e : 0x5d;
    view.setUint32(timesAt, this.options.sendTimeOf(this.earliest), true);
    view.setUint16(timesAt + 4, Math.min(0xffff, this.latest - this.earliest), true);
    const end = start + this.size;
    if (this.at < end) buffer.fill(0, this.at, end);
    this.start = this.at = end;
    this.payloads = 0;
    this.packetCount++;
    if (end + this.size > buffer.length) this.emit();
  }
}
