import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { FIELDS_BY_COUNT } from '../../../core/log/fields.js';
import {
  asLogType,
  createLogRecord,
  formatLogLine,
  formatLogXml,
  LOG_FIELDS,
  parseClientLog,
  parseClientLogInfo,
  parseLogLine,
  parseLogXml,
  serializeClientLog,
  serializeClientLogInfo,
} from '../../../core/log/public.js';
import { logTypeOf, mergeClientLog } from '../../../core/log/record.js';
import { corpusPath } from '../../support/files.js';
import { describeWith } from '../../support/needs.js';

const SEEDED = { seed: 5, numRuns: 100 };
const named = createLogRecord(Object.fromEntries(LOG_FIELDS.map((field, i) => [field, `v${i + 1}`])));
const awkward = fc.string({
  unit: fc.constantFrom(...' \t\r\n\0#"<>&;-_aé\u0085\u2028\u202e\ufeff\uffff😀', '\ud800'),
});
const records = fc
  .array(awkward, { minLength: 52, maxLength: 52 })
  .map((values) => createLogRecord(Object.fromEntries(LOG_FIELDS.map((field, i) => [field, values[i]]))));
const hyphenated = (record: typeof named) => LOG_FIELDS.filter((field) => record[field] === '-');

describe('log lines', () => {
  it('has the fields in the order of the specification', () => {
    const at = (...positions: number[]) => positions.map((position) => LOG_FIELDS[position - 1]);
    expect(LOG_FIELDS).toHaveLength(52);
    expect(at(1, 10, 20, 30, 38, 44)).toEqual([
      'c-ip',
      'c-playerid',
      'filelength',
      's-pkts-sent',
      'c-buffercount',
      's-cpu-util',
    ]);
    expect(at(45, 48, 50, 52)).toEqual(['cs-user-name', 'cs-url', 'c-max-bandwidth', 's-proxied']);
    expect(formatLogLine(named, 47).split(' ').slice(43)).toEqual(['v44', 'v48', 'v49', 'v51']);
  });

  it.each([44, 47, 52] as const)('reads back %i fields, and hyphenates the others', (count) => {
    const kept = createLogRecord(Object.fromEntries(FIELDS_BY_COUNT[count].map((field) => [field, named[field]])));
    expect(parseLogLine(formatLogLine(named, count))).toEqual(kept);
    expect(parseLogLine(`MX_STATS_LogLine: \t${formatLogLine(named, count)}\r\n`)).toEqual(kept);
  });

  it('refuses any other number of fields', () => {
    expect(() => parseLogLine('a '.repeat(45))).toThrow(/44, 47 or 52 fields, but this has 45/);
  });

  it('lets no text end a field or a line, or pass for a directive', () => {
    const check = (record: typeof named) => {
      const line = formatLogLine(record);
      expect(line).toMatch(/^[^#\s]\S*( \S+){51}$/);
      expect(line).not.toMatch(/[\p{Cc}\p{Cf}]/u);
      expect(parseLogLine(Buffer.from(line).toString())).toEqual(record);
    };
    fc.assert(fc.property(records, check), SEEDED);
  });

  it('cuts a field at 2048 characters', () => {
    expect(createLogRecord({ 'cs(Referer)': 'x'.repeat(1e6) })['cs(Referer)']).toHaveLength(2048);
  });
});

describeWith(['corpus'], 'published log lines', () => {
  it('reads each field where it belongs', () => {
    const lines = (name: string) =>
      fs
        .readFileSync(corpusPath(`logs/${name}`), 'utf8')
        .trim()
        .split('\n');
    const legacy = parseLogLine(lines('spec-legacy-w3c-line.log')[0]!);
    expect(legacy).toMatchObject({ 'x-duration': '42', filelength: '1801', 'c-bytes': '6321233', 'c-quality': '100' });
    expect(logTypeOf(legacy)).toBe('legacy');
    const [short, long] = lines('spec-web-server-lines.log').map(parseLogLine);
    expect(short).toMatchObject({ 'c-ip': '0.0.0.0', transport: 'UDP', 's-ip': '172.29.237.102', 'cs-url': '-' });
    expect(long!['cs-url']).toBe(long!['cs-uri-stem']);
  });
});

describe('log types', () => {
  it('hyphenates what each type prescribes', () => {
    expect(hyphenated(asLogType(named, 'streaming'))).toEqual(['c-dns', 'audiocodec', 'videocodec']);
    expect(hyphenated(asLogType(named, 'proxy')).join(' ')).toBe(
      'c-dns audiocodec videocodec sc-bytes s-pkts-sent s-totalclients s-cpu-util cs-user-name s-content-path',
    );
    expect(asLogType(named, 'proxy')['s-proxied']).toBe('1');
    expect(asLogType(named, 'rendering')).toMatchObject({
      protocol: 'Cache',
      'c-quality': '100',
      'c-pkts-received': '-',
    });
  });

  it("takes a client's word only for the client's fields", () => {
    const merged = mergeClientLog(createLogRecord({ 'c-ip': '127.0.0.1', 'sc-bytes': 9, 'c-os': 'guess' }), named);
    expect(merged).toMatchObject({ 'c-ip': '127.0.0.1', 'sc-bytes': '9', 'cs-user-name': '-', 'c-os': 'v17' });
  });
});

describe('XML logs', () => {
  it('carries any record', () => {
    fc.assert(
      fc.property(records, (record) => void expect(parseLogXml(formatLogXml(record, 52))).toEqual(record)),
      SEEDED,
    );
  });

  it('spells elements as the wire does', () => {
    expect(formatLogXml(named)).toMatch(/^<XML><Summary>v1 .*<cs-User-Agent>v13<.*<c-channelURL>v27<.*<cs-url>v48</);
  });

  it('reads a connect-time log, a bare ampersand and vendor elements', () => {
    const text =
      '<XML><Summary></Summary><c-os>Windows XP</c-os><cs-url>mms://a/b?c&d</cs-url><Vendor>x</Vendor></XML>\0';
    expect(parseLogXml(text)).toEqual(createLogRecord({ 'c-os': 'Windows_XP', 'cs-url': 'mms://a/b?c&d' }));
  });

  it.each(['', '<XML><Summary>', '<html/>', '<XML><Summary>too few</Summary></XML>'])('refuses %j', (text) => {
    expect(() => parseLogXml(text)).toThrow(expect.objectContaining({ code: expect.stringMatching(/^invalid-/) }));
  });
});

describe('binary logs', () => {
  const values = {
    ...{ 'cs-url': 'mms://host/é.wmv', 'cs-uri-stem': 'mms://host/é.wmv', 'c-playerversion': '9.0.1.2980' },
    ...{ filelength: 61, filesize: 5_000_000_000, 'c-rate': -5, 'c-bytes': 28_000, 'c-quality': 89, 'c-starttime': 39 },
    ...{ 'c-ip': '10.1.2.3', 'c-os': 'Windows_XP', transport: 'TCP', 'c-pkts-recovered-resent': 5 },
  };
  const record = createLogRecord(values);

  it('packs members at the offsets of the specification', () => {
    const bytes = Buffer.from(serializeClientLog(record, 7));
    const info = bytes.subarray(4, 1146);
    expect([bytes.length, bytes.readUInt32LE(0), info.readUInt32LE(0)]).toEqual([1490, 1490, 1142]);
    expect(info.toString('latin1', 4, 21)).toBe('mms://host/é.wmv\0');
    expect(info.readBigUInt64LE(848)).toBe((9n << 48n) | (1n << 16n) | 2980n);
    expect([info.readUInt32LE(952), info.readUInt32LE(1096), info.readInt16LE(1104)]).toEqual([61_000, 39_000, -5]);
    expect([info.readBigUInt64LE(956), info.readBigUInt64LE(1114)]).toEqual([5_000_000_000n, 28_000n]);
    expect([info.readUInt32LE(1134), bytes.readUInt32LE(1146), bytes.readUInt32LE(1482)]).toEqual([89, 7, 5]);
    expect(bytes.toString('latin1', 1414, 1425)).toBe('Windows_XP\0');
  });

  it('reads back what it wrote', () => {
    const texts = Object.fromEntries(Object.entries(values).map(([field, value]) => [field, String(value)]));
    expect(parseClientLog(serializeClientLog(record))).toMatchObject(texts);
    expect(parseClientLogInfo(serializeClientLogInfo(record))).toMatchObject({ filelength: '61', 'c-os': '-' });
  });

  it('cuts long text to its member, and writes any record', () => {
    const long = createLogRecord({ 'cs(User-Agent)': 'a'.repeat(500) });
    expect(parseClientLog(serializeClientLog(long))).toMatchObject({
      'cs(User-Agent)': 'a'.repeat(63),
      'cs(Referer)': '-',
    });
    fc.assert(
      fc.property(records, (any) => formatLogLine(parseClientLog(serializeClientLog(any))).split(/\s/).length === 52),
      SEEDED,
    );
  });

  it('refuses every truncation', () => {
    const bytes = serializeClientLog(record);
    for (let length = 0; length < bytes.length; length += 7) {
      expect(() => parseClientLog(bytes.subarray(0, length))).toThrow(expect.objectContaining({ code: 'invalid-log' }));
    }
  });
});
