// CLIENT_LOG and CLIENT_LOG_INFO, the packed structures of MMS over TCP (MS-MMSP 2.2.1).
import iconv from 'iconv-lite';
import { AsfError } from '../asf/error.js';
import type { LogField } from './fields.js';
import { createLogRecord, type LogRecord, type LogValues } from './record.js';

export const CLIENT_LOG_INFO_SIZE = 1142;
export const CLIENT_LOG_SIZE = 1490;

interface Codec {
  read(bytes: Buffer): string | number;
  write(bytes: Buffer, value: string): void;
}

const ANSI = 'windows-1252';

const text: Codec = {
  read: (bytes) => iconv.decode(bytes.subarray(0, bytes.includes(0) ? bytes.indexOf(0) : undefined), ANSI),
  write: (bytes, value) => bytes.set(iconv.encode(value, ANSI).subarray(0, bytes.length - 1)),
};

const clamp = (value: number, min: number, max: number): number => Math.min(max, Math.max(min, Math.round(value) || 0));

const count: Codec = {
  read: (bytes) => (bytes.length === 8 ? String(bytes.readBigUInt64LE()) : bytes.readUInt32LE()),
  write(bytes, value) {
    if (bytes.length === 8) bytes.writeBigUInt64LE(BigInt(clamp(Number(value), 0, Number.MAX_SAFE_INTEGER)));
    else bytes.writeUInt32LE(clamp(Number(value), 0, 0xffffffff));
  },
};

/** Milliseconds in the structure, whole seconds in the record. */
function seconds(round: (value: number) => number): Codec {
  return {
    read: (bytes) => round(bytes.readUInt32LE() / 1000),
    write: (bytes, value) => count.write(bytes, String(Number(value) * 1000)),
  };
}

const signed: Codec = {
  read: (bytes) => bytes.readInt16LE(),
  write: (bytes, value) => bytes.writeInt16LE(clamp(Number(value), -0x8000, 0x7fff)),
};

/** Four dotted parts, the first in the most significant bytes. */
const dotted: Codec = {
  read(bytes) {
    const size = bytes.length / 4;
    return [3, 2, 1, 0].map((part) => bytes.readUIntLE(part * size, size)).join('.');
  },
  write(bytes, value) {
    const size = bytes.length / 4;
    const parts = value.split('.', 4);
    parts.forEach((part, i) => bytes.writeUIntLE(clamp(Number(part), 0, 256 ** size - 1), (3 - i) * size, size));
  },
};

/** In network order, unlike every other number here. */
const address: Codec = {
  read: (bytes) => bytes.join('.'),
  write: (bytes, value) => bytes.set(/^\d+(\.\d+){3}$/.test(value) ? value.split('.').map(Number) : []),
};

type Member = [field: LogField, offset: number, size: number, codec: Codec];

const INFO_MEMBERS: Member[] = [
  ['cs-url', 4, 260, text],
  ['channelURL', 264, 260, text],
  ['cs(User-Agent)', 524, 64, text],
  ['cs(Referer)', 588, 260, text],
  ['c-playerversion', 848, 8, dotted],
  ['c-playerlanguage', 856, 16, text],
  ['c-playerid', 872, 40, text],
  ['c-hostexe', 912, 32, text],
  ['c-hostexever', 944, 8, dotted],
  ['filelength', 952, 4, seconds(Math.ceil)],
  ['filesize', 956, 8, count],
  ['avgbandwidth', 964, 4, count],
  ['audiocodec', 968, 64, text],
  ['videocodec', 1032, 64, text],
  ['c-starttime', 1096, 4, seconds(Math.floor)],
  ['x-duration', 1100, 4, seconds(Math.ceil)],
  ['c-rate', 1104, 2, signed],
  ['c-buffercount', 1106, 4, count],
  ['c-totalbuffertime', 1110, 4, seconds(Math.ceil)],
  ['c-bytes', 1114, 8, count],
  ['c-pkts-received', 1122, 4, count],
  ['c-pkts-lost-client', 1126, 4, count],
  ['c-pkts-recovered-ECC', 1130, 4, count],
  ['c-quality', 1134, 4, count],
];

const SOURCE_ID_OFFSET = 1146;

const LOG_MEMBERS: Member[] = [
  ['c-ip', 1150, 4, address],
  ['c-dns', 1154, 260, text],
  ['c-os', 1414, 16, text],
  ['c-osversion', 1430, 8, dotted],
  ['c-cpu', 1438, 16, text],
  ['protocol', 1454, 8, text],
  ['transport', 1462, 8, text],
  ['c-pkts-lost-net', 1470, 4, count],
  ['c-pkts-lost-cont-net', 1474, 4, count],
  ['c-resendreqs', 1478, 4, count],
  ['c-pkts-recovered-resent', 1482, 4, count],
];

function readMembers(bytes: Uint8Array, name: string, size: number, members: Member[]): LogValues {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (buffer.length < size || buffer.readUInt32LE() !== size) {
    throw new AsfError('invalid-log', `a ${name} has ${size} bytes and says so in its first four; this does not`);
  }
  return Object.fromEntries(
    members.map(([field, at, length, codec]) => [field, codec.read(buffer.subarray(at, at + length))]),
  );
}

function writeMembers(record: LogRecord, size: number, members: Member[]): Buffer {
  const bytes = Buffer.alloc(size);
  bytes.writeUInt32LE(size);
  for (const [field, at, length, codec] of members) codec.write(bytes.subarray(at, at + length), record[field]);
  return bytes;
}

export function parseClientLogInfo(bytes: Uint8Array): LogRecord {
  const values = readMembers(bytes, 'CLIENT_LOG_INFO', CLIENT_LOG_INFO_SIZE, INFO_MEMBERS);
  return createLogRecord({ ...values, 'cs-uri-stem': values['cs-url'] });
}

/** Text is cut to fit its member. */
export function serializeClientLogInfo(record: LogRecord): Uint8Array {
  const url = record['cs-url'] === '-' ? record['cs-uri-stem'] : record['cs-url'];
  return writeMembers({ ...record, 'cs-url': url }, CLIENT_LOG_INFO_SIZE, INFO_MEMBERS);
}

export function parseClientLog(bytes: Uint8Array): LogRecord {
  const values = readMembers(bytes, 'CLIENT_LOG', CLIENT_LOG_SIZE, LOG_MEMBERS);
  return createLogRecord(values, parseClientLogInfo(bytes.subarray(4)));
}

/** @param sourceId the number that the server gave the open file */
export function serializeClientLog(record: LogRecord, sourceId = 0): Uint8Array {
  const bytes = writeMembers(record, CLIENT_LOG_SIZE, LOG_MEMBERS);
  bytes.set(serializeClientLogInfo(record), 4);
  bytes.writeUInt32LE(sourceId, SOURCE_ID_OFFSET);
  return bytes;
}
