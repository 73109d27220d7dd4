// Appends to a WAV file: the common tags as INFO, markers as cue points, and all tags and pictures as ID3.
import type { FileHandle } from 'node:fs/promises';
import { ByteWriter } from '../../../asf/bytes.js';
import { writeFully } from '../../../io/durable.js';
import type { Chapter, Labels } from '../types.js';
import { id3Tag } from './id3.js';
import { latin1, readAt } from './labeller.js';
import { joined, namesOf } from './tag-names.js';

/** Where RIFF and RF64 keep the size of the whole. */
const SIZE_OFFSETS = { riff: 4, rf64: 20 };

function chunk(id: string, parts: Uint8Array[]): Uint8Array {
  const body = Buffer.concat(parts);
  return new ByteWriter()
    .bytes(latin1(id))
    .sized32(body)
    .bytes(Buffer.alloc(body.length % 2))
    .finish();
}

const u32 = (value: number): Uint8Array => new ByteWriter().u32(value).finish();
const text = (value: string): Buffer => Buffer.from(`${value}\0`);

function cueChunks(chapters: readonly Chapter[], sampleRate: number): Uint8Array[] {
  const points = chapters.flatMap(({ startMs }, i) => {
    const frame = u32(Math.min(0xffffffff, Math.round((startMs * sampleRate) / 1000)));
    return [u32(i + 1), frame, latin1('data'), u32(0), u32(0), frame];
  });
  const names = chapters.map(({ title }, i) => chunk('labl', [u32(i + 1), text(title)]));
  return [chunk('cue ', [u32(chapters.length), ...points]), chunk('LIST', [latin1('adtl'), ...names])];
}

export async function labelWav(
  handle: FileHandle,
  { tags, pictures, chapters }: Labels,
  sampleRate: number,
): Promise<void> {
  const info = tags.flatMap(({ name, values }) => {
    const { riff } = namesOf(name);
    return riff ? [chunk(riff, [text(joined(values))])] : [];
  });
  const added = Buffer.concat([
    ...(chapters.length > 0 ? cueChunks(chapters, sampleRate) : []),
    ...(info.length > 0 ? [chunk('LIST', [latin1('INFO'), ...info])] : []),
    ...(tags.length + pictures.length > 0 ? [chunk('id3 ', [id3Tag({ tags, pictures, chapters: [] })])] : []),
  ]);
  const { size } = await handle.stat();
  await writeFully(handle, added, size);
  const total = size + added.length - 8;
  if ((await readAt(handle, 0, 4)).toString('latin1') === 'RIFF')
    await writeFully(handle, u32(Math.min(0xffffffff, total)), SIZE_OFFSETS.riff);
  else await writeFully(handle, new ByteWriter().u64(total).finish(), SIZE_OFFSETS.rf64);
}
