// The tags, cover art and chapters of a file that FFmpeg reads, as ASF has them.
import { NO_BYTES } from '../../asf/bytes.js';
import { AsfError } from '../../asf/error.js';
import type { Attribute } from '../../edit/attributes.js';
import { isComputed } from '../../edit/computed.js';
import { pictureAttribute } from '../../edit/cover-art.js';
import type { Marker } from '../../edit/events.js';
import { FIELDS, type FieldId } from '../../edit/fields.js';
import { FRONT_COVER, imageFormatOf, pictureFromImage } from '../../edit/picture.js';
import type { Av } from '../av.js';
import { Container } from './container.js';

const OTHER_NAMES: Record<string, string> = {
  album_artist: FIELDS.albumartist.attribute,
  date: FIELDS.year.attribute,
  description: 'WM/SubTitleDescription',
  encoded_by: 'WM/EncodedBy',
  performer: 'WM/Conductor',
  language: 'WM/Language',
  grouping: 'WM/ContentGroupDescription',
  isrc: 'WM/ISRC',
};
/** They describe the old container or encoding. */
const TECHNICAL_TAG =
  /^(major_brand|minor_version|compatible_brands|encoder|software|handler_name|vendor_id|duration|timecode|itunsmpb|itunnorm|tlen|bps.*|number_of_.*|_statistics.*|id3v2_priv\..*)$/i;

function attributeName(key: string): string {
  const name = key.toLowerCase().replace(/^lyrics-.*/, 'lyrics');
  if (Object.hasOwn(OTHER_NAMES, name)) return OTHER_NAMES[name]!;
  return Object.hasOwn(FIELDS, name) ? FIELDS[name as FieldId].attribute : key;
}

/** Read as a packet, because node-av's `attachedPic` crashes. */
function coverImage(av: Av, file: string, index: number): Uint8Array {
  using container = new Container(av, file);
  for (const { data } of container.packets(index)) return new Uint8Array(data ?? []);
  return NO_BYTES;
}

export function readTags(av: Av, { context, streams, file }: Container): Attribute[] {
  // Ogg keeps the tags of the file with its first stream.
  const own = context.iformat?.name === 'ogg' ? streams[0]?.metadata?.getAll() : undefined;
  const texts = Object.entries({ ...own, ...context.metadata?.getAll() })
    .filter(([key, value]) => value !== '' && !TECHNICAL_TAG.test(key) && !isComputed(key))
    .map(([key, value]): Attribute => ({ name: attributeName(key), type: 'string', value, stream: 0, language: 0 }));
  const images = streams
    .filter((stream) => stream.hasDisposition(av.AV_DISPOSITION_ATTACHED_PIC))
    .map((stream) => coverImage(av, file, stream.index))
    .filter(imageFormatOf);
  return [...texts, ...images.map((image, i) => pictureAttribute(pictureFromImage(image, i === 0 ? FRONT_COVER : 0)))];
}

const END_OF_DUMP = 'asfw: end of dump';
const DUMP_TIMEOUT_MS = 60_000;
let dumping: Promise<unknown> = Promise.resolve();

/** The pieces of text in which FFmpeg describes a file. They arrive later, on the one log that the process has. */
function dumpOf(av: Av, { context }: Container): Promise<string[]> {
  const pieces: string[] = [];
  let timer: NodeJS.Timeout;
  const dump = new Promise<string[]>((resolve, reject) => {
    // The timer also keeps the process alive, which the log does not.
    timer = setTimeout(() => reject(new AsfError('codec-failed', 'the chapters could not be read')), DUMP_TIMEOUT_MS);
    const hear = (_level: unknown, piece: string): unknown =>
      piece === END_OF_DUMP ? resolve(pieces) : pieces.push(piece);
    av.Log.setCallback(hear, { maxLevel: av.AV_LOG_INFO });
    context.dumpFormat(0, '', false);
    av.Log.log(av.AV_LOG_INFO, END_OF_DUMP);
  });
  return dump.finally(() => {
    clearTimeout(timer);
    av.Log.resetCallback();
    av.Log.setLevel(av.AV_LOG_QUIET);
  });
}

/** node-av has no access to chapters but through that description. */
export async function readChapters(av: Av, container: Container): Promise<Marker[]> {
  const dump = dumping.then(() => dumpOf(av, container));
  dumping = dump.catch(() => undefined);
  const pieces = await dump;
  const markers: Marker[] = [];
  const end = pieces.findIndex((piece) => /^ {2}(Stream #0$|Program \d)/.test(piece));
  for (let at = 0; at < end; at++) {
    const [piece, marker] = [pieces[at]!, markers.at(-1)];
    const seconds = /^ {4}Chapter #\d+:\d+: $/.test(piece) && /^start (-?[\d.]+)/.exec(pieces[at + 1]!)?.[1];
    if (seconds)
      markers.push({ timeMs: Math.max(0, Math.round(Number(seconds) * 1000)), name: `Chapter ${markers.length + 1}` });
    if (!marker || !/^ {8}title +: $/i.test(piece)) continue;
    const parts = pieces.slice(at + 1, pieces.indexOf('', at + 1));
    marker.name = parts.map((part) => part.replace(/^\n +: $/, ' ')).join('') || marker.name;
  }
  return markers;
}
