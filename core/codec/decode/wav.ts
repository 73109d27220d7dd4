import fs from 'node:fs';
import { ByteWriter, encodeAscii } from '../../asf/bytes.js';
import { AsfError } from '../../asf/error.js';
import { streamNumbered } from '../../read/outputs.js';
import type { Loss } from '../../asf/sample.js';
import { writeFully } from '../../io/durable.js';
import { createOutput } from '../../io/output.js';
import { openFile, type FilePresentation } from '../../read/file.js';
import type { LongWorkOptions } from '../../read/scan.js';
import { openPcmStream } from './pcm-stream.js';
import type { PcmFormat, PcmStream, PcmStreamOptions } from './types.js';

export interface WavOptions extends Omit<PcmStreamOptions, 'onLoss'>, LongWorkOptions {
  force?: boolean;
}

export interface WavResult {
  stream: number;
  format: PcmFormat;
  durationMs: number;
  /** The first hundred places where the input is damaged. */
  losses: Loss[];
}

const RIFF_LIMIT = 0xffffffff;
const DS64_SIZE = 28;
const BLOCK_BYTES = 1024 * 1024;

function formatChunk({ encoding, channels, sampleRate, frameSize, channelMask }: PcmFormat): Uint8Array {
  const tag = encoding === 'f32' ? 3 : 1;
  const bits = (frameSize / channels) * 8;
  const extensible = channels > 2 || bits > 16;
  const w = new ByteWriter().u16(extensible ? 0xfffe : tag).u16(channels);
  w.u32(sampleRate).u32(sampleRate * frameSize);
  w.u16(frameSize).u16(bits);
  if (extensible)
    w.u16(22)
      .u16(bits)
      .u32(channelMask % 2 ** 32)
      .guid(`0000000${tag}-0000-0010-8000-00AA00389B71`);
  return w.finish();
}

/**
 * What stands ahead of the sound. Past 4 GB it is RF64 (EBU Tech 3306).
 * @param mayBeLarge keeps room for RF64's sizes, so that the length is the same for any `dataBytes`
 */
export function wavHeader(format: PcmFormat, dataBytes: number, mayBeLarge: boolean): Uint8Array {
  const chunk = formatChunk(format);
  const riffBytes = 4 + (mayBeLarge ? 8 + DS64_SIZE : 0) + 8 + chunk.length + 8 + dataBytes + (dataBytes % 2);
  const large = riffBytes > RIFF_LIMIT;
  if (large && !mayBeLarge)
    throw new AsfError('too-large', 'the sound is far longer than its header says; repair the file');
  const w = new ByteWriter();
  const id = (text: string): ByteWriter => w.bytes(encodeAscii(text));
  id(large ? 'RF64' : 'RIFF').u32(large ? RIFF_LIMIT : riffBytes);
  id('WAVE');
  if (large)
    id('ds64')
      .u32(DS64_SIZE)
      .u64(riffBytes)
      .u64(dataBytes)
      .u64(dataBytes / format.frameSize)
      .u32(0);
  else if (mayBeLarge) id('JUNK').sized32(new Uint8Array(DS64_SIZE));
  id('fmt ').sized32(chunk);
  return id('data')
    .u32(large ? RIFF_LIMIT : dataBytes)
    .finish();
}

function estimateBytes(file: FilePresentation, { stream, length, format }: PcmStream): number {
  const { bitrate } = streamNumbered(file.layout, stream);
  const frames = length || ((file.source.size * 8) / Math.max(1000, bitrate)) * format.sampleRate;
  return frames * format.frameSize;
}

/** Decodes the sound of an ASF file into a WAV file, at its own depth and with all its channels by default. */
export async function convertToWav(input: string, output: string, options: WavOptions = {}): Promise<WavResult> {
  using file = openFile(input);
  const losses: Loss[] = [];
  const onLoss = (loss: Loss): unknown => losses.length < 100 && losses.push(loss);
  using pcm = await openPcmStream(file, { ...options, onLoss });
  const { format, stream } = pcm;
  const estimate = estimateBytes(file, pcm);
  const mayBeLarge = estimate > RIFF_LIMIT / 4;

  await createOutput(output, { force: options.force, inputs: [input] }, async (temporary) => {
    await using handle = await fs.promises.open(temporary, 'wx');
    const start = wavHeader(format, 0, mayBeLarge).length;
    const blocks = [new Uint8Array(BLOCK_BYTES), new Uint8Array(BLOCK_BYTES)];
    let size = 0;
    // One block is decoded while the other is written.
    for (let turn = 0, count = pcm.read(blocks[0]!); count > 0; turn = 1 - turn) {
      options.signal?.throwIfAborted();
      const writing = writeFully(handle, blocks[turn]!.subarray(0, count), start + size);
      size += count;
      try {
        count = pcm.read(blocks[1 - turn]!);
      } finally {
        await writing;
      }
      options.onProgress?.(Math.min(1, size / estimate));
    }
    if (size === 0) throw new AsfError('no-audio', `stream ${stream} holds no sound that can be decoded`);
    await writeFully(handle, new Uint8Array(size % 2), start + size);
    await writeFully(handle, wavHeader(format, size, mayBeLarge), 0);
  });
  return { stream, format, durationMs: Math.round((pcm.position * 1000) / format.sampleRate), losses };
}
