import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { encodeUtf16z, guidBytes } from '../../../core/asf/bytes.js';
import { ObjectGuid } from '../../../core/asf/guids.js';
import { readTiming } from '../../../core/asf/layout.js';
import { fileProperties } from '../../../core/asf/objects/file.js';
import { setObject } from '../../../core/asf/objects/format.js';
import { extendedContentDescription } from '../../../core/asf/objects/metadata.js';
import { readAttributes } from '../../../core/edit/attribute-store.js';
import { openFile } from '../../../core/read/file.js';
import { checkFile, checkPaths, formatReport, repairFile } from '../../../core/tools/public.js';
import { corpusFiles, scratch, scratchFile } from '../../support/files.js';
import { describeWith } from '../../support/needs.js';
import { buildFile, buildPacket, packetize } from '../../support/packets.js';
import { ffmpeg } from '../../support/programs.js';
import { AUDIO, buildShow, showSamples, showSpec, VIDEO } from '../../support/show.js';
import { text, withHeader } from '../../support/tagged.js';
import { readBack } from '../write/samples.js';
import { codesOf, damaged, edited, encodeClip, finished, outPath, samplesOf } from './fixtures.js';

let healthy: Buffer;
let at: { packets: number; index: number; packetSize: number };
beforeAll(async () => {
  healthy = await finished(buildShow(40));
  using file = openFile(healthy);
  at = { packets: file.extent.packetsStart, index: file.extent.trailing[0].offset, packetSize: file.layout.packetSize };
});

const withProperties = (changes) =>
  withHeader(healthy, (header) => setObject(header, fileProperties, { ...readTiming(header).properties, ...changes }));
const patched = (offset: number, bytes: Uint8Array | number[]) => {
  const copy = Buffer.from(healthy);
  copy.set(bytes, offset);
  return copy;
};
const inserted = (offset: number, length: number) => damaged(healthy, { kind: 'inserted', at: offset, length });
const offsetOf = (guid: string) => healthy.indexOf(guidBytes(guid));
const withRecord = (name: string, typeCode: number, data: Uint8Array) =>
  withHeader(healthy, (header) =>
    setObject(header, extendedContentDescription, { records: [{ name, typeCode, data, stream: 0, language: 0 }] }),
  );
const retimed = (change: (sample) => number) =>
  buildFile(showSpec(40), packetize(showSamples(40).map((sample) => ({ ...sample, timeMs: change(sample) }))));

function withShiftedIndex() {
  const copy = Buffer.from(healthy);
  for (let entry = offsetOf(ObjectGuid.SimpleIndex) + 56; entry < copy.length; entry += 6)
    copy.writeUInt32LE(copy.readUInt32LE(entry) >> 1, entry);
  return copy;
}

function withoutFragment() {
  const samples = showSamples(40);
  const lone = { stream: AUDIO, timeMs: 20_050, data: new Uint8Array(50).fill(1), size: 900 };
  const [before, after] = [samples.slice(0, 700), samples.slice(700)];
  return buildFile(showSpec(40), [...packetize(before), buildPacket([lone]), ...packetize(after)]);
}

