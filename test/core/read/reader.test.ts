import { afterEach, describe, expect, it, vi } from 'vitest';
import { openFile, Reader, SyncReader, type Presentation } from '../../../core/read/public.js';
import { buildShow, VIDEO } from '../../support/show.js';

const bytes = buildShow();
const refusal = (text: string) =>
  expect.objectContaining({ code: 'invalid-request', message: expect.stringContaining(text) });

/** Only what every Presentation has, as a network source would offer it. */
function remote(changes = {}): Presentation {
  const file = openFile(bytes, { runBytes: 2000 });
  const { header, headerBytes, layout } = file;
  const packets = (request) => file.packets(request);
  return {
    header,
    headerBytes,
    layout,
    live: false,
    seekable: true,
    packets,
    async [Symbol.asyncDispose]() {},
    ...changes,
  };
}

async function all(reader: Reader) {
  const events: any[] = [];
  for await (const event of reader) events.push(event);
  return events;
}

/** Reads in the background, noting the frames that have arrived. */
function watch(reader: Reader) {
  const frames: number[] = [];
  const done = (async () => {
    for await (const event of reader) if (event.kind === 'sample' && !event.decodeOnly) frames.push(event.data[0]);
  })();
  return { frames, done };
}

afterEach(() => void vi.useRealTimers());

describe('the asynchronous reader', () => {
  it('delivers what the synchronous one does', async () => {
    expect(await all(new Reader(remote()))).toEqual([...new SyncReader(openFile(bytes))]);
  });

  it('seeks and rewinds in a source that is no file', async () => {
    const reader = new Reader(remote(), { streams: [VIDEO] });
    await reader.start({ kind: 'time', timeMs: 5100, durationMs: 50 });
    expect((await all(reader)).map((sample) => sample.data[0])).toEqual([125, 126, 127, 128]);
    await reader.start({ kind: 'time', timeMs: 9000, durationMs: 3000 }, { rate: -1 });
    expect((await all(reader)).map((sample) => sample.data[0])).toEqual([225, 200, 175, 150]);
  });

  it('paces by the rate, and stands still while paused', async () => {
    vi.useFakeTimers();
    const reader = new Reader(openFile(bytes), { streams: [VIDEO], clock: 'paced' });
    const { frames, done } = watch(reader);
    await vi.advanceTimersByTimeAsync(1010);
    expect(frames.at(-1)).toBe(25);
    reader.pause();
    await vi.advanceTimersByTimeAsync(60_000);
    expect(frames.at(-1)).toBe(25);
    reader.resume({ rate: 4 });
    await vi.advanceTimersByTimeAsync(1000);
    expect(frames.at(-1)).toBe(125);
    expect(frames).toHaveLength(126);

    reader.pause();
    reader.resume({ rate: -2 });
    await vi.advanceTimersByTimeAsync(1010);
    expect(frames.slice(126)).toEqual([125, 100, 75]);

    await reader.start({ kind: 'time', timeMs: 8400 });
    await vi.advanceTimersByTimeAsync(90);
    expect(frames.slice(129)).toEqual([210, 211, 212]);
    reader.stop();
    await done;
    expect(vi.getTimerCount()).toBe(0);
  });

  it('follows the caller’s clock', async () => {
    const reader = new Reader(openFile(bytes), { streams: [VIDEO], clock: 'caller' });
    await reader.start();
    reader.deliverTime(1000);
    const counts = [0];
    for await (const event of reader) {
      if (event.kind === 'sample') counts[counts.length - 1]++;
      if (event.kind !== 'time') continue;
      counts.push(0);
      reader.deliverTime(event.timeMs + 4000);
    }
    expect(counts).toEqual([26, 100, 100, 24]);
  });

  it('moves through a playlist by offset and by itself, closing what it opened', async () => {
    let open = 0;
    const entries = [1, 2, 3].map((seconds) => () => {
      open++;
      return Object.assign(openFile(buildShow(seconds)), { [Symbol.asyncDispose]: async () => void open-- });
    });
    const reader = await Reader.openPlaylist(entries, { streams: [VIDEO] });
    const count = async () => (await all(reader)).filter((event) => event.kind === 'sample').length;
    await reader.start({ kind: 'playlist', offset: 2, durationMs: 400 });
    expect([await count(), reader.entry]).toEqual([10, 2]);
    await expect(reader.start({ kind: 'playlist', offset: 1 })).rejects.toThrow('no entry 3');
    await reader.start({ kind: 'playlist', offset: -1 });
    expect(await count()).toBe(50 + 75);
    await reader.close();
    expect(open).toBe(0);
  });

  it('ends a read that waits on the source when it is aborted', async () => {
    const stopper = new AbortController();
    const packets = ({ signal }) => ({
      [Symbol.asyncIterator]: () => ({
        next: () =>
          new Promise((_, reject) => (signal.addEventListener('abort', () => reject(signal.reason)), stopper.abort())),
      }),
    });
    await expect(new Reader(remote({ packets }), { signal: stopper.signal }).read()).rejects.toThrow('aborted');
  });

  it('refuses the requests that StartAtPosition does', async () => {
    const reader = new Reader(remote());
    expect(() => reader.resume()).toThrow(refusal('stopped'));
    await reader.start();
    reader.pause();
    expect(() => reader.resume({ durationMs: 5 } as any)).toThrow(refusal('duration'));
    expect(() => reader.resume({ rate: 11 })).toThrow(refusal('rate'));
    await expect(reader.start({ kind: 'frame', stream: VIDEO, frame: 1 })).rejects.toThrow(refusal('local file'));
    expect(reader.state).toBe('paused');
    reader.stop();
    expect(() => reader.resume()).toThrow(refusal('stopped'));
    await reader.close();
    await expect(reader.start()).rejects.toThrow(refusal('closed'));

    const broadcast = new Reader(remote({ live: true, seekable: false }));
    await expect(broadcast.start({ kind: 'time', timeMs: 1 })).rejects.toThrow(refusal('broadcast'));
    await expect(broadcast.start(undefined, { rate: 2 })).rejects.toThrow(refusal('broadcast'));
  });

  it('joins a broadcast at its next key frame, and counts the duration from there', async () => {
    const packets = () => openFile(bytes, { runBytes: 2000 }).packets({ from: { packet: 200 } });
    const reader = new Reader(remote({ live: true, seekable: false, packets }), { streams: [VIDEO] });
    await reader.start({ kind: 'time', timeMs: 0, durationMs: 2000 });
    const samples = (await all(reader)).filter((event) => event.kind === 'sample');
    expect(samples[0]).toMatchObject({ keyFrame: true, timeMs: 4000 });
    expect(samples.at(-1).timeMs).toBeGreaterThan(5000);
    expect(samples.at(-1).timeMs).toBeLessThan(6000);
  });
});
