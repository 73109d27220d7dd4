import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { expect, it } from 'vitest';
import { loadAv } from '../../../core/codec/av.js';
import { loadDecoding, openPcmStream } from '../../../core/codec/decode/public.js';
import { StillDecoder } from '../../../core/codec/decode/stills.js';
import { findFrame } from '../../../core/read/frames.js';
import { openFile, SyncReader } from '../../../core/read/public.js';
import { libraryFrames } from '../../support/ffmpeg-library.js';
import { corpusFiles } from '../../support/files.js';
import { describeWith } from '../../support/needs.js';
import { ffmpeg } from '../../support/programs.js';

const md5 = (bytes: Uint8Array) => createHash('md5').update(bytes).digest('hex');

function streamsOf(type: string) {
  return corpusFiles('asf')
    .filter(({ expected }) => !expected.truncated)
    .flatMap(({ name, path, expected }) =>
      expected.ffprobe.streams
        .filter((stream) => stream.type === type && stream.asf_stream_id && stream.packets > 0)
        .map(({ index, asf_stream_id: number, codec_name: codec }) => ({ name, path, index, number, codec })),
    );
}

function readAll(pcm, limit = Infinity) {
  const blocks: Uint8Array[] = [];
  for (let size = 0; size < limit; size += blocks.at(-1)!.length) {
    const block = new Uint8Array(Math.min(limit - size, 1 << 20));
    blocks.push(block.subarray(0, pcm.read(block)));
    if (blocks.at(-1)!.length === 0) break;
  }
  return Buffer.concat(blocks);
}

function largestDifference(a: Uint8Array, b: Uint8Array) {
  const [x, y] = [a, b].map((bytes) => new Int16Array(Uint8Array.prototype.slice.call(bytes).buffer));
  let largest = 0;
  for (let i = 0; i < Math.min(x.length, y.length); i++) largest = Math.max(largest, Math.abs(x[i] - y[i]));
  return largest;
}

function floatsAs16Bits(frame) {
  const floats = new Float32Array(new Uint8Array(frame.toBuffer()).buffer);
  return new Uint8Array(Int16Array.from(floats, (value) => Math.max(-32768, Math.min(32767, value * 32768))).buffer);
}

function energy(bytes: Uint8Array, minus?: Uint8Array) {
  const view = (each: Uint8Array) => Buffer.from(each);
  const [a, b] = [view(bytes), view(minus?.subarray(0, bytes.length) ?? new Uint8Array(bytes.length))];
  let sum = 0;
  for (let at = 0; at < a.length; at += 2) sum += (a.readInt16LE(at) - b.readInt16LE(at)) ** 2;
  return sum;
}

describeWith(['corpus', 'ffmpeg'], 'decoding real files', () => {
  it.each(streamsOf('video'))('$name: pictures equal FFmpeg’s, and seeks find the same', async (each) => {
    const { path, index, number, codec } = each;
    using file = openFile(path);
    const format = codec === 'mjpeg' || codec === 'mss2' ? 'rgb24' : 'yuv420p';
    using reader = new SyncReader(file, { streams: [number], decode: await loadDecoding({ pictures: { format } }) });
    const pictures: { timeMs: number; hash: string }[] = [];
    for (const item of reader)
      if (item.kind === 'picture') pictures.push({ timeMs: item.timeMs, hash: md5(item.data) });

    const args = ['-flags', 'bitexact', '-i', path, '-map', `0:${index}`, '-vsync', 'passthrough', '-pix_fmt', format];
    // The WMV 8 decoder's output has changed between FFmpeg versions.
    const theirs =
      codec === 'wmv2'
        ? await libraryFrames(path, index, (frame) => md5(frame.toBuffer()))
        : ffmpeg([...args, '-f', 'framemd5', '-'])
            .toString()
            .match(/[\da-f]{32}$/gm)!;
    // FFmpeg also shows the frame that the end of this capture cuts off.
    if (each.name === 'broadcast-flag-wmv8.wmv') theirs.pop();
    expect(pictures.map((picture) => picture.hash)).toEqual(theirs);
    const times = pictures.map((picture) => picture.timeMs);
    expect(times).toEqual(times.toSorted((a, b) => a - b));
    if (format === 'rgb24') return;

    const av = await loadAv();
    const bare = fs
      .readFileSync(path)
      .subarray(0, file.extent.packetsStart + file.packetCount * file.layout.packetSize);
    for (const source of [file, openFile(bare)]) {
      using stills = new StillDecoder(
        av,
        source,
        source.layout.streams.find((stream) => stream.number === number)!,
      );
      for (let n = 0, frame = 11; n < 8; n++, frame = (frame * 7919 + 13) % pictures.length) {
        const timeMs = codec === 'mpeg2video' ? times[frame] : findFrame(source, number, frame)!.timeMs;
        const still = await stills.at(timeMs);
        expect({ timeMs: still.timeMs, hash: md5(still.frame.toBuffer()) }).toEqual(pictures[frame]);
      }
    }
  });

  it.each(streamsOf('audio'))('$name stream $number: PCM agrees with FFmpeg’s, and seeks are exact', async (each) => {
    using file = openFile(each.path);
    using pcm = await openPcmStream(file, { stream: each.number, encoding: 's16' });
    const ours = readAll(pcm);
    // The Voice decoder's post-filter has changed between FFmpeg versions.
    const theirs =
      each.codec === 'wmavoice'
        ? Buffer.concat(await libraryFrames(each.path, each.index, floatsAs16Bits))
        : ffmpeg(['-i', each.path, '-map', `0:${each.index}`, '-f', 's16le', '-']);
    expect(ours.length).toBe(theirs.length);
    expect(largestDifference(ours, theirs)).toBeLessThanOrEqual(each.codec === 'wmalossless' ? 0 : 2);

    const { frameSize } = pcm.format;
    expect(pcm.length).toBe(ours.length / frameSize);
    for (const share of [0.83, 0.1, 0.55]) {
      const frame = Math.floor(pcm.length * share);
      expect(pcm.seek(frame)).toBe(frame);
      const part = readAll(pcm, 4000 * frameSize);
      const expected = ours.subarray(frame * frameSize);
      // At low rates these codecs fill in noise, whose generator does not return to the state it had.
      const noisy = /^wmav[12]$/.test(each.codec) && pcm.format.sampleRate < 44_100;
      const [error, allowed] = [energy(part, expected), noisy ? energy(part) / 5 : 0];
      // In Voice, whole sounds are such noise, so only its count is checked.
      if (each.codec !== 'wmavoice') expect(error).toBeLessThanOrEqual(allowed);
      expect(pcm.seek(Infinity)).toBe(ours.length / frameSize);
    }
  });
});
