// Matroska's tags, attachments and chapters. RFC 9559.
import { imageFormatOf } from '../../../edit/picture.js';
import { writeFully } from '../../../io/durable.js';
import { asBuffer } from '../../decode/native.js';
import type { Chapter, Labels } from '../types.js';
import { bigEndian, noRoom, readAt, type Labeller } from './labeller.js';
import { joined, namesOf } from './tag-names.js';

const Id = {
  segment: '18538067',
  cluster: '1f43b675',
  void: 'ec',
  chapters: '1043a770',
  edition: '45b9',
  atom: 'b6',
  uid: '73c4',
  start: '91',
  end: '92',
  display: '80',
  text: '85',
  language: '437c',
};
/** An id and an 8-byte size. */
const VOID_HEADER_SIZE = 9;
const NANOSECONDS_PER_MS = 1e6;

function element(id: string, parts: Uint8Array[]): Buffer {
  const body = Buffer.concat(parts);
  return Buffer.concat([Buffer.from(id, 'hex'), Buffer.of(1), bigEndian(body.length, 8).subarray(1), body]);
}

function chaptersElement(chapters: readonly Chapter[]): Buffer {
  const number = (id: string, value: number): Buffer => element(id, [bigEndian(value, 8)]);
  const atoms = chapters.map(({ startMs, endMs, title }, i) =>
    element(Id.atom, [
      number(Id.uid, i + 1),
      number(Id.start, startMs * NANOSECONDS_PER_MS),
      number(Id.end, endMs * NANOSECONDS_PER_MS),
      element(Id.display, [element(Id.text, [Buffer.from(title)]), element(Id.language, [Buffer.from('und')])]),
    ]),
  );
  return element(Id.chapters, [element(Id.edition, atoms)]);
}

/** The leading zeros of a variable-size number say how long it is. */
const lengthOf = (first = 0): number => Math.clz32(first) - 23;

function parseElement(bytes: Buffer): { id: string; headerSize: number; size: number } {
  const idLength = lengthOf(bytes[0]);
  const digits = bytes.subarray(idLength, idLength + lengthOf(bytes[idLength]));
  const size = digits.reduce((sum, byte, i) => sum * 256 + (i === 0 ? byte & (0xff >> digits.length) : byte), 0);
  return { id: bytes.toString('hex', 0, idLength), headerSize: idLength + digits.length, size };
}

export function matroskaLabeller({ tags, pictures, chapters }: Labels): Labeller {
  const written = chapters.length > 0 ? chaptersElement(chapters) : undefined;
  // More than the muxer keeps empty for its own use, so that this room is known by its size.
  const room = written ? written.length + 1024 : 0;
  return {
    room,
    prepare(muxer) {
      const entries = tags.map(({ name, values }) => [namesOf(name).matroska ?? namesOf(name).plain, joined(values)]);
      muxer.describe(muxer.context, Object.fromEntries(entries));
      for (const [i, { image, mimeType, description }] of pictures.entries()) {
        const stream = muxer.addStream(1000);
        stream.codecpar.codecType = muxer.av.AVMEDIA_TYPE_ATTACHMENT;
        stream.codecpar.extradata = asBuffer(image);
        const filename = `${i === 0 ? 'cover' : `picture-${i + 1}`}.${imageFormatOf(image)?.extension ?? 'bin'}`;
        muxer.describe(stream, { filename, mimetype: mimeType, title: description || undefined });
      }
    },
    async finish(handle) {
      for (let offset = 0; written;) {
        const header = await readAt(handle, offset, 12);
        const { id, headerSize, size } = parseElement(header);
        if (header.length < 12 || id === Id.cluster) throw noRoom();
        if (id === Id.void && headerSize + size === room) {
          const rest = element(Id.void, [Buffer.alloc(room - written.length - VOID_HEADER_SIZE)]);
          return writeFully(handle, Buffer.concat([written, rest]), offset);
        }
        offset += headerSize + (id === Id.segment ? 0 : size);
      }
    },
  };
}
