// The commands of MMS over TCP, and the data packets that share their connection (MS-MMSP 2.2).
import { decodeUtf16, encodeUtf16z } from '../../asf/bytes.js';
import { AsfError } from '../../asf/error.js';
import { ByteQueue } from '../byte-queue.js';
import { DATA_HEADER_SIZE, parseDataPacket, type DataPacket } from '../data-packets.js';
import { MAX_REQUEST_BODY_BYTES } from '../server/model.js';

export const ToServer = {
  connect: 0x30001,
  connectFunnel: 0x30002,
  openFile: 0x30005,
  startPlaying: 0x30007,
  stopPlaying: 0x30009,
  closeFile: 0x3000d,
  readBlock: 0x30015,
  funnelInfo: 0x30018,
  pong: 0x3001b,
  logging: 0x30032,
  streamSwitch: 0x30033,
} as const;

export const ToClient = {
  connected: 0x40001,
  funnelConnected: 0x40002,
  funnelRefused: 0x40003,
  startedPlaying: 0x40005,
  fileOpened: 0x40006,
  blockRead: 0x40011,
  funnelInfo: 0x40015,
  securityChallenge: 0x4001a,
  ping: 0x4001b,
  endOfStream: 0x4001e,
  streamChange: 0x40020,
  streamSwitched: 0x40021,
  redirect: 0x40022,
} as const;

export const FileFlag = { seekable: 0x01000000, broadcast: 0x02000000, live: 0x04000000 } as const;
export const PROTOCOL_VERSIONS = [0x4000b, 0x3001c] as const;
/** Asks for no bandwidth probe. */
export const NO_PROBE = 0xf0f0f0ef;

const SIGNATURE = 0xb00bface;
const ENVELOPE_SIZE = 32;

/** Offsets count from the start of the message, as in the specification. What lies past its end reads as zero. */
export class Command {
  readonly kind = 'command';

  constructor(readonly bytes: Buffer) {}

  get id(): number {
    return this.u32(4);
  }

  u16(at: number): number {
    return at + 2 <= this.bytes.length ? this.bytes.readUInt16LE(at) : 0;
  }

  u32(at: number): number {
    return at + 4 <= this.bytes.length ? this.bytes.readUInt32LE(at) : 0;
  }

  f64(at: number): number {
    return at + 8 <= this.bytes.length ? this.bytes.readDoubleLE(at) : 0;
  }

  text(at: number): string {
    return decodeUtf16(this.bytes.subarray(at)).split('\0', 1)[0]!;
  }
}

export type MmsItem = Command | ({ kind: 'data' } & DataPacket);

/** A number is a 32-bit field, and text is UTF-16 with its NUL. */
export type Field = number | string | Uint8Array;

export function f64(value: number): Uint8Array {
  const bytes = Buffer.alloc(8);
  bytes.writeDoubleLE(value);
  return bytes;
}

export function u16s(...values: number[]): Uint8Array {
  return Uint8Array.from(values.flatMap((value) => [value & 0xff, value >> 8]));
}

function encodeField(field: Field): Uint8Array {
  if (typeof field === 'number') return u16s(field & 0xffff, field >>> 16);
  return typeof field === 'string' ? encodeUtf16z(field) : field;
}

/** @param fields from offset 8 on */
export function serializeCommand(id: number, fields: readonly Field[], sequence: number): Buffer {
  const body = Buffer.concat(fields.map(encodeField));
  const units = 1 + Math.ceil(body.length / 8);
  const envelope = [1, SIGNATURE, units * 8 + 16, Buffer.from('MMS '), units + 2, sequence & 0xffff, 0, 0, units, id];
  return Buffer.concat([...envelope.map(encodeField), body], ENVELOPE_SIZE + units * 8);
}

export class MmsParser {
  private readonly queue = new ByteQueue();
  private commandSeen = false;

  /** What this chunk completes. */
  *push(chunk: Uint8Array): Generator<MmsItem> {
    const { queue } = this;
    queue.push(chunk);
    while (queue.length >= DATA_HEADER_SIZE) {
      const start = queue.peek(12);
      const isCommand = start.readUInt32LE(4) === SIGNATURE;
      // Each side begins with a command. Another protocol's client is told at once, so that it can roll over.
      if (!isCommand && !this.commandSeen) throw new AsfError('protocol', 'the other side does not speak MMS over TCP');
      if (isCommand && start.length < 12) return;
      const size = isCommand ? start.readUInt32LE(8) + 16 : start.readUInt16LE(6);
      if (size > MAX_REQUEST_BODY_BYTES)
        throw new AsfError('too-large', `an MMS command may have up to ${MAX_REQUEST_BODY_BYTES} bytes`);
      if (size < (isCommand ? ENVELOPE_SIZE + 8 : DATA_HEADER_SIZE))
        throw new AsfError('protocol', 'an MMS message is too short');
      if (queue.length < size) return;
      this.commandSeen = true;
      const bytes = queue.take(size);
      yield isCommand ? new Command(bytes.subarray(ENVELOPE_SIZE)) : { kind: 'data', ...parseDataPacket(bytes) };
    }
  }
}
