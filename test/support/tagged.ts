// A generated file whose header has something of everything that can be edited.
import { ObjectGuid } from '../../core/asf/guids.js';
import { addObject, headerSize, parseHeader, serializeHeader, type Header } from '../../core/asf/header.js';
import { withFreshPadding } from '../../core/asf/padding.js';
import type { Attribute } from '../../core/edit/attributes.js';
import { writeContents } from '../../core/edit/contents.js';
import { pictureAttribute } from '../../core/edit/cover-art.js';
import { pictureFromImage } from '../../core/edit/picture.js';
import { buildShow } from './show.js';

export const UNKNOWN_GUID = '0A1B2C3D-0000-4000-8000-112233445566';

/** One grey pixel, followed by filler that decoders pass over. */
export function png(size = 0) {
  const pixel = 'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGNoAAAAggCBd81ytgAAAABJRU5ErkJggg==';
  return new Uint8Array(Buffer.concat([Buffer.from(pixel, 'base64'), Buffer.alloc(size, 7)]));
}

export const text = (name: string, value: string, scope = {}): Attribute => ({
  ...{ name, type: 'string', value, stream: 0, language: 0 },
  ...scope,
});

export const TAGS: Attribute[] = [
  text('Title', 'Überfahrt'),
  text('Author', 'First'),
  text('Author', 'Second'),
  text('WM/AlbumTitle', 'Album'),
  text('WM/AlbumTitle', 'Sammlung', { language: 1 }),
  { name: 'WM/TrackNumber', type: 'dword', value: 3, stream: 0, language: 0 },
  { name: 'WM/Track', type: 'dword', value: 2, stream: 0, language: 0 },
  { name: 'IsVBR', type: 'bool', value: true, stream: 1, language: 0 },
  { name: 'Small', type: 'word', value: 7, stream: 0, language: 0 },
  { name: 'Large', type: 'qword', value: 2n ** 63n, stream: 0, language: 0 },
  { name: 'WM/MediaClassPrimaryID', type: 'guid', value: UNKNOWN_GUID, stream: 0, language: 0 },
  pictureAttribute(pictureFromImage(png())),
];

export function withHeader(bytes: Uint8Array, change) {
  const header = parseHeader(bytes);
  return Buffer.concat([serializeHeader(change(header)), bytes.subarray(headerSize(header))]);
}

export function buildTagged({ seconds = 10, padding = 2000 } = {}) {
  return withHeader(buildShow(seconds), (plain) => {
    const unknown = (place: string) => ({ guid: UNKNOWN_GUID, body: Buffer.from(`kept in the ${place}`) });
    const tagged = writeContents(plain, { attributes: TAGS, languages: ['en', 'de'] });
    const header = addObject(addObject(tagged, unknown('header'), 'header'), unknown('extension'), 'extension');
    return padding > 0 ? withFreshPadding(header, padding) : header;
  });
}

/** Everything behind the Header object, found without our parser. */
export const bodyOf = (bytes: Buffer) => bytes.subarray(Number(bytes.readBigUInt64LE(16)));

const EDITED_OBJECTS: string[] = [
  ...[ObjectGuid.ContentDescription, ObjectGuid.ExtendedContentDescription, ObjectGuid.ContentBranding],
  ...[ObjectGuid.Metadata, ObjectGuid.MetadataLibrary, ObjectGuid.Marker, ObjectGuid.ScriptCommand, ObjectGuid.Padding],
];

/** The objects that no edit of tags or events may change, in order. The file size is left out: it follows the header. */
export function untouchedObjects(header: Header) {
  return header.objects
    .flatMap((object) => object.extension?.objects ?? object)
    .filter(({ guid }) => !EDITED_OBJECTS.includes(guid))
    .map(({ guid, body }) => {
      const bytes = guid === ObjectGuid.FileProperties ? Buffer.from(body).fill(0, 16, 24) : Buffer.from(body);
      return `${guid} ${bytes.toString('hex')}`;
    });
}
