// The value of WM/Picture.
import { ByteReader, ByteWriter, decodeAscii, encodeUtf16z } from '../asf/bytes.js';
import { AsfError } from '../asf/error.js';

export const PICTURE_ATTRIBUTE = 'WM/Picture';
export const FRONT_COVER = 3;
export const MAX_PICTURE_SIZE = 64 * 1024 * 1024;

/** By their ID3 codes. */
export const PICTURE_TYPES = [
  'Other',
  'File icon',
  'Other file icon',
  'Front cover',
  'Back cover',
  'Leaflet page',
  'Media',
  'Lead artist',
  'Artist',
  'Conductor',
  'Band',
  'Composer',
  'Lyricist',
  'Recording location',
  'During recording',
  'During performance',
  'Screen capture',
  'Bright coloured fish',
  'Illustration',
  'Band logo',
  'Publisher logo',
] as const;

export interface Picture {
  /** An ID3 picture type; 3 is the front cover. */
  pictureType: number;
  mimeType: string;
  description: string;
  image: Uint8Array;
}

const IMAGE_FORMATS = [
  { signature: /^\xff\xd8\xff/, mimeType: 'image/jpeg', extension: 'jpg' },
  { signature: /^\x89PNG/, mimeType: 'image/png', extension: 'png' },
  { signature: /^GIF8[79]a/, mimeType: 'image/gif', extension: 'gif' },
  { signature: /^BM[^]{4}\0{4}/, mimeType: 'image/bmp', extension: 'bmp' },
  { signature: /^RIFF[^]{4}WEBP/, mimeType: 'image/webp', extension: 'webp' },
  { signature: /^(II\*\0|MM\0\*)/, mimeType: 'image/tiff', extension: 'tif' },
];

/** Recognises an image by its content. */
export function imageFormatOf(image: Uint8Array): { mimeType: string; extension: string } | undefined {
  const start = decodeAscii(image.subarray(0, 12)).padEnd(12, '\0');
  return IMAGE_FORMATS.find((format) => format.signature.test(start));
}

export function pictureFromImage(image: Uint8Array, pictureType = FRONT_COVER, description = ''): Picture {
  const format = imageFormatOf(image);
  if (!format) throw new AsfError('not-an-image', 'this is not a JPEG, PNG, GIF, BMP, WebP or TIFF image');
  return { pictureType, mimeType: format.mimeType, description, image };
}

/** Undefined for a value that is not laid out as a picture. */
export function decodePicture(value: Uint8Array): Picture | undefined {
  const r = new ByteReader(value, 'picture');
  try {
    const [pictureType, length] = [r.u8(), r.u32()];
    return { pictureType, mimeType: r.utf16z(), description: r.utf16z(), image: r.take(length) };
  } catch {
    return undefined;
  }
}

export function encodePicture({ pictureType, mimeType, description, image }: Picture): Uint8Array {
  const w = new ByteWriter().u8(pictureType).u32(image.length);
  return w
    .bytes(encodeUtf16z(mimeType))
    .bytes(encodeUtf16z(description.replaceAll('\0', '')))
    .bytes(image)
    .finish();
}

export function pictureTypeName(pictureType: number): string {
  return PICTURE_TYPES[pictureType] ?? `Type ${pictureType}`;
}
