import fs from 'node:fs';
import path from 'node:path';
import { PassThrough, Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { CorrectionGuid, ObjectGuid, PayloadExtensionGuid } from '../../../core/asf/guids.js';
import { findObjects, headerSize } from '../../../core/asf/header.js';
import { serializeAudioSpread } from '../../../core/asf/media-format.js';
import { markerObject } from '../../../core/asf/objects/events.js';
import { codecList } from '../../../core/asf/objects/file.js';
import { readObject, setObject } from '../../../core/asf/objects/format.js';
import { streamProperties } from '../../../core/asf/objects/stream.js';
import { readContents } from '../../../core/edit/contents.js';
import { profileFromHeader } from '../../../core/profile/extract.js';
import { audioStream, createProfile, dataStream, scriptStream, videoStream } from '../../../core/profile/streams.js';
import { headerFromProfile } from '../../../core/write/profile-header.js';
import { AsfWriter, fileSink, streamSink, type WriterSink } from '../../../core/write/public.js';
import { scratch } from '../../support/files.js';
import { feed, fingerprint, readBack, sampleOf, talk } from './samples.js';

const output = () => path.join(scratch(), 'out.wmv');

async function written(source, write: (writer: AsfWriter) => unknown, options = {}) {
  const file = output();
  const writer = new AsfWriter(source, { sinks: [fileSink(file)], ...options });
  await write(writer);
  await writer.end();
  return { file, ...readBack(file) };
}

describe('the packetiser', () => {
  it('keeps samples of any size, with any extension data, in packets of any size', async () => {
    const sample = fc.record({
      stream: fc.constantFrom(1, 2),
      size: fc.oneof(
        fc.integer({ min: 1, max: 30 }),
        fc.integer({ min: 360, max: 480 }),
        fc.integer({ min: 1, max: 3000 }),
      ),
      keyFrame: fc.boolean(),
      extension: fc.constantFrom(0, 0, 2, 247, 248, 300),
    });
    const property = fc.asyncProperty(
      fc.array(sample, { maxLength: 150, size: 'max' }),
      fc.integer({ min: 400, max: 1600 }),
      async (plan, packetSize) => {
        const samples = plan.map(({ stream, size, keyFrame, extension }, i) => ({
          ...sampleOf(stream, i * 7, size, keyFrame || stream === 1),
          extensionData: new Uint8Array(extension).fill(i),
        }));
        const result = await written(talk, (writer) => samples.forEach((each) => writer.push(each)), { packetSize });
        expect(result.losses).toEqual([]);
        expect(fingerprint(result.samples)).toEqual(fingerprint(samples));
      },
    );
    await fc.assert(property, { numRuns: 60 });
  });

  it('fills a packet with one block of sound, whatever few bytes are left over', async () => {
    for (let spare = 0; spare < 7; spare++) {
      const samples = [0, 50].map((timeMs) => sampleOf(1, timeMs, 474 - spare));
      const result = await written(talk, (writer) => samples.forEach((each) => writer.push(each)), { packetSize: 500 });
      expect(result.packets).toHaveLength(2);
      expect(fingerprint(result.samples)).toEqual(fingerprint(samples));
    }
  });

  it('spreads sound again where the header declares it', async () => {
    const header = headerFromProfile(createProfile({ streams: [audioStream(1)] }));
    const correctionData = serializeAudioSpread({
      span: 2,
      virtualPacketLength: 6,
      virtualChunkLength: 2,
      silence: new Uint8Array(1),
    });
    const properties = {
      ...readObject(header, streamProperties)!,
      correctionType: CorrectionGuid.audioSpread,
      correctionData,
    };
    const data = Uint8Array.from({ length: 12 }, (_, i) => 100 + i);
    const result = await written(setObject(header, streamProperties, properties), (w) =>
      w.write({ stream: 1, timeMs: 0, data }),
    );
    expect(result.samples[0].data).toEqual(data);
    expect(fs.readFileSync(result.file).includes(Buffer.from([100, 101, 104, 105, 108, 109, 102, 103]))).toBe(true);
  });
});

describe('interleaving', () => {
  const times = (result) => result.samples.map((sample) => sample.timeMs);

  it('orders streams that arrive in turns within the tolerance', async () => {
    const result = await written(talk, async (writer) => {
      for (let second = 0; second < 10; second += 2) {
        for (const stream of [2, 1]) await feed(writer, second * 1000, (second + 2) * 1000, [stream]);
      }
    });
    expect(times(result)).toEqual(times(result).toSorted((a, b) => a - b));
  });

  it('stops waiting for a stream past the tolerance, and still loses nothing', async () => {
    const result = await written(
      talk,
      async (writer) => {
        await feed(writer, 0, 5000, [2]);
        await feed(writer, 0, 9000, [1]);
      },
      { syncToleranceMs: 1000 },
    );
    expect(
      times(result)
        .slice(
          0,
          result.samples.findIndex((each) => each.stream === 1),
        )
        .at(-1),
    ).toBe(3960);
    expect([result.of(1).length, result.of(2).length]).toEqual([225, 125]);
    expect(result.layout.durationMs).toBe(9000);
  });

  it('is not held up by a silent script stream or by a stream that has ended', async () => {
    let packets = 0;
    const sink: WriterSink = { kind: 'live', begin() {}, write: () => void packets++, end() {} };
    const writer = new AsfWriter(talk, { sinks: [sink], syncToleranceMs: 1e9 });
    writer.endStream(1);
    await feed(writer, 0, 3000, [2]);
    await vi.waitFor(() => expect(packets).toBeGreaterThan(5));
  });

  it('stores a script command as two strings, at its place in time however early it is given', async () => {
    const result = await written(talk, async (writer) => {
      await writer.writeScript({ timeMs: 7010, type: 'URL', argument: 'http://é' });
      await feed(writer, 0, 10_000);
    });
    expect(Buffer.from(result.of(3)[0].data).toString('utf16le')).toBe('URL\0http://é\0');
    expect(times(result)).toEqual(times(result).toSorted((a, b) => a - b));
  });

  it('copies borrowed memory that it has to hold, and reuses its own', async () => {
    const borrowed = new Uint8Array(10).fill(1);
    const memory = new Set();
    const result = await written(talk, async (writer) => {
      await writer.write({ stream: 2, timeMs: 0, data: borrowed });
      borrowed.fill(2);
      for (let i = 0; i < 100; i++) {
        const data = writer.allocate(5000).fill(i);
        memory.add(data.buffer);
        await writer.write({ stream: 1, timeMs: i * 1000, data: data.subarray(0, 300) });
      }
    });
    expect(result.of(2)[0].data[0]).toBe(1);
    expect(result.of(1).map(({ data }) => `${data.length} ${data[299]}`)).toEqual(
      [...Array(100).keys()].map((i) => `300 ${i}`),
    );
    expect(memory.size).toBeLessThan(8);
  });

  it.each([
    [{ stream: 9 }, 'no-such-stream'],
    [{ timeMs: NaN }, 'invalid-time'],
    [{ timeMs: 2 ** 32 }, 'invalid-time'],
    [{ data: new Uint8Array(0) }, 'invalid-value'],
  ])('refuses a sample with %o', async (fault, code) => {
    await expect(new AsfWriter(talk).write({ ...sampleOf(1, 0, 1), ...fault })).rejects.toMatchObject({ code });
  });
});

describe('the leaky bucket', () => {
  const video = (settings) => createProfile({ streams: [videoStream(2, { bitrate: 80_000, ...settings })] });

  it('takes the preroll from the largest buffer window, and spreads a large frame over it', async () => {
    const result = await written(video({ bufferMs: 4000 }), async (writer) => {
      await writer.write(sampleOf(2, 0, 30_000));
      await writer.write(sampleOf(2, 9000, 100));
    });
    expect(result.layout.prerollMs).toBe(4000);
    const perPacket = (result.layout.packetSize * 8000) / result.layout.streams[0].networkBitrate!;
    result.packets.slice(0, -1).forEach(({ sendTime }, i) => expect(sendTime).toBe(Math.floor(i * perPacket)));
    expect(result.packets.at(-1)!.sendTime).toBe(9000);
  });

  it('sends every packet before it is due, even when a stream overflows its bucket', async () => {
    const result = await written(video({ bufferMs: 1000 }), async (writer) => {
      for (let i = 0; i < 50; i++) await writer.write(sampleOf(2, i * 40, i % 10 ? 500 : 60_000));
    });
    for (const { sendTime, earliest } of result.packets) expect(sendTime).toBeLessThan(earliest);
  });

  it('declares the rate and buffer that a variable stream really had', async () => {
    const result = await written(video({ rate: { mode: 'quality', quality: 90 } }), async (writer) => {
      for (let i = 0; i < 10; i++)
        await writer.write({ ...sampleOf(2, i * 1000, i === 5 ? 11_000 : 1000), durationMs: 1000 });
    });
    expect(result.layout.streams[0].extended).toMatchObject({
      bucket: { bitrate: 16_000, bufferMs: 5500 },
      maxObjectSize: 11_000,
    });
  });
});

describe('the header', () => {
  it('holds everything in the profile', async () => {
    const timecode = { system: PayloadExtensionGuid.timecode, dataSize: 14, info: new Uint8Array() };
    const profile = createProfile({
      streams: [
        audioStream(1, { language: 'en-us', bufferMs: 1000, reliable: true }),
        audioStream(2, { language: 'de', bufferMs: 1000 }),
        videoStream(3, { language: 'de', bufferMs: 2000, extensions: [timecode] }),
        videoStream(4, {
          language: 'de',
          input: 'Video3',
          rate: { mode: 'peak', peakBitrate: 3e6, peakBufferMs: 900 },
        }),
        scriptStream(5, { language: 'de', bufferMs: 500 }),
        dataStream(6, { language: 'de', bufferMs: 500 }),
      ],
      exclusions: [
        { kind: 'bitrate', records: [[3], [4]] },
        { kind: 'language', records: [[1], [2]] },
        {
          kind: 'presentation',
          records: [
            [1, 5],
            [2, 6],
          ],
        },
      ],
      sharing: [{ kind: 'exclusive', bitrate: 12_000, bufferMs: 700, streams: [5, 6] }],
      priorities: [
        { stream: 2, mandatory: true },
        { stream: 3, mandatory: false },
      ],
    });
    const { header, extent } = await written(profile, () => undefined);
    expect(profileFromHeader(header)).toMatchObject(profile);
    expect(readObject(header, codecList)!.codecs[2]).toMatchObject({
      name: 'Windows Media Video 8',
      description: '1 Mbit/s, 640×480, 25 fps',
    });
    expect(findObjects(header, ObjectGuid.Padding)[0].body.length).toBeGreaterThan(4000);
    expect(extent.trailing.map((each) => each.guid)).toEqual([
      ObjectGuid.TimecodeIndex,
      ObjectGuid.Index,
      ObjectGuid.SimpleIndex,
      ObjectGuid.SimpleIndex,
    ]);
  });

  it.each([3, 400])('takes %i markers that are added while writing, and points each at its packet', async (count) => {
    const markers = [...Array(count).keys()].map((i) => ({ timeMs: 5000 + i, name: `Part ${i}` }));
    const result = await written(talk, async (writer) => {
      await feed(writer, 0, 10_000);
      for (const { timeMs, name } of markers) writer.addMarker(timeMs, name);
    });
    expect(readContents(result.header).markers).toEqual(markers);
    expect(headerSize(result.header) > 20_000).toBe(count === 400);
    expect(Number(result.layout.properties.fileSize)).toBe(fs.statSync(result.file).size);
    expect(result.samples).toHaveLength(500);
    const [{ offset, sendTimeMs }] = readObject(result.header, markerObject)!.markers;
    const packet = result.packets[Number(offset) / result.layout.packetSize];
    expect(packet.sendTime).toBe(sendTimeMs);
    expect(packet.earliest - result.layout.prerollMs).toSatisfy((timeMs) => timeMs > 3500 && timeMs <= 5000);
  });
});

describe('sinks', () => {
  it('serve a file and a stream at once', async () => {
    const stream = new PassThrough();
    const bytes = buffer(stream);
    const result = await written(talk, async (writer) => {
      writer.addSink(streamSink(stream));
      await feed(writer, 0, 4000);
    });
    const streamed = readBack(new Uint8Array(await bytes));
    expect([streamed.layout.broadcast, result.layout.broadcast]).toEqual([true, false]);
    expect(fingerprint(streamed.samples)).toEqual(fingerprint(result.samples));
  });

  it('can join and leave, each getting a whole file from a key frame', async () => {
    const part = output();
    const sink = fileSink(part);
    const whole = await written(talk, async (writer) => {
      writer.addMarker(500, 'before');
      writer.addMarker(3000, 'within');
      await feed(writer, 0, 1500);
      writer.addSink(sink);
      await feed(writer, 1500, 5000);
      await writer.removeSink(sink);
      await feed(writer, 5000, 8000);
    });
    const result = readBack(part);
    expect(result.of(2)[0]).toMatchObject({ timeMs: 0, keyFrame: true, data: sampleOf(2, 2000, 1000).data });
    expect(result.layout.durationMs).toBe(3000);
    expect(readContents(result.header).markers).toEqual([{ timeMs: 1000, name: 'within' }]);
    expect(whole.samples).toHaveLength(400);
  });

  it('hold the writer back while they are slow', async () => {
    const blocked: (() => void)[] = [];
    let stalled = true;
    const stream = new Writable({ write: (_chunk, _encoding, done) => (stalled ? blocked.push(done) : done()) });
    const writer = new AsfWriter(talk, { sinks: [streamSink(stream)], syncToleranceMs: 0 });
    let accepted = 0;
    const writing = (async () => {
      for (; accepted < 30; accepted++) await writer.write(sampleOf(2, accepted * 40, 1e6));
    })();
    await new Promise((resolve) => setImmediate(resolve));
    expect(accepted).toBeLessThan(7);
    stalled = false;
    blocked[0]();
    await writing;
    await writer.end();
    expect(stream.writableFinished).toBe(true);
  });

  it('fail the writer, unless it is told to go on with the others', async () => {
    const broken = () => streamSink(new Writable({ write: (_chunk, _encoding, done) => done(new Error('unplugged')) }));
    await expect(new AsfWriter(talk, { sinks: [broken()] }).end()).rejects.toThrow('unplugged');
    const onSinkError = vi.fn();
    const result = await written(
      talk,
      async (writer) => {
        writer.addSink(broken());
        await feed(writer, 0, 2000);
      },
      { onSinkError },
    );
    expect(onSinkError).toHaveBeenCalledOnce();
    expect(result.samples).toHaveLength(100);
  });

  it('do not replace a file unless forced', async () => {
    const { file } = await written(talk, (writer) => feed(writer, 0, 400));
    await expect(new AsfWriter(talk, { sinks: [fileSink(file)] }).begin()).rejects.toMatchObject({ code: 'exists' });
    expect(readBack(file).samples).toHaveLength(20);
  });

  it('leave a readable file when the writer is abandoned or stopped', async () => {
    const file = output();
    const writer = new AsfWriter(talk, { sinks: [fileSink(file)] });
    await feed(writer, 0, 4000);
    await vi.waitFor(() => expect(readBack(file).samples.length).toBeGreaterThan(180), { timeout: 30_000 });
    await writer.abort();
    expect(readBack(file)).toMatchObject({ losses: [], samples: { length: 200 } });
    await expect(writer.write(sampleOf(1, 0, 1))).rejects.toMatchObject({ code: 'closed' });
  });
});
