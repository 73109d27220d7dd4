import { ByteReader, ByteWriter, guidAt, NO_BYTES, sizeAt, u32At } from './bytes.js';
import { AsfError } from './error.js';
import { ObjectGuid, objectName, ReservedGuid, type Guid } from './guids.js';

/** GUID and size. */
export const OBJECT_PREFIX_SIZE = 24;
export const HEADER_PREFIX_SIZE = 30;
/** The Data object's own fields, ahead of its first packet. */
export const DATA_PREFIX_SIZE = 50;
export const MAX_HEADER_SIZE = 256 * 1024 * 1024;
export const MAX_HEADER_OBJECTS = 10_000;
/** The Header Extension's reserved GUID and word, which its data size follows. */
const EXTENSION_RESERVED_SIZE = 18;

/** An object remembers its bytes, so one that nobody edited is written back as it was read. */
export interface HeaderObject {
  readonly guid: Guid;
  /** What follows the GUID and size. For the Header Extension, only its reserved fields. */
  readonly body: Uint8Array;
  /** Where it stood in the file; absent on a new or edited object. */
  readonly offset?: number;
  /** The Header Extension's children. */
  readonly extension?: ObjectList & { readonly declaredSize?: number };
}

export interface ObjectList {
  readonly objects: readonly HeaderObject[];
  /** Bytes behind the last object that are no object. */
  readonly trailing: Uint8Array;
}

/** Immutable: every edit gives a new header that shares the untouched objects. */
export interface Header extends ObjectList {
  readonly reserved: number;
  /** The stored child count, kept only when it is wrong and only until the list is edited. */
  readonly declaredCount?: number;
}

export function startsLikeAsf(bytes: Uint8Array): boolean {
  return bytes.length >= 16 && guidAt(bytes, 0) === ObjectGuid.Header;
}

function malformed(guid: Guid, offset: number, problem: string): AsfError {
  return new AsfError('malformed', `the ${objectName(guid)} object at offset ${offset} ${problem}`, { offset });
}

/** The size of the Header object, from the first 30 bytes of a file or stream. */
export function declaredHeaderSize(prefix: Uint8Array): number {
  if (!startsLikeAsf(prefix)) {
    throw new AsfError('not-asf', 'not a Windows Media file: it does not start with an ASF header');
  }
  if (prefix.length < HEADER_PREFIX_SIZE) throw malformed(ObjectGuid.Header, 0, 'is cut off');
  const size = sizeAt(prefix, 16);
  if (size < HEADER_PREFIX_SIZE || size > MAX_HEADER_SIZE) {
    throw malformed(ObjectGuid.Header, 0, `declares an impossible size of ${size} bytes`);
  }
  return size;
}

export function headerCutOff(declared: number, available: number): AsfError {
  return malformed(ObjectGuid.Header, 0, `declares ${declared} bytes, but the file ends after ${available}`);
}

/** Reads objects up to `end`. The first `required` must be sound; after them, what is no object is kept as it is. */
function parseObjects(bytes: Uint8Array, start: number, end: number, required: number, top: boolean): ObjectList {
  const objects: HeaderObject[] = [];
  let offset = start;
  while (end - offset >= OBJECT_PREFIX_SIZE) {
    const guid = guidAt(bytes, offset);
    const size = sizeAt(bytes, offset + 16);
    if (size < OBJECT_PREFIX_SIZE || size > end - offset) {
      if (objects.length >= required || bytes.subarray(offset, end).every((byte) => byte === 0)) break;
      throw malformed(guid, offset, `declares an impossible size of ${size} bytes (${end - offset} are left)`);
    }
    if (objects.length === MAX_HEADER_OBJECTS) {
      throw malformed(guid, offset, `is past the limit of ${MAX_HEADER_OBJECTS} header objects`);
    }
    objects.push(
      top && guid === ObjectGuid.HeaderExtension
        ? parseExtension(bytes, offset, size)
        : { guid, offset, body: bytes.subarray(offset + OBJECT_PREFIX_SIZE, offset + size) },
    );
    offset += size;
  }
  return { objects, trailing: offset === end ? NO_BYTES : bytes.subarray(offset, end) };
}

function parseExtension(bytes: Uint8Array, offset: number, size: number): HeaderObject {
  const guid = ObjectGuid.HeaderExtension;
  const bodyStart = offset + OBJECT_PREFIX_SIZE;
  const reader = new ByteReader(bytes.subarray(bodyStart, offset + size), guid, bodyStart);
  const body = reader.take(EXTENSION_RESERVED_SIZE);
  const declaredSize = reader.u32();
  if (declaredSize > reader.remaining) {
    throw malformed(guid, offset, `declares ${declaredSize} bytes of data but holds ${reader.remaining}`);
  }
  const list = parseObjects(bytes, bodyStart + reader.position, offset + size, Infinity, false);
  return { guid, offset, body, extension: declaredSize === reader.remaining ? list : { ...list, declaredSize } };
}

