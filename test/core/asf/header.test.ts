import { describe, expect, it } from 'vitest';
import { guidBytes } from '../../../core/asf/bytes.js';
import { ObjectGuid } from '../../../core/asf/guids.js';
import { addObject, findObjects, headerSize, parseHeader, serializeHeader } from '../../../core/asf/header.js';
import { readLayout } from '../../../core/asf/layout.js';
import { decodeObject, encodeObject } from '../../../core/asf/objects/format.js';
import { formatOf } from '../../../core/asf/objects/registry.js';
import { fitHeader, withFreshPadding } from '../../../core/asf/padding.js';
import { parseTime, tryParseTime } from '../../../core/asf/time.js';
import { readContents } from '../../../core/edit/contents.js';
import { buildFile } from '../../support/packets.js';
import { buildTagged, UNKNOWN_GUID, withHeader } from '../../support/tagged.js';

const file = buildTagged();
const offsetOf = (guid: string) => findObjects(parseHeader(file), guid)[0].offset!;

function changed(change: (bytes: Buffer) => unknown) {
  const bytes = Buffer.from(file);
  change(bytes);
  return bytes;
}

describe('a header', () => {
  it('is written back byte for byte, unknown objects included', () => {
    const header = parseHeader(file);
    expect(findObjects(header, UNKNOWN_GUID)).toHaveLength(2);
    expect(Buffer.from(serializeHeader(header))).toEqual(file.subarray(0, headerSize(header)));
  });

  it('keeps a wrong object count and stray bytes', () => {
    const stray = withHeader(file, (header) => ({ ...header, trailing: Uint8Array.of(1, 2, 3), declaredCount: 4 }));
    const header = parseHeader(stray);
    expect([header.declaredCount, [...header.trailing]]).toEqual([4, [1, 2, 3]]);
    expect(Buffer.from(serializeHeader(header))).toEqual(stray.subarray(0, headerSize(header)));
  });

  it('lists a stream that only the Header Extension declares', () => {
    const streams = [1, 2].map((number) => ({ number, type: 'audio' as const, hidden: number === 2 }));
    const layout = readLayout(parseHeader(buildFile({ streams }, [])));
    expect(layout.streams.map(({ number, hidden, audio }) => [number, hidden, audio?.sampleRate])).toEqual([
      [1, false, 8000],
      [2, true, 8000],
    ]);
  });
});

describe('a malformed header is refused with the object and offset', () => {
  const [markers, extension, library] = [ObjectGuid.Marker, ObjectGuid.HeaderExtension, ObjectGuid.MetadataLibrary].map(
    offsetOf,
  );
  it.each([
    ['a header of 2^63 bytes', (b) => b.writeBigUInt64LE(2n ** 63n, 16), /Header object at offset 0 .*impossible size/],
    ['a header longer than the file', (b) => b.writeUInt32LE(9e6, 16), /Header object at offset 0 .*file ends/],
    ['four billion objects', (b) => b.writeUInt32LE(0xffffffff, 24), /Header object at offset 0 .*4294967295 objects/],
    ['an object of no size', (b) => b.writeBigUInt64LE(0n, markers + 16), `Marker object at offset ${markers}`],
    ['an object past its parent', (b) => b.writeUInt32LE(1e6, library + 16), `Library object at offset ${library}`],
    ['too much extension data', (b) => b.writeUInt32LE(1e9, extension + 42), `Extension object at offset ${extension}`],
    ['four billion markers', (b) => b.writeUInt32LE(0xffffffff, markers + 40), /Marker object .*offset \d+/],
    ['a value past its object', (b) => b.writeUInt32LE(2 ** 31, library + 34), /Library object .*offset \d+/],
  ])('%s', (_, change, message) => {
    expect(() => readContents(parseHeader(changed(change)))).toThrow(message);
  });

  it('more objects than the limit', () => {
    const objects = Array.from({ length: 10_001 }, () => ({ guid: UNKNOWN_GUID, body: new Uint8Array() }));
    expect(() => parseHeader(serializeHeader({ ...parseHeader(file), objects }))).toThrow(/limit of 10000/);
  });
});

// The bytes are spelled out from the specification, so that reader and writer cannot share a mistake.
describe('objects that real files seldom have', () => {
  const guid = Buffer.from(guidBytes(UNKNOWN_GUID)).toString('hex');
  it.each([
    ['GroupMutualExclusion', `${guid} 0200 0200 0100 0200 0100 0300`, { type: UNKNOWN_GUID, records: [[1, 2], [3]] }],
    ['BandwidthSharing', `${guid} a0860100 b80b0000 0200 0200 0300`, { bitrate: 1e5, bufferMs: 3000, streams: [2, 3] }],
    ['StreamPrioritization', '0200 0100 0100 0300 0000', { records: [{ stream: 1, flags: 1 }, { stream: 3 }] }],
    ['ContentBranding', '02000000 02000000 ffd8 02000000 6100 01000000 00', { imageType: 2 }],
    ['DigitalSignature', '02000000 03000000 010203', { type: 2, signature: Uint8Array.of(1, 2, 3) }],
    [
      'AdvancedContentEncryption',
      `0100 ${guid} 01000000 0100 0100 0200 0500 01000000 09`,
      { records: [{ version: 1, targets: [{ type: 1, id: Uint8Array.of(5, 0) }], data: Uint8Array.of(9) }] },
    ],
  ])('%s', (name, hex, value) => {
    const object = { guid: ObjectGuid[name], body: new Uint8Array(Buffer.from(hex.replaceAll(' ', ''), 'hex')) };
    const format = formatOf(object.guid)!;
    expect(decodeObject(format, object)).toMatchObject(value);
    expect(encodeObject(format, decodeObject(format, object))).toEqual(object);
  });
});

describe('padding', () => {
  const bare = parseHeader(buildTagged({ padding: 0 }));
  const padded = withFreshPadding(bare, 100);
  const grown = (bytes: number) =>
    addObject(padded, { guid: UNKNOWN_GUID, body: new Uint8Array(bytes - 24) }, 'header');

  it('absorbs growth up to its own size, and its 24-byte prefix only whole', () => {
    const size = headerSize(padded);
    const fitted = [24, 100, 101, 123, 124, 125].map((bytes) => fitHeader(grown(bytes), size));
    expect(fitted.map((header) => header && headerSize(header))).toEqual([
      size,
      size,
      undefined,
      undefined,
      size,
      undefined,
    ]);
  });

  it('is created when a header shrinks by enough to hold it', () => {
    expect(fitHeader(bare, headerSize(bare) + 23)).toBeUndefined();
    expect(findObjects(fitHeader(bare, headerSize(bare) + 24)!, ObjectGuid.Padding)).toHaveLength(1);
  });
});

describe('times', () => {
  it.each([
    ['90', 90_000],
    ['1:30.5', 90_500],
    ['00:01:30,500', 90_500],
    ['1500ms', 1500],
    ['1h2m3s', 3_723_000],
    ['75:00', 4_500_000],
  ])('reads %s', (text, timeMs) => expect(parseTime(text)).toBe(timeMs));

  it.each(['', '-1', '1:75', '1:60:00', 'soon', '1e3', '9'.repeat(30)])('refuses "%s"', (text) =>
    expect(tryParseTime(text)).toBeUndefined(),
  );
});
