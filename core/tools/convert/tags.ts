// Sorts a file's attributes into the tags and pictures that another container can hold, and the rest.
import { formatTime } from '../../asf/time.js';
import { FLAC_PICTURE_BYTES } from '../../codec/export/labels/flac.js';
import { MP4_PICTURE_TYPES } from '../../codec/export/labels/mp4.js';
import { namesOf } from '../../codec/export/labels/tag-names.js';
import { languageCode } from '../../codec/export/language.js';
import type { Labels, Tag } from '../../codec/export/types.js';
import type { Attribute } from '../../edit/attributes.js';
import type { Contents } from '../../edit/contents.js';
import { pictureOf } from '../../edit/cover-art.js';
import { FIELDS, readField } from '../../edit/fields.js';
import { decodeLyrics, LYRICS_ATTRIBUTE } from '../../edit/lyrics.js';
import { FRONT_COVER, imageFormatOf, pictureTypeName, type Picture } from '../../edit/picture.js';
import { valueText } from '../../edit/values.js';
import { isTechnical } from '../technical-attributes.js';
import type { ConvertFormat, Omission } from './types.js';

/** Timed lyrics in the LRC form, which players read from a text tag. */
function lyricsText(value: Uint8Array): string | undefined {
  const lyrics = decodeLyrics(value);
  if (lyrics?.timeFormat !== 2) return undefined;
  const stamp = (timeMs: number): string =>
    `${String(Math.floor(timeMs / 60_000)).padStart(2, '0')}${formatTime(timeMs % 60_000).slice(1, -1)}`;
  return lyrics.lines.map(({ time, text }) => `[${stamp(time)}]${text}`).join('\n');
}

function textOf(attribute: Attribute): string | undefined {
  if (attribute.type === 'binary') return attribute.name === LYRICS_ATTRIBUTE ? lyricsText(attribute.value) : undefined;
  return attribute.type === 'bool' ? String(Number(attribute.value)) : valueText(attribute);
}

function fitPictures(all: Picture[], format: ConvertFormat, omitted: Omission[]): Picture[] {
  let room = format === 'flac' ? FLAC_PICTURE_BYTES : Infinity;
  const frontFirst = all.toSorted(
    (a, b) => Number(b.pictureType === FRONT_COVER) - Number(a.pictureType === FRONT_COVER),
  );
  return frontFirst.flatMap((picture) => {
    // Taggers write `image/jpg`, `JPG` and worse.
    const mimeType = imageFormatOf(picture.image)?.mimeType;
    const held = mimeType && (format !== 'mp4' || mimeType in MP4_PICTURE_TYPES);
    if (held && picture.image.length <= room) {
      room -= picture.image.length;
      return { ...picture, mimeType };
    }
    const reason = held ? 'is too large' : mimeType ? `is ${mimeType}` : 'is not an image of a known kind';
    omitted.push({
      kind: 'picture',
      message: `The picture "${pictureTypeName(picture.pictureType)}", which ${reason}`,
    });
    return [];
  });
}

export function mapTags(
  { attributes, languages }: Contents,
  format: ConvertFormat,
  omitted: Omission[],
): Pick<Labels, 'tags' | 'pictures'> {
  const tags = new Map<string, Tag>();
  const add = (name: string, value: string): void => {
    const key = namesOf(name).plain.toUpperCase();
    const tag = tags.get(key) ?? { name, values: [] };
    if (value.trim() !== '' && !tag.values.includes(value)) tags.set(key, { ...tag, values: [...tag.values, value] });
  };
  const pictures: Picture[] = [];
  const binary = new Set<string>();
  for (const attribute of attributes.filter((each) => !isTechnical(each) && each.name !== 'WM/Track')) {
    const { name, language, stream } = attribute;
    const [picture, text] = [pictureOf(attribute), textOf(attribute)];
    const scope = [
      stream !== 0 && `STREAM${stream}`,
      language !== 0 && languageCode(languages[language], format === 'mkv'),
    ];
    if (picture) pictures.push(picture);
    else if (text === undefined) binary.add(name);
    else add(scope.some(Boolean) ? [namesOf(name).plain, ...scope.filter(Boolean)].join('-') : name, text);
  }
  for (const track of readField(attributes, 'track')) add(FIELDS.track.attribute, track);
  if (binary.size > 0) omitted.push({ kind: 'tag', message: `Binary attributes: ${[...binary].join(', ')}` });
  return { tags: [...tags.values()], pictures: fitPictures(pictures, format, omitted) };
}
