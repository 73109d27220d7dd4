// Opens whatever is left of a file: the header as far as it can be read, and where the packets should be.
import { guidAt, sizeAt } from '../../asf/bytes.js';
import { AsfError } from '../../asf/error.js';
import type { ByteSource, TopLevelObject } from '../../asf/extent.js';
import { keyOfGuid, ObjectGuid, ZERO_GUID } from '../../asf/guids.js';
import {
  DATA_PREFIX_SIZE,
  OBJECT_PREFIX_SIZE,
  parseHeader,
  replaceObject,
  startsLikeAsf,
  type Header,
  type HeaderObject,
} from '../../asf/header.js';
import { INDEX_GUIDS } from '../../asf/indexes.js';
import { MAX_PACKET_SIZE, readLayout } from '../../asf/layout.js';
import { fileProperties } from '../../asf/objects/file.js';
import { readObject, setObject } from '../../asf/objects/format.js';
import { readHeaderBytes } from '../../io/source.js';
import {
  guessProperties,
  HEADER_SEARCH_BYTES,
  indexOfGuid,
  isReadable,
  packetStarts,
  salvageHeader,
  type Span,
} from './header.js';
import type { PacketArea } from './packets.js';
import { MIN_PACKET_SIZE } from './payloads.js';

export interface Remains extends PacketArea {
  /** Without the objects that cannot be read. */
  header: Header;
  headerEnd: number;
  /** Why the header had to be pieced together, if it had. */
  headerFault?: AsfError;
  lostHeaderSpans: Span[];
  unreadableObjects: HeaderObject[];
  /** The File Properties are lost or senseless, and were worked out from the packets. */
  guessed: boolean;
  /** Undefined when the Data object's own fields are missing. */
  data?: { offset: number; size: number; packetCount: number };
}

/** A file that does not start like ASF is searched only this far for signs of being one. */
const FOREIGN_SEARCH_BYTES = 64 * 1024;
const MAX_PREROLL_MS = 3_600_000;
const MAX_TRAILING_OBJECTS = 1000;
const TRAILER_SEARCH_BYTES = 1024 * 1024;

function findData(source: ByteSource, from: number): Remains['data'] {
  const inPlace = indexOfGuid(source.read(from, 16), ObjectGuid.Data) === 0;
  const distance = inPlace ? 0 : indexOfGuid(source.read(from, HEADER_SEARCH_BYTES), ObjectGuid.Data);
  const prefix = source.read(from + Math.max(0, distance), DATA_PREFIX_SIZE);
  if (distance < 0 || prefix.length < DATA_PREFIX_SIZE) return undefined;
  return { offset: from + distance, size: sizeAt(prefix, 16), packetCount: sizeAt(prefix, 40) };
}

type HeaderRemains = Pick<Remains, 'header' | 'headerEnd' | 'headerFault' | 'lostHeaderSpans'>;

function readHeader(source: ByteSource): HeaderRemains {
  try {
    const bytes = readHeaderBytes(source);
    const header = parseHeader(bytes);
    // Bytes that were put into the header, or taken out, move its last objects past the declared end.
    const [behind] = indexOfGuid(source.read(bytes.length, 16), ObjectGuid.Data) === 0 ? [] : [findData(source, 0)];
    if (behind && (behind.offset < bytes.length || header.trailing.length > 0)) {
      throw new AsfError('malformed', 'the header does not end where it says', { offset: 16 });
    }
    return { header, headerEnd: bytes.length, lostHeaderSpans: [] };
  } catch (error) {
    if (!(error instanceof AsfError) || !['malformed', 'not-asf'].includes(error.code)) throw error;
    const start = source.read(0, FOREIGN_SEARCH_BYTES);
    if (!startsLikeAsf(start) && indexOfGuid(start, ObjectGuid.StreamProperties) < 0) throw error;
    const headerEnd = findData(source, 0)?.offset ?? packetStarts(source, 0)[0];
    if (headerEnd === undefined) throw error;
    const { header, lost } = salvageHeader(source.read(0, headerEnd));
    return { header, headerEnd, headerFault: error, lostHeaderSpans: lost };
  }
}

/** Throws when not even the streams can be told. */
export function readRemains(source: ByteSource): Remains {
  const found = readHeader(source);
  const all = found.header.objects.flatMap((object) => object.extension?.objects ?? object);
  const unreadableObjects = all.filter((object) => object.guid === ZERO_GUID || !isReadable(object));
  let header = unreadableObjects.reduce((result, object) => replaceObject(result, object), found.header);
  const data = findData(source, found.headerEnd);
  const packetsStart = data ? data.offset + DATA_PREFIX_SIZE : found.headerEnd;

  const { maxPacketSize = 0, prerollMs = 0n } = readObject(header, fileProperties) ?? {};
  const guessed = maxPacketSize < MIN_PACKET_SIZE || maxPacketSize > MAX_PACKET_SIZE || prerollMs > MAX_PREROLL_MS;
  if (guessed) {
    const properties = guessProperties(source, packetsStart);
    if (!properties) throw new AsfError('malformed', 'the File Properties are lost, and the packets do not tell them');
    header = setObject(header, fileProperties, properties);
  }
  const layout = readLayout(header);
  if (layout.streams.length === 0) throw new AsfError('malformed', 'no description of a stream is left in the header');
  const sized = data && data.size > DATA_PREFIX_SIZE && (!layout.broadcast || data.offset + data.size <= source.size);
  const declaredEnd = sized ? data.offset + data.size : undefined;
  return { ...found, source, header, layout, unreadableObjects, guessed, data, packetsStart, declaredEnd };
}

export interface Trailer {
  /** Indexes and other objects. The last may run past the end of the file. */
  objects: TopLevelObject[];
  stray: Span[];
  /** Where a second ASF file begins. */
  appendedAt?: number;
}

/** What follows the packets, which end at `from`. */
export function readTrailer(source: ByteSource, from: number): Trailer {
  const trailer: Trailer = { objects: [], stray: [] };
  for (let offset = from; offset < source.size && trailer.objects.length < MAX_TRAILING_OBJECTS;) {
    const prefix = source.read(offset, OBJECT_PREFIX_SIZE);
    const [guid, size] = prefix.length < OBJECT_PREFIX_SIZE ? [ZERO_GUID, 0] : [guidAt(prefix, 0), sizeAt(prefix, 16)];
    if (guid === ObjectGuid.Header) return { ...trailer, appendedAt: offset };
    const isObject = keyOfGuid(INDEX_GUIDS, guid) || (guid !== ZERO_GUID && offset + size <= source.size);
    if (isObject && size >= OBJECT_PREFIX_SIZE) {
      trailer.objects.push({ guid, offset, size });
      offset += size;
      continue;
    }
    const ahead = source.read(offset, TRAILER_SEARCH_BYTES);
    const distances = Object.values(INDEX_GUIDS).map((each) => indexOfGuid(ahead, each, 1));
    const length = Math.min(source.size - offset, ...distances.filter((distance) => distance > 0));
    if (trailer.stray.push({ offset, length }) > MAX_TRAILING_OBJECTS) break;
    offset += length;
  }
  return trailer;
}
