import fs from 'node:fs';
import { expect, it, describe } from 'vitest';
import { ByteWriter } from '../../../core/asf/bytes.js';
import { IndexType, NO_ENTRY, parseIndex, serializeIndexes, type Index } from '../../../core/asf/indexes.js';
import { ZERO_GUID } from '../../../core/asf/guids.js';
import { memorySource } from '../../../core/io/source.js';
import { FilePresentation } from '../../../core/read/file.js';
import { indexFile, indexStatus, openFile, parseTimecode, SyncReader } from '../../../core/read/public.js';
import { corpusPath, scratchCopy, scratchFile } from '../../support/files.js';
import { describeWith } from '../../support/needs.js';
import { buildFile, buildHead, buildPacket, packetize, patterned } from '../../support/packets.js';
import { ffmpeg } from '../../support/programs.js';
import { AUDIO, buildShow, showSamples, showSpec, VIDEO } from '../../support/show.js';

function packetsOf(path: string) {
  using file = openFile(path);
  const { offset, size } = file.extent.data!;
  return fs.readFileSync(path).subarray(offset, offset + size);
}

function statesOf(path: string) {
  using file = openFile(path);
  return indexStatus(file).map((each) => each.state);
}

/** The first picture to show from a position, and how many bytes were read to find it. */
function startAt(bytes: Uint8Array, position) {
  const source = memorySource(bytes);
  let read = 0;
  const counting = { size: source.size, read: (at, length) => ((read += length), source.read(at, length)) };
  const file = new FilePresentation(counting, { runBytes: 4000 });
  for (const kind of ['simple', 'time', 'frame', 'timecode'] as const) file.indexes(kind);
  read = 0;
  for (const item of new SyncReader(file, { streams: [VIDEO] }).start(position)) {
    if (item.kind === 'sample' && !item.decodeOnly) return { timeMs: item.timeMs, read };
  }
  throw new Error('nothing was delivered');
}

describe('indexing a file', () => {
  it('adds all four kinds, leaves the packets alone, and does nothing the second time', async () => {
    const path = scratchFile('show.asf', buildShow());
    const packets = packetsOf(path);
    expect(statesOf(path)).toEqual(['missing', 'missing', 'missing']);
    expect(await indexFile(path)).toEqual({
      indexes: [
        { kind: 'time', entries: 13 },
        { kind: 'frame', entries: 250 },
        { kind: 'timecode', entries: 250 },
      ],
      changed: true,
      losses: 0,
    });
    expect(packetsOf(path).equals(packets)).toBe(true);
    expect(statesOf(path)).toEqual(['present', 'present', 'present']);
    using file = openFile(path);
    expect(file.indexes('simple')).toHaveLength(1);
    expect(file.layout.properties.fileSize).toBe(BigInt(fs.statSync(path).size));

    const { ino } = fs.statSync(path);
    expect((await indexFile(path)).changed).toBe(false);
    expect(fs.statSync(path).ino).toBe(ino);
  });

  it('makes times, frames and timecodes cheaper to find, with the same answers', async () => {
    const bare = buildShow(55);
    const path = scratchFile('show.asf', bare);
    await indexFile(path);
    const indexed = fs.readFileSync(path);
    for (const [position, timeMs] of [
      [{ kind: 'time', timeMs: 50_100 }, 50_080],
      [{ kind: 'frame', stream: VIDEO, frame: 1301, scan: true }, 52_040],
      [{ kind: 'timecode', stream: VIDEO, timecode: parseTimecode('00:30:45:03') }, 51_120],
    ] as const) {
      const [before, after] = [startAt(bare, position), startAt(indexed, position)];
      expect([before.timeMs, after.timeMs]).toEqual([timeMs, timeMs]);
      expect(after.read).toBeLessThan(before.read / 2);
    }
  });

  it('finds every frame through the frame index, where several start in one packet', async () => {
    const path = scratchFile('show.asf', buildShow(4));
    await indexFile(path, { kinds: ['frame'] });
    const bytes = fs.readFileSync(path);
    const times = Array.from(
      { length: 100 },
      (_, frame) => startAt(bytes, { kind: 'frame', stream: VIDEO, frame }).timeMs,
    );
    expect(times).toEqual(times.map((_, frame) => frame * 40));
  });

  it('keeps other indexes, unknown objects and stray bytes behind the packets', async () => {
    const unknown = new ByteWriter().guid('11111111-2222-3333-4444-555555555555').u64(30).bytes(patterned(6)).finish();
    const path = scratchFile('show.asf', Buffer.concat([buildShow(2), unknown, Buffer.from('TAG stray')]));
    await indexFile(path, { kinds: ['frame'] });
    await indexFile(path, { kinds: ['time'], intervalMs: 500 });
    expect(statesOf(path)).toEqual(['present', 'present', 'missing']);
    const bytes = fs.readFileSync(path);
    expect(bytes.includes(Buffer.from(unknown))).toBe(true);
    expect(bytes.subarray(-9).toString()).toBe('TAG stray');
    expect(openFile(bytes).indexes('time')).toMatchObject([{ interval: 500 }]);
  });

  it('seeks rightly past an index that is wrong or cut off, and replaces it', async () => {
    const wrong: Index = {
      ...{ kind: 'simple', fileId: ZERO_GUID, intervalTicks: 10_000_000 },
      ...{ packets: [500, 0, 9e8, 3, 400, 2, 1, 500], packetCounts: new Array(8).fill(1) },
    };
    const stale = Buffer.concat([buildShow(), serializeIndexes([wrong])]);
    for (const bytes of [stale, stale.subarray(0, -5)]) {
      for (let timeMs = 40; timeMs < 10_000; timeMs += 920) {
        expect(startAt(bytes, { kind: 'time', timeMs }).timeMs).toBe(timeMs);
      }
    }
    const path = scratchFile('cut.asf', stale.subarray(0, -5));
    expect(statesOf(path)[0]).toBe('damaged');
    await indexFile(path);
    expect(statesOf(path)[0]).toBe('present');
  });

  it('refuses what it cannot index, and changes nothing when it is cancelled', async () => {
    const sound = packetize(showSamples(1).filter((sample) => sample.stream === AUDIO));
    for (const [bytes, options, error] of [
      [buildShow(2).subarray(0, -1000), {}, { code: 'needs-repair' }],
      [buildShow(2, { capture: true }), {}, { code: 'needs-repair' }],
      [buildFile(showSpec(), []), {}, { code: 'no-packets' }],
      [
        buildFile({ streams: [{ number: AUDIO, type: 'audio' }] }, sound),
        { kinds: ['frame'] },
        { code: 'invalid-request' },
      ],
      [buildShow(2), { intervalMs: 0 }, { code: 'invalid-value' }],
      [buildShow(2), { signal: AbortSignal.abort() }, { name: 'AbortError' }],
    ] as const) {
      const path = scratchFile('refused.asf', bytes);
      await expect(indexFile(path, options)).rejects.toMatchObject(error);
      expect(fs.readFileSync(path).equals(bytes)).toBe(true);
    }
  });
});

