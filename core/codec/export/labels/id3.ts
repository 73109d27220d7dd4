// ID3v2.3, the newest version that Windows reads.
import { writeFully } from '../../../io/durable.js';
import type { Chapter, Labels, Tag } from '../types.js';
import { bigEndian, latin1, noRoom, readAt, SPARE_ROOM, type Labeller } from './labeller.js';
import { joined, namesOf } from './tag-names.js';

const HEADER_SIZE = 10;
const UTF_16 = Buffer.of(1);
/** A table of contents counts its entries in one byte. */
const TABLE_ENTRIES = 255;

const utf16 = (text: string): Buffer => Buffer.from(`\uFEFF${text}`, 'utf16le');
const utf16z = (text: string): Buffer => utf16(`${text}\0`);

function frame(id: string, ...parts: Uint8Array[]): Buffer {
  const body = Buffer.concat(parts);
  return Buffer.concat([latin1(id), bigEndian(body.length, 4), bigEndian(0, 2), body]);
}

function tagFrame({ name, values }: Tag): Buffer {
  const { id3, plain } = namesOf(name);
  const text = joined(values);
  if (id3 === 'COMM' || id3 === 'USLT') return frame(id3, UTF_16, latin1('XXX'), utf16z(''), utf16(text));
  // TYER holds a year and no more.
  const fits = id3 && (id3 !== 'TYER' || /^\d{4}$/.test(text));
  return fits ? frame(id3, UTF_16, utf16(text)) : frame('TXXX', UTF_16, utf16z(plain), utf16(text));
}

function chapterFrames(chapters: readonly Chapter[]): Buffer[] {
  const table = (id: string, flags: number, children: string[]): Buffer =>
    frame(
      'CTOC',
      latin1(`${id}\0`),
      Buffer.of(flags, children.length),
      latin1(children.map((child) => `${child}\0`).join('')),
    );
  const frames = chapters.map(({ startMs, endMs, title }, i) => {
    const times = [startMs, endMs, 0xffffffff, 0xffffffff].map((value) => bigEndian(value, 4));
    return frame('CHAP', latin1(`ch${i}\0`), ...times, frame('TIT2', UTF_16, utf16(title)));
  });
  let ids = chapters.map((_, i) => `ch${i}`);
  for (let level = 0; ids.length > TABLE_ENTRIES; level++) {
    const children = ids;
    ids = Array.from({ length: Math.ceil(ids.length / TABLE_ENTRIES) }, (_, i) => `toc${level}.${i}`);
    for (const [i, id] of ids.entries())
      frames.push(table(id, 1, children.slice(i * TABLE_ENTRIES, (i + 1) * TABLE_ENTRIES)));
  }
  return ids.length > 0 ? [table('toc', 3, ids), ...frames] : [];
}

/** @param size of the whole tag, when it has to fill a space */
export function id3Tag({ tags, pictures, chapters }: Labels, size?: number): Buffer {
  const descriptions = new Set<string>();
  const pictureFrames = pictures.map(({ mimeType, pictureType, description, image }) => {
    // Two pictures may not have one description.
    while (descriptions.has(description)) description += ' ';
    descriptions.add(description);
    return frame('APIC', UTF_16, latin1(`${mimeType}\0`), Buffer.of(pictureType), utf16z(description), image);
  });
  const frames = Buffer.concat([...tags.map(tagFrame), ...chapterFrames(chapters), ...pictureFrames]);
  const length = size === undefined ? frames.length : size - HEADER_SIZE;
  if (length < frames.length) throw noRoom();
  const header = Buffer.of(...latin1('ID3'), 3, 0, 0, ...[21, 14, 7, 0].map((shift) => (length >> shift) & 0x7f));
  return Buffer.concat([header, frames], HEADER_SIZE + length);
}

export function mp3Labeller(labels: Labels): Labeller {
  return {
    room: id3Tag(labels).length + SPARE_ROOM,
    async finish(handle) {
      const header = await readAt(handle, 0, HEADER_SIZE);
      if (header.toString('latin1', 0, 3) !== 'ID3') throw noRoom();
      const length = header.subarray(6).reduce((sum, byte) => sum * 0x80 + byte, 0);
      await writeFully(handle, id3Tag(labels, HEADER_SIZE + length), 0);
    },
  };
}