/** Splits a Header object into its children. The result holds views of `bytes`, which may run past the header. */
export function parseHeader(bytes: Uint8Array): Header {
  const size = declaredHeaderSize(bytes);
  if (size > bytes.length) throw headerCutOff(size, bytes.length);
  const count = u32At(bytes, 24);
  if (count * OBJECT_PREFIX_SIZE > size) {
    throw malformed(ObjectGuid.Header, 0, `declares ${count} objects, which cannot fit in ${size} bytes`);
  }
  if (bytes[29] !== 2) throw malformed(ObjectGuid.Header, 0, `is of an unknown ASF version (${bytes[29]})`);
  const { objects, trailing } = parseObjects(bytes, HEADER_PREFIX_SIZE, size, count, true);
  return { objects, trailing, reserved: bytes[28]!, declaredCount: count === objects.length ? undefined : count };
}

function listSize(list: ObjectList): number {
  return list.objects.reduce((sum, object) => sum + objectSize(object), list.trailing.length);
}

export function objectSize(object: HeaderObject): number {
  return OBJECT_PREFIX_SIZE + object.body.length + (object.extension ? 4 + listSize(object.extension) : 0);
}

export function headerSize(header: Header): number {
  return HEADER_PREFIX_SIZE + listSize(header);
}

export function writeObject(writer: ByteWriter, object: HeaderObject): void {
  writer.guid(object.guid).u64(objectSize(object)).bytes(object.body);
  if (!object.extension) return;
  writer.u32(object.extension.declaredSize ?? listSize(object.extension));
  writeList(writer, object.extension);
}

function writeList(writer: ByteWriter, list: ObjectList): void {
  for (const object of list.objects) writeObject(writer, object);
  writer.bytes(list.trailing);
}

export function serializeHeader(header: Header): Uint8Array {
  const size = headerSize(header);
  if (size > MAX_HEADER_SIZE) {
    throw new AsfError('too-large', `the header would take ${size} bytes; the limit is ${MAX_HEADER_SIZE}`);
  }
  const writer = new ByteWriter().guid(ObjectGuid.Header).u64(size);
  writer.u32(header.declaredCount ?? header.objects.length);
  writeList(writer.u8(header.reserved).u8(2), header);
  return writer.finish();
}

export function createHeader(objects: readonly HeaderObject[] = []): Header {
  return { objects, trailing: NO_BYTES, reserved: 1 };
}

export function createExtension(objects: readonly HeaderObject[] = []): HeaderObject {
  const body = new ByteWriter().guid(ReservedGuid.headerExtension).u16(6).finish();
  return { guid: ObjectGuid.HeaderExtension, body, extension: { objects, trailing: NO_BYTES } };
}

/** Every object with this GUID in file order, inside the Header Extension or not. */
export function findObjects(list: ObjectList, guid: Guid, found: HeaderObject[] = []): HeaderObject[] {
  for (const object of list.objects) {
    if (object.guid === guid) found.push(object);
    if (object.extension) findObjects(object.extension, guid, found);
  }
  return found;
}

/** Puts `replacement` where `old` stands, or removes `old` when there is none. */
export function replaceObject(header: Header, old: HeaderObject, replacement?: HeaderObject): Header {
  const swap = (objects: readonly HeaderObject[]): HeaderObject[] =>
    objects.flatMap((object) => {
      if (object === old) return replacement ?? [];
      if (!object.extension?.objects.includes(old)) return object;
      return withChildren(object, swap(object.extension.objects));
    });
  return { ...header, objects: swap(header.objects), declaredCount: undefined };
}

function withChildren({ guid, body, extension }: HeaderObject, objects: HeaderObject[]): HeaderObject {
  return { guid, body, extension: { objects, trailing: extension?.trailing ?? NO_BYTES } };
}

/** Adds an object ahead of any closing padding, creating the Header Extension when it is needed and missing. */
export function addObject(header: Header, object: HeaderObject, place: 'header' | 'extension'): Header {
  const added = (objects: readonly HeaderObject[]): HeaderObject[] =>
    objects.toSpliced(objects.findLastIndex((each) => each.guid !== ObjectGuid.Padding) + 1, 0, object);
  if (place === 'header') return { ...header, objects: added(header.objects), declaredCount: undefined };
  const parent = header.objects.find((each) => each.extension);
  if (!parent?.extension) return addObject(header, createExtension([object]), 'header');
  return replaceObject(header, parent, withChildren(parent, added(parent.extension.objects)));
}
