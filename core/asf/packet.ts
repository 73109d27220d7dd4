import { u16At, u32At } from './bytes.js';
import { AsfError } from './error.js';

/** One payload of a data packet. Positions index the bytes that were parsed. */
export class Payload {
  stream = 0;
  keyFrame = false;
  objectNumber = 0;
  /** Of this fragment within its media object; 0 in a compressed payload. */
  objectOffset = 0;
  /** Of the whole media object; 0 when the payload does not say. */
  objectSize = 0;
  /** Milliseconds, preroll included. */
  presentationTime = 0;
  /** The data is a run of small whole objects, each behind a length byte and `timeStep` ms after the last. */
  compressed = false;
  timeStep = 0;
  /** Where the payload's own header begins. */
  start = 0;
  replicatedStart = 0;
  replicatedLength = 0;
  dataStart = 0;
  dataLength = 0;
}

const FIELD_SIZES = [0, 1, 2, 4];

/** Parses data packets without allocating: each `parse` overwrites the fields and payloads of the one before. */
export class PacketParser {
  /** Where the length type flags stand, behind any error correction data. */
  flagsStart = 0;
  /** Where the payload count, or the only payload, begins. */
  payloadsStart = 0;
  multiplePayloads = false;
  /** The explicit packet length, or the fixed size where there is none. */
  packetLength = 0;
  paddingLength = 0;
  sendTime = 0;
  duration = 0;
  payloadCount = 0;
  /** Only the first `payloadCount` belong to this packet. */
  readonly payloads: readonly Payload[] = Array.from({ length: 63 }, () => new Payload());

  private bytes: Uint8Array = new Uint8Array(0);
  private at = 0;
  private end = 0;

  /**
   * Throws `damaged-packet`, after which `payloadCount` counts the sound payloads ahead of the damage.
   * @param size the file's packet size
   */
  parse(bytes: Uint8Array, start: number, size: number): this {
    this.bytes = bytes;
    this.at = start;
    this.end = Math.min(start + size, bytes.length);
    this.payloadCount = 0;

    let lengthTypes = this.field(1);
    if (lengthTypes & 0x80) {
      if (lengthTypes & 0x70) this.fail('its error correction flags are invalid');
      this.at += lengthTypes & 0x0f;
      lengthTypes = this.field(1);
    }
    this.flagsStart = this.at - 1;
    const propertyTypes = this.field(1);
    if (propertyTypes >> 6 !== 1) this.fail('its property flags are invalid');
    this.multiplePayloads = (lengthTypes & 1) !== 0;
    this.packetLength = this.field((lengthTypes >> 5) & 3) || size;
    this.field((lengthTypes >> 1) & 3);
    this.paddingLength = this.field((lengthTypes >> 3) & 3);
    this.sendTime = this.field(3);
    this.duration = this.field(2);
    this.payloadsStart = this.at;
    if (this.packetLength > size) this.fail('it is longer than the packet size');
    const payloadsEnd = start + this.packetLength - this.paddingLength;
    if (payloadsEnd < this.at) this.fail('its padding is longer than the packet');

    const payloadFlags = this.multiplePayloads ? this.field(1) : 1;
    for (let count = payloadFlags & 0x3f; this.payloadCount < count; this.payloadCount++) {
      this.parsePayload(this.payloads[this.payloadCount]!, propertyTypes, payloadFlags >> 6, payloadsEnd);
    }
    return this;
  }

  private parsePayload(payload: Payload, propertyTypes: number, lengthType: number, payloadsEnd: number): void {
    payload.start = this.at;
    const streamByte = this.field(1);
    payload.stream = streamByte & 0x7f;
    payload.keyFrame = streamByte > 0x7f;
    payload.objectNumber = this.field((propertyTypes >> 4) & 3);
    const offset = this.field((propertyTypes >> 2) & 3);
    const replicatedLength = this.field(propertyTypes & 3);
    const replicatedStart = this.at;
    this.at += replicatedLength;
    payload.dataLength = this.multiplePayloads ? this.field(lengthType) : payloadsEnd - this.at;
    payload.dataStart = this.at;
    this.at += payload.dataLength;
    if (payload.dataLength < 0 || this.at > this.end) this.fail('a payload runs past its end');

    payload.replicatedStart = replicatedStart;
    payload.replicatedLength = replicatedLength;
    payload.compressed = replicatedLength === 1;
    payload.timeStep = payload.compressed ? this.bytes[replicatedStart]! : 0;
    payload.objectOffset = payload.compressed ? 0 : offset;
    payload.objectSize = replicatedLength >= 8 ? u32At(this.bytes, replicatedStart) : 0;
    if (replicatedLength >= 8) payload.presentationTime = u32At(this.bytes, replicatedStart + 4);
    else payload.presentationTime = payload.compressed ? offset : this.sendTime;
  }

  /** Reads a field by its 2-bit length type. */
  private field(lengthType: number): number {
    const at = this.at;
    this.at += FIELD_SIZES[lengthType]!;
    if (this.at > this.end) this.fail('its fields run past its end');
    if (lengthType === 1) return this.bytes[at]!;
    if (lengthType === 0) return 0;
    return lengthType === 2 ? u16At(this.bytes, at) : u32At(this.bytes, at);
  }

  private fail(problem: string): never {
    throw new AsfError('damaged-packet', `a packet is damaged: ${problem}`);
  }
}
