import { ObjectGuid } from '../../asf/guids.js';
import { DATA_PREFIX_SIZE, findObjects, headerSize, replaceObject, serializeHeader } from '../../asf/header.js';
import type { Presentation } from '../../read/presentation.js';

/** Objects that play no part in decoding. */
const DESCRIPTIVE_OBJECTS = [
  ObjectGuid.MetadataLibrary,
  ObjectGuid.ExtendedContentDescription,
  ObjectGuid.ContentBranding,
  ObjectGuid.ScriptCommand,
  ObjectGuid.Marker,
  ObjectGuid.Metadata,
  ObjectGuid.ContentDescription,
];

/**
 * The header for a player that refuses one of more than `limit` bytes, as the open players do. Padding goes first,
 * then the largest descriptive objects, which usually means the cover art.
 */
export function slimHeader({ header, headerBytes }: Presentation, limit: number): Uint8Array {
  if (headerBytes.length <= limit) return headerBytes;
  const descriptive = DESCRIPTIVE_OBJECTS.flatMap((guid) => findObjects(header, guid));
  descriptive.sort((a, b) => b.body.length - a.body.length);
  let slim = header;
  for (const object of [...findObjects(header, ObjectGuid.Padding), ...descriptive]) {
    if (headerSize(slim) + DATA_PREFIX_SIZE > limit) slim = replaceObject(slim, object);
  }
  return Buffer.concat([serializeHeader(slim), headerBytes.subarray(-DATA_PREFIX_SIZE)]);
}
