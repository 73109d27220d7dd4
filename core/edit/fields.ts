// The common tags as a form shows them, over the attributes that hold them.
import { AsfError } from '../asf/error.js';
import { findAttributes, setAttribute, textsOf, type Attribute } from './attributes.js';
import { sameList } from './lists.js';

export const FIELDS = {
  title: { label: 'Title', attribute: 'Title' },
  artist: { label: 'Artist', attribute: 'Author' },
  album: { label: 'Album', attribute: 'WM/AlbumTitle' },
  albumartist: { label: 'Album artist', attribute: 'WM/AlbumArtist' },
  track: { label: 'Track', attribute: 'WM/TrackNumber' },
  disc: { label: 'Disc', attribute: 'WM/PartOfSet' },
  year: { label: 'Year', attribute: 'WM/Year' },
  genre: { label: 'Genre', attribute: 'WM/Genre' },
  composer: { label: 'Composer', attribute: 'WM/Composer' },
  publisher: { label: 'Publisher', attribute: 'WM/Publisher' },
  copyright: { label: 'Copyright', attribute: 'Copyright' },
  comment: { label: 'Comment', attribute: 'Description' },
  lyrics: { label: 'Lyrics', attribute: 'WM/Lyrics' },
} as const;

export type FieldId = keyof typeof FIELDS;

export const FIELD_IDS = Object.keys(FIELDS) as FieldId[];

/** The older track attribute, which counts from 0. */
const ZERO_BASED_TRACK = 'WM/Track';
const RATING = 'WM/SharedUserRating';
/** What Windows Media Player stores for 0 to 5 stars, and the least that it shows as each. */
const STAR_VALUES = [0, 1, 25, 50, 75, 99];
const STAR_THRESHOLDS = [0, 1, 13, 38, 63, 87];

export function readField(attributes: readonly Attribute[], id: FieldId): string[] {
  const values = textsOf(attributes, FIELDS[id].attribute);
  if (id !== 'track' || values.length > 0) return values;
  const [older] = textsOf(attributes, ZERO_BASED_TRACK);
  return older !== undefined && /^\d+$/.test(older) ? [String(Number(older) + 1)] : [];
}

/** The fields that a table lists, each as one text. */
export const LISTED_FIELDS = ['title', 'artist', 'album', 'track', 'year', 'genre'] as const;

export type FieldTexts = Record<(typeof LISTED_FIELDS)[number], string>;

export function readFieldTexts(attributes: readonly Attribute[]): FieldTexts {
  return Object.fromEntries(LISTED_FIELDS.map((id) => [id, readField(attributes, id).join('; ')])) as FieldTexts;
}

function writeTrack(attributes: readonly Attribute[], track: string | undefined): Attribute[] {
  const hasOlder = findAttributes(attributes, ZERO_BASED_TRACK).length > 0;
  const text = track?.replace(/\s/g, '');
  if (text !== undefined && !/^[a-z]?\d+(\/\d+)?$/i.test(text)) {
    throw new AsfError('invalid-value', `a track is a number such as 3 or 3/12, not "${track}"`);
  }
  const updated = setAttribute(attributes, FIELDS.track.attribute, text === undefined ? [] : [text]);
  const number = parseInt(text ?? '');
  return hasOlder ? setAttribute(updated, ZERO_BASED_TRACK, number >= 1 ? [String(number - 1)] : []) : updated;
}

/** Empty texts are dropped, and none removes the tag. Returns the same list when nothing changes. */
export function writeField(
  attributes: readonly Attribute[],
  id: FieldId,
  texts: readonly string[],
): readonly Attribute[] {
  const values = texts.filter((text) => text.trim() !== '');
  if (sameList(values, readField(attributes, id))) return attributes;
  return id === 'track' ? writeTrack(attributes, values[0]) : setAttribute(attributes, FIELDS[id].attribute, values);
}

export function readStars(attributes: readonly Attribute[]): number {
  const rating = Number(textsOf(attributes, RATING)[0]) || 0;
  return Math.max(
    0,
    STAR_THRESHOLDS.findLastIndex((threshold) => rating >= threshold),
  );
}

export function writeStars(attributes: readonly Attribute[], stars: number): readonly Attribute[] {
  if (stars === readStars(attributes)) return attributes;
  return setAttribute(attributes, RATING, stars > 0 ? [String(STAR_VALUES[stars])] : []);
}
