// Rewrites the movie box at the end of an MP4 file, with tags as iTunes stores them and with chapters.
import type { FileHandle } from 'node:fs/promises';
import { writeFully } from '../../../io/durable.js';
import type { Labels, Tag } from '../types.js';
import { box, childrenOf, words } from './boxes.js';
import { bigEndian, latin1, noRoom, readAt, type Labeller } from './labeller.js';
import { chapterList, chapterSamples, chapterTrack } from './mp4-chapters.js';
import { joined, namesOf } from './tag-names.js';

const [IMPLICIT, TEXT, INTEGER] = [0, 1, 21];
export const MP4_PICTURE_TYPES: Record<string, number> = { 'image/jpeg': 13, 'image/png': 14, 'image/bmp': 27 };

const data = (type: number, value: Uint8Array): Buffer => box('data', [words(type, 0), value]);

function item({ name, values }: Tag): Buffer {
  const { mp4, plain } = namesOf(name);
  const text = joined(values);
  const [, number, total = '0'] = /^(\d{1,4})(?:\s*\/\s*(\d{1,4}))?$/.exec(text) ?? [];
  const counts = mp4 === 'trkn' || mp4 === 'disk';
  if (counts && number) {
    const fields = [0, Number(number), Number(total), ...(mp4 === 'trkn' ? [0] : [])];
    return box(mp4, [data(IMPLICIT, Buffer.concat(fields.map((field) => bigEndian(field, 2))))]);
  }
  if (mp4 === 'cpil') return box(mp4, [data(INTEGER, Buffer.of(Number(text === '1')))]);
  if (mp4 && !counts) return box(mp4, [data(TEXT, Buffer.from(text))]);
  const owner = box('mean', [words(0), latin1('com.apple.iTunes')]);
  return box('----', [owner, box('name', [words(0), Buffer.from(plain)]), data(TEXT, Buffer.from(text))]);
}

function userData({ tags, pictures, chapters }: Labels): Buffer {
  const covers = pictures.map(({ mimeType, image }) => data(MP4_PICTURE_TYPES[mimeType]!, image));
  const list = box('ilst', [...tags.map(item), ...(covers.length > 0 ? [box('covr', covers)] : [])]);
  const handler = box('hdlr', [words(0, 0), latin1('mdirappl'), words(0, 0), Buffer.of(0)]);
  return box('udta', [box('meta', [words(0), handler, list]), ...(chapters.length > 0 ? [chapterList(chapters)] : [])]);
}

async function findMovie(handle: FileHandle): Promise<{ offset: number; body: Buffer }> {
  for (let offset = 0; ;) {
    const header = await readAt(handle, offset, 16);
    const size =
      header.length < 8 ? 0 : header.readUInt32BE() === 1 ? Number(header.readBigUInt64BE(8)) : header.readUInt32BE();
    if (size < 8) throw noRoom();
    if (header.toString('latin1', 4, 8) === 'moov') return { offset, body: await readAt(handle, offset + 8, size - 8) };
    offset += size;
  }
}

export function mp4Labeller(labels: Labels): Labeller {
  return {
    room: 0,
    async finish(handle) {
      const { offset, body } = await findMovie(handle);
      const children = childrenOf(body).filter(({ type }) => type !== 'udta');
      const { chapters } = labels;
      const added = [userData(labels)];
      let titles: Uint8Array = Buffer.alloc(0);
      if (chapters.length > 0) {
        const movie = children.find(({ type }) => type === 'mvhd')!.body;
        const id = movie.readUInt32BE(movie.length - 4);
        movie.writeUInt32BE(id + 1, movie.length - 4);
        titles = box('mdat', chapterSamples(chapters));
        added.unshift(chapterTrack(chapters, id, offset + 8, movie.readUInt32BE(movie[0] === 1 ? 20 : 12)));
        const first = children.find(({ type }) => type === 'trak')!;
        first.body = Buffer.concat([first.body, box('tref', [box('chap', [words(id)])])]);
      }
      const ending = Buffer.concat([
        titles,
        box('moov', [...children.map(({ type, body: each }) => box(type, [each])), ...added]),
      ]);
      await writeFully(handle, ending, offset);
      await handle.truncate(offset + ending.length);
    },
  };
}
