import { ObjectGuid } from './guids.js';
import { addObject, findObjects, headerSize, OBJECT_PREFIX_SIZE, replaceObject, type Header } from './header.js';
import { padding } from './objects/file.js';
import { encodeObject } from './objects/format.js';

/** Resizes the padding so that the header takes exactly `size` bytes; undefined when that cannot be done. */
export function fitHeader(header: Header, size: number): Header | undefined {
  const paddings = findObjects(header, ObjectGuid.Padding).sort((a, b) => b.body.length - a.body.length);
  let fitted = header;
  for (const object of paddings) {
    const spare = size - headerSize(fitted);
    if (spare === 0) return fitted;
    const length = Math.max(0, object.body.length + spare);
    fitted = replaceObject(fitted, object, encodeObject(padding, { length }));
  }
  // Each emptied Padding object still takes 24 bytes that an edit can use.
  for (const object of findObjects(fitted, ObjectGuid.Padding)) {
    if (headerSize(fitted) > size) return fitHeader(replaceObject(fitted, object), size);
  }
  const spare = size - headerSize(fitted);
  if (spare === 0) return fitted;
  if (spare < OBJECT_PREFIX_SIZE) return undefined;
  return addObject(fitted, encodeObject(padding, { length: spare - OBJECT_PREFIX_SIZE }), padding.place);
}

/** Leaves `length` bytes of padding, in the header's own Padding object where it has one. */
export function withFreshPadding(header: Header, length: number): Header {
  const [existing] = findObjects(header, ObjectGuid.Padding);
  const fresh = encodeObject(padding, { length });
  return existing ? replaceObject(header, existing, fresh) : addObject(header, fresh, padding.place);
}
