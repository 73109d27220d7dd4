import { describe, expect, it } from 'vitest';
import { loadDecoding } from '../../../core/codec/decode/public.js';
import { BufferPool, openFile, parseTimecode, readScriptCommands, SyncReader } from '../../../core/read/public.js';
import { buildFile, packetize, patterned, type FileSpec } from '../../support/packets.js';
import { AUDIO, buildShow, SCRIPT, VIDEO } from '../../support/show.js';

const file = openFile(buildShow());
const open = (options = {}) => new SyncReader(file, options);
const samplesOf = (reader) => [...reader].filter((item) => item.kind === 'sample');
const framesOf = (position, rate = 1) =>
  samplesOf(open({ streams: [VIDEO] }).start(position, { rate }))
    .filter((sample) => !sample.decodeOnly)
    .map((sample) => sample.data[0]);
const range = (from: number, to: number) => Array.from({ length: to - from }, (_, i) => from + i);

describe('the synchronous reader', () => {
  it('delivers every stream and both kinds of script command in time order', async () => {
    const items = [...open()];
    expect(items.map((item) => item.timeMs)).toEqual(items.map((item) => item.timeMs).sort((a, b) => a - b));
    expect(samplesOf(items)).toHaveLength(250 + 100 + 5);
    const scripts = items.filter((item) => item.kind === 'script');
    expect(scripts.map((each) => each.argument).join()).toBe('first,line 0,line 1,second,line 2,line 3,line 4');
    expect(scripts[1]).toEqual({ kind: 'script', timeMs: 1500, type: 'caption', argument: 'line 0', stream: SCRIPT });
    expect(await readScriptCommands(file)).toEqual(scripts);
  });

  it('pulls one stream while the others wait', () => {
    const reader = open();
    expect([1, 2, 3].map(() => reader.read(VIDEO)!.timeMs)).toEqual([0, 40, 80]);
    expect(reader.read()).toMatchObject({ stream: AUDIO, timeMs: 0, durationMs: 100, keyFrame: true });
    expect(() => reader.read(9)).toThrow('stream 9 is not selected');
  });

  it('decodes some streams and leaves the others compressed', async () => {
    using reader = open({ decode: await loadDecoding({ streams: [VIDEO] }) });
    const kinds = new Set([...reader].map((item: any) => `${item.stream} ${item.kind}`));
    expect([...kinds].sort()).toEqual(['1 sample', '2 picture', '3 sample', '3 script', 'undefined script']);
  });
});

describe('stream selection', () => {
  const spec: FileSpec = {
    streams: [
      { number: 1, type: 'audio', language: 'en-us', bitrate: 32_000 },
      { number: 2, type: 'audio', language: 'de', bitrate: 32_000, hidden: true },
      { number: 3, type: 'video', bitrate: 100_000 },
      { number: 4, type: 'video', bitrate: 500_000 },
    ],
    exclusions: [
      { kind: 'language', streams: [1, 2] },
      { kind: 'bitrate', streams: [3, 4] },
    ],
  };
  const readerOf = (options, present = [1, 2, 3, 4]) => {
    const packets = packetize(present.map((stream) => ({ stream, timeMs: 0, keyFrame: true, data: patterned(4) })));
    return new SyncReader(openFile(buildFile(spec, packets)), options);
  };
  const delivered = (options, present?) => samplesOf(readerOf(options, present)).map((sample) => sample.stream);

  it('lists alternatives as one output', () => {
    const outputs = readerOf({}).outputs.map((each) => [each.number, each.type, each.streams.map((x) => x.number)]);
    expect(outputs).toEqual([
      [0, 'audio', [1, 2]],
      [1, 'video', [3, 4]],
    ]);
  });

  it('chooses by exclusion, language and bit rate, or by hand', () => {
    expect(delivered({})).toEqual([1, 4]);
    expect(delivered({ language: 'DE' })).toEqual([2, 4]);
    expect(delivered({ bitrate: 200_000 })).toEqual([1, 3]);
    expect(delivered({ streams: [2, 1] })).toEqual([1, 2]);
    expect(delivered({ streams: 'all' })).toEqual([1, 2, 3, 4]);
    expect(delivered({}, [1, 3])).toEqual([1, 3]);
  });

  it('names what there is when asked for what there is not', () => {
    expect(() => delivered({ streams: [7] })).toThrow('the streams are 1, 2, 3, 4');
    expect(() => delivered({ language: 'fr' })).toThrow('choose from en-us, de');
  });
});