describe('check', () => {
  it('finds nothing in a file that we wrote', async () => {
    const result = await checkFile(healthy, { decode: true });
    expect(result).toMatchObject({ verdict: 'healthy', findings: [], durationMs: 40_000 });
    expect(result.streams.map(({ samples }) => samples)).toEqual([400, 1000, 20]);
  });

  // The last column says that a repair gives back every sample, with its time.
  it.each<[string, () => Uint8Array, string, boolean]>([
    ['a cut-off tail', () => healthy.subarray(0, 100_001), 'error truncated', false],
    ['a cut-off index', () => healthy.subarray(0, -10), 'error truncated', true],
    ['a removed index', () => healthy.subarray(0, at.index), 'error missing-index', true],
    ['an index that was never made', () => buildShow(40), 'warning missing-index', true],
    ['an index that points elsewhere', withShiftedIndex, 'error wrong-index', true],
    [
      'an unreadable index',
      () => patched(offsetOf(ObjectGuid.SimpleIndex) + 52, [255, 255, 255, 0]),
      'error wrong-index',
      true,
    ],
    ['a stale file size', () => withProperties({ fileSize: 1234n }), 'note file-size', true],
    ['a wrong packet count', () => withProperties({ packetCount: 12n }), 'error packet-count', true],
    ['a Data object that hides packets', () => patched(at.packets - 34, [0x52, 0x03, 0, 0]), 'error data-size', true],
    ['a Data object without a size', () => patched(at.packets - 34, [0, 0, 0, 0]), 'error data-size', true],
    ['a duration that is too short', () => withProperties({ playDuration: 50_000_000n }), 'error duration', true],
    ['a duration that is too long', () => withProperties({ playDuration: 5_000_000_000n }), 'warning duration', true],
    ['an unfinished capture', () => buildShow(40, { capture: true }), 'warning unfinished-capture', true],
    ['bytes between the header and the media', () => inserted(at.packets - 50, 333), 'error stray-bytes', true],
    ['bytes ahead of an index', () => inserted(at.index, 77), 'error stray-bytes', true],
    ['bytes at the end', () => Buffer.concat([healthy, Buffer.alloc(5000)]), 'warning stray-bytes', true],
    ['an ID3 tag at the end', () => Buffer.concat([healthy, Buffer.from('TAG'.padEnd(128))]), 'note stray-bytes', true],
    ['bytes between two packets', () => inserted(at.packets + 7 * at.packetSize, 1000), 'error damaged-packets', true],
    ['bytes ahead of the first packet', () => inserted(at.packets, 13), 'error damaged-packets', true],
    ['bytes ahead of the header', () => inserted(0, 100), 'error damaged-header', true],
    [
      'bytes between header objects',
      () => inserted(offsetOf(ObjectGuid.HeaderExtension), 45),
      'error damaged-header',
      true,
    ],
    ['a wrong header size', () => patched(16, [100, 0, 0, 0]), 'error damaged-header', true],
    ['a wrong object count', () => patched(24, [3]), 'warning object-count', true],
    ['lost File Properties', () => patched(0, new Uint8Array(134)), 'error damaged-header', false],
    [
      'a lost start of the Data object',
      () => patched(at.packets - 50, new Uint8Array(50)),
      'error damaged-header',
      true,
    ],
    [
      'an unreadable Marker object',
      () => patched(offsetOf(ObjectGuid.Marker) + 40, [255, 255]),
      'error damaged-header',
      true,
    ],
    [
      'a zeroed packet',
      () => patched(at.packets + 9 * at.packetSize, new Uint8Array(at.packetSize)),
      'error damaged-packets',
      false,
    ],
    ['a missing fragment', withoutFragment, 'error missing-fragments', true],
    ['a clock that starts again', () => retimed(({ timeMs }) => timeMs % 20_000), 'error time-jump', false],
    [
      'a clock that leaps an hour',
      () => retimed(({ timeMs }) => timeMs + (timeMs < 20_000 ? 0 : 3_600_000)),
      'error time-jump',
      true,
    ],
    [
      'one wild time',
      () => retimed(({ timeMs, stream }) => (stream === VIDEO && timeMs === 9000 ? 2e9 : timeMs)),
      'error time-jump',
      true,
    ],
    [
      'one time a little early',
      () => retimed(({ timeMs, stream }) => (stream === VIDEO && timeMs === 4000 ? -1000 : timeMs)),
      'error time-jump',
      true,
    ],
    [
      'one time a little late',
      () => retimed(({ timeMs, stream }) => (stream === VIDEO && timeMs === 4000 ? 8096 : timeMs)),
      'error time-jump',
      true,
    ],
    [
      'a wild first time',
      () => retimed(({ timeMs, stream }) => (stream === VIDEO && timeMs === 0 ? 2e9 : timeMs)),
      'error time-jump',
      true,
    ],
    [
      'a marker past the end',
      () => edited(healthy, { markers: [{ timeMs: 90_000, name: 'Late' }] }),
      'warning marker-out-of-range',
      true,
    ],
    [
      'a command past the end',
      () => edited(healthy, { scripts: [{ timeMs: 90_000, type: 'URL', argument: '' }] }),
      'warning script-out-of-range',
      true,
    ],
    [
      'a title in the wrong object',
      () => withRecord('Title', 0, encodeUtf16z('Hidden')),
      'note attribute-misplaced',
      true,
    ],
    [
      'a GUID in the wrong object',
      () => withRecord('WM/WMContentID', 6, new Uint8Array(16)),
      'note attribute-misplaced',
      true,
    ],
    [
      'a year stored as a number',
      () => withRecord('WM/Year', 3, Uint8Array.of(0xd0, 7, 0, 0)),
      'note attribute-type',
      true,
    ],
    [
      'a malformed picture',
      () => withRecord('WM/Picture', 1, Uint8Array.of(3, 255, 255)),
      'warning attribute-malformed',
      true,
    ],
  ])('finds %s, and a repair mends it', async (_, make, code, lossless) => {
    const input = scratchFile('in.wmv', make());
    const result = await checkFile(input);
    expect(codesOf(result)).toContain(code);
    expect(result.verdict === 'damaged').toBe(code.startsWith('error'));
    const finding = result.findings.find((each) => code.endsWith(each.code))!;
    expect(finding).toMatchObject({
      mendable: true,
      effect: expect.stringMatching(/\w+\.$/),
      offset: expect.any(Number),
    });

    const { path: output, remaining, mended } = await repairFile(input, outPath());
    expect(remaining).toEqual([]);
    expect(mended).toContainEqual(finding);
    if (lossless) expect(samplesOf(output)).toEqual(samplesOf(healthy));
  });

  it('says where a packet is damaged, in bytes and in time', async () => {
    const offset = at.packets + 1000 * at.packetSize;
    const [finding] = (await checkFile(patched(offset, [0, 0, 0, 0, 0]))).findings;
    expect(finding.offset).toBe(offset);
    expect(
      Math.abs(finding.timeMs! - readBack(healthy).samples.find(({ packet }) => packet >= 1000)!.timeMs),
    ).toBeLessThan(500);
  });

  it('keeps sound and picture together when it mends a restarted clock', async () => {
    const { path: output } = await repairFile(
      scratchFile(
        'in.wmv',
        retimed(({ timeMs }) => timeMs % 20_000),
      ),
      outPath(),
    );
    const media = (file) => samplesOf(file).filter((print) => !print.startsWith('3'));
    expect(media(output)).toEqual(media(healthy));
  });

  it('takes a pause for no damage', async () => {
    const paused = await finished(retimed(({ timeMs }) => timeMs + (timeMs < 20_000 ? 0 : 30_000)));
    expect(codesOf(await checkFile(paused))).toEqual(['note time-gap', 'note time-gap']);
  });

  it('puts mended attributes where Windows looks for them', async () => {
    const attributesAfter = async (bytes) => readAttributes(readBack(await finished(bytes)).header);
    expect(await attributesAfter(withRecord('Title', 0, encodeUtf16z('Hidden')))).toEqual([text('Title', 'Hidden')]);
    expect(await attributesAfter(withRecord('WM/Year', 3, Uint8Array.of(0xd0, 7, 0, 0)))).toEqual([
      text('WM/Year', '2000'),
    ]);
  });

  it('reports DRM, and promises no repair', async () => {
    const spec = showSpec(2);
    const bytes = buildShow(2, { streams: spec.streams.map((stream) => ({ ...stream, encrypted: true })) });
    const result = await checkFile(bytes, { decode: true });
    expect(codesOf(result)).toContain('warning drm');
    expect(result.findings.filter(({ mendable }) => mendable)).toEqual([]);
    await expect(repairFile(scratchFile('in.wmv', bytes), outPath())).rejects.toMatchObject({ code: 'drm' });
  });

  it('names a second file that is appended, and a repair says that it leaves it out', async () => {
    const input = scratchFile('in.wmv', Buffer.concat([healthy, healthy]));
    expect(codesOf(await checkFile(input))).toContain('warning appended-file');
    expect((await repairFile(input, outPath())).lost).toEqual([
      { kind: 'bytes', message: expect.stringContaining('second ASF file') },
    ]);
  });

  it('sums up past a hundred findings of a kind', async () => {
    const copy = Buffer.from(healthy);
    for (let packet = 0; packet < 600; packet += 2)
      copy.fill(0, at.packets + packet * at.packetSize, at.packets + (packet + 1) * at.packetSize);
    const found = (await checkFile(copy)).findings.filter(({ code }) => code === 'damaged-packets');
    expect(found).toHaveLength(101);
    expect(found.at(-1)!.message).toContain('200 more places');
  });

  it('stops when it is cancelled', async () => {
    await expect(checkFile(healthy, { signal: AbortSignal.abort() })).rejects.toMatchObject({ name: 'AbortError' });
  });
});

