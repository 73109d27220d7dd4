// The five objects that hold attributes, each seen as a plain list of records.
import { ByteWriter, decodeAscii, decodeUtf16, encodeAscii, encodeUtf16z, NO_BYTES, u32At } from '../asf/bytes.js';
import type { HeaderObject } from '../asf/header.js';
import { decodeObject, encodeObject, type ObjectFormat } from '../asf/objects/format.js';
import {
  contentBranding,
  contentDescription,
  DESCRIPTION_FIELDS,
  extendedContentDescription,
  metadata,
  metadataLibrary,
  type AttributeRecord,
  type AttributeRecords,
} from '../asf/objects/metadata.js';
import type { Attribute } from './attributes.js';
import { ATTRIBUTE_TYPES, encodeValue, type AttributeType } from './values.js';

export interface Home {
  format: Pick<ObjectFormat<unknown>, 'guid' | 'place'>;
  boolSize: 2 | 4;
  read(object: HeaderObject): AttributeRecord[];
  write(records: AttributeRecord[], old?: HeaderObject): HeaderObject;
}

/** The most that a 16-bit length can describe. */
export const LARGEST_SMALL_VALUE = 0xffff;

function fieldRecord(name: string, type: AttributeType, data: Uint8Array): AttributeRecord {
  return { name, typeCode: ATTRIBUTE_TYPES.indexOf(type), data, stream: 0, language: 0 };
}

function dataOf(records: AttributeRecord[], name: string): Uint8Array | undefined {
  return records.find((record) => record.name === name)?.data;
}

const description: Home = {
  format: contentDescription,
  boolSize: 4,
  read: (object) =>
    decodeObject(contentDescription, object)
      .fields.map((data, i) => fieldRecord(DESCRIPTION_FIELDS[i]!, 'string', data))
      .filter(({ data }) => data.length > 0),
  write: (records, old) =>
    encodeObject(contentDescription, {
      ...(old && decodeObject(contentDescription, old)),
      fields: DESCRIPTION_FIELDS.map((name) => dataOf(records, name) ?? NO_BYTES),
    }),
};

const BRANDING_FIELDS = new Map<string, AttributeType>([
  ['BannerImageType', 'dword'],
  ['BannerImageData', 'binary'],
  ['BannerImageURL', 'string'],
  ['CopyrightURL', 'string'],
]);

const branding: Home = {
  format: contentBranding,
  boolSize: 4,
  read(object) {
    const { imageType, image, bannerUrl, copyrightUrl } = decodeObject(contentBranding, object);
    const url = (bytes: Uint8Array): Uint8Array => (decodeAscii(bytes) ? encodeUtf16z(decodeAscii(bytes)) : NO_BYTES);
    const values = [
      imageType ? new ByteWriter().u32(imageType).finish() : NO_BYTES,
      image,
      url(bannerUrl),
      url(copyrightUrl),
    ];
    return [...BRANDING_FIELDS].flatMap(([name, type], i) =>
      values[i]!.length > 0 ? fieldRecord(name, type, values[i]!) : [],
    );
  },
  write(records, old) {
    const url = (name: string): Uint8Array => encodeAscii(`${decodeUtf16(dataOf(records, name) ?? NO_BYTES)}\0`);
    const imageType = dataOf(records, 'BannerImageType');
    return encodeObject(contentBranding, {
      ...(old && decodeObject(contentBranding, old)),
      imageType: imageType ? u32At(imageType, 0) : 0,
      image: dataOf(records, 'BannerImageData') ?? NO_BYTES,
      bannerUrl: url('BannerImageURL'),
      copyrightUrl: url('CopyrightURL'),
    });
  },
};

function listHome(format: ObjectFormat<AttributeRecords>, boolSize: 2 | 4): Home {
  return {
    format,
    boolSize,
    read: (object) => decodeObject(format, object).records,
    write: (records, old) => encodeObject(format, { ...(old && decodeObject(format, old)), records }),
  };
}

const extended = listHome(extendedContentDescription, 4);
const perStream = listHome(metadata, 2);
const library = listHome(metadataLibrary, 2);

/** In the order that they are read, which puts the first value of a name before its later ones. */
export const HOMES: readonly Home[] = [description, branding, extended, perStream, library];

/** Content Branding has no way to hold an empty value or a URL outside ASCII. */
function fitsBranding({ name, type, value }: Attribute): boolean {
  if (BRANDING_FIELDS.get(name) !== type) return false;
  if (typeof value === 'string') return /^[ -~]+$/.test(value);
  return value instanceof Uint8Array ? value.length > 0 : value !== 0;
}

/** The object in which Windows expects a value. */
export function homeOf(attribute: Attribute, isFirstValue: boolean): Home {
  if (!isFirstValue || attribute.type === 'guid' || attribute.language !== 0) return library;
  if (attribute.stream === 0 && fitsBranding(attribute)) return branding;
  if (encodeValue(attribute, 4).length > LARGEST_SMALL_VALUE) return library;
  if (attribute.stream !== 0) return perStream;
  return attribute.type === 'string' && DESCRIPTION_FIELDS.some((name) => name === attribute.name)
    ? description
    : extended;
}
