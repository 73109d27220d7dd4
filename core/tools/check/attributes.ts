// Finds attributes in the wrong object or of the wrong type, and puts them right.
import { ObjectGuid, objectName, type Guid } from '../../asf/guids.js';
import { findObjects, type Header } from '../../asf/header.js';
import { DESCRIPTION_FIELDS } from '../../asf/objects/metadata.js';
import { LARGEST_SMALL_VALUE } from '../../edit/attribute-homes.js';
import { readStoredAttributes, writeAttributes } from '../../edit/attribute-store.js';
import { attributeKey, type Attribute } from '../../edit/attributes.js';
import { knownAttribute } from '../../edit/known-attributes.js';
import { decodeLyrics, LYRICS_ATTRIBUTE } from '../../edit/lyrics.js';
import { decodePicture, PICTURE_ATTRIBUTE } from '../../edit/picture.js';
import { encodeValue, tryParseValue, valueText } from '../../edit/values.js';
import type { Findings } from './findings.js';

/** Declared as text, and stored as numbers by Windows itself. */
const NUMBER_OR_TEXT = ['WM/Track', 'WM/TrackNumber'];

interface Fault {
  code: 'attribute-misplaced' | 'attribute-type' | 'attribute-malformed';
  message: string;
  attribute: Attribute;
  object: Guid;
  /** What a repair stores in its place: itself when it only has to move, nothing when it has to go. */
  mended: Attribute[] | undefined;
}

function whyMisplaced(attribute: Attribute, object: Guid, stored: ReadonlySet<string>): string | undefined {
  if (object === ObjectGuid.MetadataLibrary || object === ObjectGuid.ContentBranding) return undefined;
  if (attribute.type === 'guid') return 'only the Metadata Library may hold a GUID';
  if (attribute.language !== 0) return 'only the Metadata Library may hold another language';
  if (encodeValue(attribute, 4).length > LARGEST_SMALL_VALUE) return 'only the Metadata Library may hold over 64 KB';
  const described = attribute.type === 'string' && DESCRIPTION_FIELDS.some((name) => name === attribute.name);
  // FFmpeg stores these in both places, which does no harm.
  const missed = described && attribute.stream === 0 && !stored.has(attributeKey(attribute));
  return missed ? 'players look for it in the Content Description' : undefined;
}

function faultOf(
  attribute: Attribute,
  object: Guid,
  described: ReadonlySet<string>,
): Omit<Fault, 'attribute' | 'object'> | undefined {
  const { name, type } = attribute;
  const decode = name === PICTURE_ATTRIBUTE ? decodePicture : name === LYRICS_ATTRIBUTE ? decodeLyrics : undefined;
  if (attribute.type === 'binary' && attribute.value.length > 0 && decode && !decode(attribute.value)) {
    return {
      code: 'attribute-malformed',
      message: `The value of ${name} is not laid out as it should be.`,
      mended: [],
    };
  }
  const known = knownAttribute(name);
  if (known?.name === name && known.type !== type && !NUMBER_OR_TEXT.includes(name)) {
    const value =
      type === 'binary' || known.type === 'binary' ? undefined : tryParseValue(known.type, valueText(attribute));
    const message = `${name} is stored as ${type}, but should be ${known.type}.`;
    return { code: 'attribute-type', message, mended: value && [{ ...attribute, ...value } as Attribute] };
  }
  const reason = whyMisplaced(attribute, object, described);
  if (!reason) return undefined;
  return {
    code: 'attribute-misplaced',
    message: `${name} is in the ${objectName(object)} object; ${reason}.`,
    mended: [attribute],
  };
}

function readFaults(header: Header): { attributes: Attribute[]; faults: Fault[] } {
  const stored = readStoredAttributes(header);
  const inDescription = stored.filter(({ object }) => object === ObjectGuid.ContentDescription);
  const described = new Set(inDescription.map(({ attribute }) => attributeKey(attribute)));
  const faults = stored.flatMap(({ attribute, object }) => {
    const fault = faultOf(attribute, object, described);
    return fault ? { ...fault, attribute, object } : [];
  });
  return { attributes: stored.map(({ attribute }) => attribute), faults };
}

export function checkAttributes(header: Header, findings: Findings): void {
  for (const { code, message, object, mended, attribute } of readFaults(header).faults) {
    const details = { offset: findObjects(header, object)[0]?.offset, stream: attribute.stream || undefined };
    findings.add(code, code === 'attribute-malformed' ? 'warning' : 'note', message, {
      ...details,
      mendable: !!mended,
    });
  }
}

/** `removed` names the values that could not be read and are left out. */
export function mendAttributes(header: Header): { header: Header; removed: string[] } {
  const { attributes, faults } = readFaults(header);
  const mends = new Map(faults.flatMap(({ attribute, mended }) => (mended ? [[attribute, mended]] : [])));
  // A value that is written anew goes to its proper object, so each is taken out first.
  const keys = new Set([...mends.keys()].map(attributeKey));
  const without = writeAttributes(
    header,
    attributes.filter((each) => !keys.has(attributeKey(each))),
  );
  return {
    header: writeAttributes(
      without,
      attributes.flatMap((each) => mends.get(each) ?? each),
    ),
    removed: faults.filter(({ mended }) => mended?.length === 0).map(({ attribute }) => attribute.name),
  };
}