describe('a folder report', () => {
  it('goes on after a bad file, and keeps users’ text as text', async () => {
    const folder = scratch();
    scratchFile('a.wma', 'not media', folder);
    scratchFile('notes.txt', 'ignored', folder);
    scratchFile(
      'deep/b&c.wmv',
      edited(healthy, {
        markers: [{ timeMs: 90_000, name: '<script>x</script>' }],
        attributes: [text('WM/EncodingSettings', '=1+1')],
      }),
      folder,
    );
    const results = [];
    for await (const result of checkPaths([folder], { hashes: true })) results.push(result);
    expect(results.map(({ path: file, verdict }) => [path.basename(file), verdict])).toEqual([
      ['a.wma', 'damaged'],
      ['b&c.wmv', 'warnings'],
    ]);
    const { sha256 } = results[1].streams[0];
    expect(sha256).toBe((await checkFile(healthy, { hashes: true })).streams[0].sha256);
    for (const format of ['csv', 'json', 'html'] as const) expect(formatReport(results, format)).toContain(sha256);
    expect(formatReport(results, 'html')).not.toContain('<script');
    expect(formatReport(results, 'csv')).toContain(",'=1+1,");
  });
});

describeWith(['ffmpeg'], 'check of files by FFmpeg', () => {
  it('calls them healthy, and hashes streams as FFmpeg does', async () => {
    const clip = encodeClip(6);
    const result = await checkFile(clip, { hashes: true, decode: true });
    expect(result.findings).toEqual([]);
    const hashes = String(ffmpeg(['-i', clip, '-map', '0', '-c', 'copy', '-f', 'streamhash', '-'])).match(
      /[\da-f]{64}/g,
    );
    expect(result.streams.map(({ sha256 }) => sha256)).toEqual(hashes);
  });

  it('takes a file written through a pipe for a capture, with no damage', async () => {
    const piped = ffmpeg(['-i', encodeClip(3), '-c', 'copy', '-f', 'asf', '-']);
    expect(codesOf(await checkFile(piped))).toEqual(['warning unfinished-capture']);
  });

  it('finds damage inside a sample only by decoding', async () => {
    const bytes = fs.readFileSync(encodeClip(3));
    const { data } = readBack(bytes)
      .of(1)
      .find(({ keyFrame, timeMs }) => keyFrame && timeMs > 1000)!;
    bytes.fill(0, bytes.lastIndexOf(data), bytes.lastIndexOf(data) + data.length);
    expect((await checkFile(bytes)).verdict).toBe('healthy');
    expect(codesOf(await checkFile(bytes, { decode: true }))).toEqual(['error decode-error']);
  });
});

describeWith(['corpus'], 'check of real files', () => {
  it.each(corpusFiles('asf'))('calls $name damaged only if it is truncated', async ({ path: file, expected }) => {
    const errors = codesOf(await checkFile(file)).filter((code) => code.startsWith('error'));
    expect(errors).toEqual(expected.truncated ? ['error truncated'] : []);
  });

  it('gives the versions of the codecs and of the writer', async () => {
    const result = await checkFile(corpusFiles('asf').find(({ name }) => name === 'markers-wmv8.wmv')!.path);
    expect(result.writer).toBe('Windows Media Format SDK 10.00.00.3802');
    expect(result.streams.map(({ codecVersion }) => codecVersion)).toEqual([
      expect.stringMatching(/Audio \S*\d/),
      expect.stringMatching(/Video V8/),
    ]);
  });
});