describe('start positions', () => {
  it('starts at a time from the clean point before it, and stops after the duration', () => {
    const items = [...open().start({ kind: 'time', timeMs: 3210, durationMs: 1000 })];
    const video = samplesOf(items).filter((sample) => sample.stream === VIDEO);
    expect(video.map((sample) => sample.data[0])).toEqual(range(75, 106));
    expect(video.filter((sample) => sample.decodeOnly)).toHaveLength(5);
    expect(samplesOf(items).find((sample) => sample.stream === AUDIO).timeMs).toBe(3200);
    expect(items.filter((item) => item.kind === 'script').map((each) => each.argument)).toEqual(['line 1', 'second']);
  });

  it('cuts decoded output to the very picture and PCM frame', async () => {
    using reader = open({ decode: await loadDecoding() });
    const items: any[] = [...reader.start({ kind: 'time', timeMs: 3210, durationMs: 500 })];
    expect(items.filter((item) => item.kind === 'picture').map((picture) => picture.data[0])).toEqual(range(80, 93));
    const pcm = Buffer.concat(items.filter((item) => item.kind === 'sound').map((sound) => sound.data));
    expect([pcm.length / 2, pcm.readUInt16LE(0), pcm.readUInt16LE(pcm.length - 2)]).toEqual([4000, 25_680, 29_679]);
  });

  it('starts at approximate times, markers, frames and timecodes', () => {
    expect(framesOf({ kind: 'approximate', timeMs: 3210, durationMs: 30 })).toEqual(range(75, 81));
    expect(framesOf({ kind: 'marker', index: 0, durationMs: 100 })).toEqual([50, 51, 52]);
    expect(framesOf({ kind: 'frame', stream: VIDEO, frame: 133, frameCount: 3, scan: true })).toEqual([133, 134, 135]);
    const [timecode, until] = ['01:00:02:10', '01:00:02:13'].map(parseTimecode);
    expect(framesOf({ kind: 'timecode', stream: VIDEO, timecode, until })).toEqual([60, 61, 62]);
    expect(framesOf({ kind: 'timecode', stream: VIDEO, timecode: parseTimecode('00:30:03:23') })).toEqual([248, 249]);
  });

  it('delivers what there is for an impossible duration', () => {
    expect(framesOf({ kind: 'time', timeMs: 9900, durationMs: 1e9 })).toEqual([247, 248, 249]);
    expect(framesOf({ kind: 'frame', stream: VIDEO, frame: 248, frameCount: 99, scan: true })).toEqual([248, 249]);
    expect(framesOf({ kind: 'time', timeMs: 9900, durationMs: -5 })).toEqual([247, 248, 249]);
  });

  it('rewinds through clean points', async () => {
    expect(framesOf({ kind: 'time', timeMs: 8500 }, -1)).toEqual([200, 175, 150, 125, 100, 75, 50, 25, 0]);
    expect(framesOf({ kind: 'time', timeMs: 8000, durationMs: 2000 }, -10)).toEqual([200, 175, 150]);
    expect(framesOf({ kind: 'frame', stream: VIDEO, frame: 60, frameCount: 36, scan: true }, -2)).toEqual([50, 25]);
    using reader = open({ streams: [AUDIO, VIDEO], decode: await loadDecoding() });
    const items: any[] = [...reader.start({ kind: 'time', timeMs: 2100 }, { rate: -2 })];
    expect(items.map((item) => item.data?.[0] ?? item.argument)).toEqual([50, 25, 'first', 0]);
  });

  it.each<[string, any, number, string]>([
    ['a frame of stream 0', { kind: 'frame', stream: 0, frame: 1 }, 1, 'needs the number of a video stream'],
    ['a timecode of stream 0', { kind: 'timecode', stream: 0, timecode: { value: 0 } }, 1, 'needs the number'],
    ['a frame of an audio stream', { kind: 'frame', stream: AUDIO, frame: 1 }, 1, 'is not video'],
    ['a frame without a frame index', { kind: 'frame', stream: VIDEO, frame: 1 }, 1, 'not indexed by frame'],
    ['a rewind past the beginning', { kind: 'time', timeMs: 500, durationMs: 501 }, -1, 'before the beginning'],
    ['the same in frames', { kind: 'frame', stream: VIDEO, frame: 3, frameCount: 5, scan: true }, -1, 'beginning'],
    ['a negative time', { kind: 'time', timeMs: -1 }, 1, 'not a time'],
    ...[0, 0.5, -0.5, 10.5, -11, NaN].map((rate): any => [`rate ${rate}`, undefined, rate, 'the rate must be']),
  ])('refuses %s', (_, position, rate, message) => {
    const error = { code: 'invalid-request', message: expect.stringContaining(message) };
    expect(() => open().start(position, { rate })).toThrow(expect.objectContaining(error));
  });

  it('says when a marker, frame or timecode does not exist', () => {
    expect(() => framesOf({ kind: 'marker', index: 2 })).toThrow('the file has 2 markers');
    expect(() => framesOf({ kind: 'frame', stream: VIDEO, frame: 250, scan: true })).toThrow('no frame 250');
    const timecode = parseTimecode('02:00:00:00');
    expect(() => framesOf({ kind: 'timecode', stream: VIDEO, timecode })).toThrow('timecode 02:00:00:00');
  });
});

describe('caller-allocated buffers', () => {
  it('creates no more buffers for a file ten times as long', async () => {
    const created = async (seconds: number, decoded: boolean) => {
      const pool = new BufferPool();
      const allocator = { pictures: { allocator: pool }, sound: { allocator: pool } };
      const decode = decoded ? await loadDecoding(allocator) : undefined;
      using reader = new SyncReader(openFile(buildShow(seconds), { runBytes: 4000 }), { allocator: pool, decode });
      const buffers = new Set();
      for (const item of reader) {
        if (!('data' in item)) continue;
        buffers.add(item.data.buffer);
        if (item.stream === VIDEO && item.data[95] !== (item.timeMs / 40) % 256) throw new Error('overwritten');
        pool.release(item.data);
      }
      expect(buffers.size).toBeLessThanOrEqual(pool.created);
      return pool.created;
    };
    for (const decoded of [false, true]) {
      expect(await created(100, decoded)).toBeLessThanOrEqual((await created(10, decoded)) + 5);
    }
  });

  it('gives back every buffer that it does not deliver', () => {
    let lent = 0;
    const allocator = { allocate: (size: number) => (lent++, new Uint8Array(size + 3)), release: () => void lent-- };
    const reader = open({ allocator }).start({ kind: 'time', timeMs: 3210 });
    expect(reader.read(AUDIO)).toMatchObject({ size: 1600, data: { length: 1600 } });
    reader.close();
    expect(lent).toBe(1);
    expect(() => reader.read()).toThrow('closed');
  });

  it('refuses a buffer that is too small', () => {
    const reader = open({ allocator: { allocate: () => new Uint8Array(1) } });
    expect(() => reader.read()).toThrow(expect.objectContaining({ code: 'buffer-too-small' }));
  });
});
