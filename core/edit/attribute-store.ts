// Reads a header's attributes as one list, and writes a list back touching only what differs.
import type { Guid } from '../asf/guids.js';
import { addObject, findObjects, replaceObject, type Header, type HeaderObject } from '../asf/header.js';
import type { AttributeRecord } from '../asf/objects/metadata.js';
import { homeOf, HOMES, LARGEST_SMALL_VALUE, type Home } from './attribute-homes.js';
import { attributeKey, sameAttribute, type Attribute } from './attributes.js';
import { groupBy } from './lists.js';
import { ATTRIBUTE_TYPES, decodeValue, encodeValue } from './values.js';

/** One object, with a hole where a record has been removed. */
interface Shelf {
  home: Home;
  object?: HeaderObject;
  records: (AttributeRecord | undefined)[];
  changed: boolean;
}

interface Slot {
  shelf: Shelf;
  index: number;
  record: AttributeRecord;
  attribute: Attribute;
}

function attributeOf({ name, typeCode, data, stream, language }: AttributeRecord): Attribute {
  const { type, value } = decodeValue(typeCode, data);
  return { name, type, value, stream, language } as Attribute;
}

function recordOf(attribute: Attribute, home: Home): AttributeRecord {
  const { name, type, stream, language } = attribute;
  return {
    name,
    typeCode: ATTRIBUTE_TYPES.indexOf(type),
    data: encodeValue(attribute, home.boolSize),
    stream,
    language,
  };
}

/** Every attribute, with the GUID of the object that holds it. */
export function readStoredAttributes(header: Header): { attribute: Attribute; object: Guid }[] {
  const stored: { attribute: Attribute; object: Guid }[] = [];
  for (const home of HOMES) {
    for (const object of findObjects(header, home.format.guid)) {
      for (const record of home.read(object)) stored.push({ attribute: attributeOf(record), object: object.guid });
    }
  }
  return stored;
}

export function readAttributes(header: Header): Attribute[] {
  return readStoredAttributes(header).map((each) => each.attribute);
}

/** Leading values that are unchanged stay where they are; the rest go home, into their old places when they can. */
function placeValues(shelves: Shelf[], slots: Slot[], values: Attribute[]): void {
  let kept = 0;
  while (slots[kept] && values[kept] && sameAttribute(slots[kept]!.attribute, values[kept]!)) kept++;
  const vacated = slots.slice(kept);
  for (const { shelf, index } of vacated) {
    shelf.records[index] = undefined;
    shelf.changed = true;
  }
  for (let i = kept; i < values.length; i++) {
    const value = values[i]!;
    const home = homeOf(value, i === 0);
    const slot = vacated.find(({ shelf, index }) => shelf.home === home && !shelf.records[index]);
    let shelf = slot?.shelf ?? shelves.findLast((each) => each.home === home);
    if (!shelf) shelves.push((shelf = { home, records: [], changed: true }));
    const unchanged = vacated.find((each) => each.shelf.home === home && sameAttribute(each.attribute, value));
    shelf.records[slot?.index ?? shelf.records.length] = unchanged?.record ?? recordOf(value, home);
    shelf.changed = true;
  }
}

/** FFmpeg stops reading at a value over 64 KB, so those go last, with any later values of the same attribute. */
function largeValuesLast(records: AttributeRecord[]): AttributeRecord[] {
  const largeKeys = new Set<string>();
  const groups = groupBy(records, (record) => {
    if (record.data.length > LARGEST_SMALL_VALUE) largeKeys.add(attributeKey(record));
    return largeKeys.has(attributeKey(record));
  });
  return [...(groups.get(false) ?? []), ...(groups.get(true) ?? [])];
}

/**
 * Readers that know no languages show a name's last value. So an object moves behind the Header Extension
 * when that holds another language's value for something just edited, which would go on hiding the edit.
 */
function isShadowed(header: Header, { object, records }: Shelf, slots: Slot[]): boolean {
  const position = header.objects.findIndex((each) => each === object);
  if (position < 0 || position > header.objects.findLastIndex((each) => each.extension)) return false;
  const edited = records.filter((record) => !slots.some((slot) => slot.record === record));
  return slots.some(({ record }) => record.language !== 0 && edited.some((each) => each?.name === record.name));
}

export function writeAttributes(header: Header, attributes: readonly Attribute[]): Header {
  const shelves = HOMES.flatMap((home) =>
    findObjects(header, home.format.guid).map((object): Shelf => ({
      home,
      object,
      records: home.read(object),
      changed: false,
    })),
  );
  const slots = shelves.flatMap((shelf) =>
    shelf.records.flatMap((record, index) => (record ? { shelf, index, record, attribute: attributeOf(record) } : [])),
  );
  const stored = groupBy(slots, (slot) => attributeKey(slot.attribute));
  const wanted = groupBy(attributes, attributeKey);
  for (const key of new Set([...stored.keys(), ...wanted.keys()])) {
    placeValues(shelves, stored.get(key) ?? [], wanted.get(key) ?? []);
  }

  return shelves.reduce((result, shelf) => {
    const { home, object, changed } = shelf;
    if (!changed) return result;
    const records = shelf.records.filter((record) => record !== undefined);
    const written = home.write(largeValuesLast(records), object);
    if (!object) return addObject(result, written, home.format.place);
    if (!isShadowed(header, shelf, slots)) return replaceObject(result, object, written);
    return addObject(replaceObject(result, object), written, 'header');
  }, header);
}
