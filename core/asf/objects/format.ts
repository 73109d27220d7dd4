import { ByteReader, ByteWriter } from '../bytes.js';
import type { Guid } from '../guids.js';
import {
  addObject,
  findObjects,
  OBJECT_PREFIX_SIZE,
  replaceObject,
  type Header,
  type HeaderObject,
} from '../header.js';

/** How one kind of header object turns into a value and back. */
export interface ObjectFormat<T> {
  readonly guid: Guid;
  /** Where a new one goes. Reading accepts either place. */
  readonly place: 'header' | 'extension';
  read(reader: ByteReader): T;
  write(writer: ByteWriter, value: T): unknown;
}

export function decodeObject<T>(format: ObjectFormat<T>, object: HeaderObject): T {
  return format.read(new ByteReader(object.body, object.guid, (object.offset ?? 0) + OBJECT_PREFIX_SIZE));
}

export function encodeObject<T>(format: ObjectFormat<T>, value: T): HeaderObject {
  const writer = new ByteWriter();
  format.write(writer, value);
  return { guid: format.guid, body: writer.finish() };
}

export function readObjects<T>(header: Header, format: ObjectFormat<T>): T[] {
  return findObjects(header, format.guid).map((object) => decodeObject(format, object));
}

export function readObject<T>(header: Header, format: ObjectFormat<T>): T | undefined {
  const [object] = findObjects(header, format.guid);
  return object && decodeObject(format, object);
}

/** Makes `value` the header's only object of its kind, in the place of the first one; undefined removes them all. */
export function setObject<T>(header: Header, format: ObjectFormat<T>, value: T | undefined): Header {
  const [first, ...others] = findObjects(header, format.guid);
  const object = value === undefined ? undefined : encodeObject(format, value);
  const single = others.reduce((result, other) => replaceObject(result, other), header);
  if (first) return replaceObject(single, first, object);
  return object ? addObject(single, object, format.place) : single;
}