describe('files over 4 GB', () => {
  it('stores offsets that 32 bits do not reach in further blocks', () => {
    const values = [NO_ENTRY, 0, 2 ** 32 - 400, 2 ** 32 + 400, NO_ENTRY, 2 ** 33 + 800, 2 ** 34];
    const index: Index = { kind: 'time', interval: 1000, columns: [{ stream: 1, type: IndexType.cleanPoint, values }] };
    expect(parseIndex('time', serializeIndexes([index]).subarray(24))).toEqual(index);
  });

  it.each([true, false])('seeks and reads past that mark (indexed: %s)', (indexed) => {
    // A packet a second, made when it is read.
    const [packetSize, count] = [64_000, 80_000];
    const head = buildHead({ streams: [{ number: 1, type: 'video' }], packetSize, durationMs: count * 1000 }, count);
    const values = Array.from({ length: count + 1 }, (_, i) => Math.max(0, i - 1) * packetSize);
    const index: Index = { kind: 'time', interval: 1000, columns: [{ stream: 1, type: IndexType.cleanPoint, values }] };
    const tail = serializeIndexes(indexed ? [index] : []);
    const end = head.length + count * packetSize;
    const packet = (n: number) =>
      buildPacket(
        [{ stream: 1, timeMs: n * 1000, keyFrame: true, data: Buffer.from(`#${n}`) }],
        n * 1000,
        {},
        packetSize,
      );
    const read = (at: number, length: number) => {
      if (at < head.length) return head.subarray(at, at + length);
      if (at >= end) return tail.subarray(at - end, at - end + length);
      return Buffer.concat(
        Array.from({ length: length / packetSize }, (_, i) => packet((at - head.length) / packetSize + i)),
      );
    };
    const file = new FilePresentation({ size: end + tail.length, read });
    const samples = [...new SyncReader(file).start({ kind: 'time', timeMs: 79_997_000 })];
    expect(samples.map((each) => 'data' in each && Buffer.from(each.data).toString())).toEqual([
      '#79997',
      '#79998',
      '#79999',
    ]);
  });
});

describeWith(['corpus', 'ffmpeg'], 'indexing real files', () => {
  const named = [
    'vc1-wmapro-media-object-index.wmv',
    'markers-wmv8.wmv',
    'stream-priority-wmv9.wmv',
    'script-header-captions-vc1.wmv',
  ];

  it.each(named)('%s gets the index that Microsoft’s writer gave it', async (name) => {
    const path = corpusPath(`asf/${name}`);
    const copy = scratchCopy(path);
    using theirs = openFile(path);
    const [original] = theirs.indexes('simple') as any[];
    await indexFile(copy, { intervalMs: original.intervalTicks / 10_000 });
    using ours = openFile(copy);
    const [rebuilt] = ours.indexes('simple') as any[];
    const shared = Math.min(original.packets.length, rebuilt.packets.length);
    expect(shared).toBeGreaterThanOrEqual(original.packets.length - 1);
    expect(rebuilt.packets.slice(0, shared)).toEqual(original.packets.slice(0, shared));
    expect(packetsOf(copy).equals(packetsOf(path))).toBe(true);
    const seekIn = (file: string) =>
      ffmpeg(['-ss', '9', '-i', file, '-an', '-frames:v', '1', '-f', 'md5', '-']).toString();
    expect(seekIn(copy)).toBe(seekIn(path));
  });
});
