// FLAC's metadata blocks. RFC 9639, section 8.
import { ByteWriter } from '../../../asf/bytes.js';
import { formatClock } from '../../../asf/time.js';
import type { Picture } from '../../../edit/picture.js';
import { writeFully } from '../../../io/durable.js';
import type { Labels } from '../types.js';
import { bigEndian, noRoom, readAt, SPARE_ROOM, type Labeller } from './labeller.js';
import { namesOf } from './tag-names.js';

const [PADDING, COMMENT, PICTURE] = [1, 4, 6];
const LAST_BLOCK = 0x80;
/** Behind the signature and STREAMINFO. */
const FIRST_FREE_BYTE = 42;
/** FFmpeg's own comment for a speaker set that FLAC has no number for. */
const CHANNEL_MASK = /WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x[\da-f]+/i;
/** The muxer leaves at most one block of 16 MiB empty. */
export const FLAC_PICTURE_BYTES = 12 * 1024 * 1024;
/** The chapter comments have three digits. */
export const FLAC_CHAPTERS = 1000;

const block = (type: number, body: Uint8Array): Buffer =>
  Buffer.concat([Buffer.of(type), bigEndian(body.length, 3), body]);

/** A comment's name is printable ASCII without `=`, so anything else is spelt as in a URL. */
const fieldName = (attribute: string): string =>
  namesOf(attribute)
    .plain.replace(/[^ -<>-}]+/g, (text) => Buffer.from(text).toString('hex').replace(/../g, '%$&'))
    .toUpperCase();

function commentBlock({ tags, chapters }: Labels, extra: string[]): Buffer {
  const comments = [
    ...tags.flatMap(({ name, values }) => values.map((value) => `${fieldName(name)}=${value}`)),
    ...chapters.flatMap(({ startMs, title }, i) => {
      const key = `CHAPTER${String(i + Number(chapters.length < FLAC_CHAPTERS)).padStart(3, '0')}`;
      return [`${key}=${formatClock(startMs)}`, `${key}NAME=${title}`];
    }),
    ...extra,
  ];
  const writer = new ByteWriter().sized32(Buffer.from('ASF Workbench')).u32(comments.length);
  for (const comment of comments) writer.sized32(Buffer.from(comment));
  return block(COMMENT, writer.finish());
}

function pictureBlock({ pictureType, mimeType, description, image }: Picture): Buffer {
  const sized = (bytes: Uint8Array): Uint8Array[] => [bigEndian(bytes.length, 4), bytes];
  const texts = [mimeType, description].flatMap((text) => sized(Buffer.from(text)));
  // Size, depth and palette may be left at 0.
  return block(PICTURE, Buffer.concat([bigEndian(pictureType, 4), ...texts, Buffer.alloc(16), ...sized(image)]));
}

export function flacLabeller(labels: Labels): Labeller {
  const blocks = (extra: string[]): Buffer =>
    Buffer.concat([commentBlock(labels, extra), ...labels.pictures.map(pictureBlock)]);
  return {
    room: blocks([]).length + SPARE_ROOM,
    async finish(handle) {
      let end = FIRST_FREE_BYTE;
      for (let last = false; !last;) {
        const header = await readAt(handle, end, 4);
        last = header[0]! >= LAST_BLOCK;
        end += 4 + header.readUIntBE(1, 3);
      }
      const mask = CHANNEL_MASK.exec((await readAt(handle, FIRST_FREE_BYTE, SPARE_ROOM)).toString('latin1'));
      const written = blocks(mask ? [mask[0]] : []);
      const spare = end - FIRST_FREE_BYTE - written.length - 4;
      if (spare < 0) throw noRoom();
      await writeFully(
        handle,
        Buffer.concat([written, block(LAST_BLOCK | PADDING, Buffer.alloc(spare))]),
        FIRST_FREE_BYTE,
      );
    },
  };
}
