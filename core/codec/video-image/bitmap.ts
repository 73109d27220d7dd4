// Pictures in memory, and the resampling that pan and zoom need. Pure, so the window previews with the same code.
import type { Region } from './sample.js';

export interface Bitmap {
  width: number;
  height: number;
  /** Top row first. In memory each pixel is red, green, blue and 255, as a canvas has it. */
  pixels: Int32Array;
}

export const BLACK = 0xff000000 | 0;
/** Two of a pixel's four bytes, so that one multiplication serves two colours. */
const LANES = 0x00ff00ff;

export function createBitmap(width: number, height: number): Bitmap {
  return { width, height, pixels: new Int32Array(width * height).fill(BLACK) };
}

export function colourOf(red: number, green: number, blue: number): number {
  return BLACK | (blue << 16) | (green << 8) | red;
}

/** @param share of `b`, from 0 to 256 */
export function mix(a: number, b: number, share: number): number {
  const rest = 256 - share;
  const redBlue = (Math.imul(a & LANES, rest) + Math.imul(b & LANES, share) + 0x800080) | 0;
  const green = (a & 0xff00) * rest + (b & 0xff00) * share + 0x8000;
  return BLACK | ((redBlue >>> 8) & LANES) | ((green >>> 8) & 0xff00);
}

/** From the bytes that follow a Video Image structure. */
export function bitmapFromBgr(bytes: Uint8Array, width: number, height: number): Bitmap {
  const pixels = new Int32Array(width * height);
  for (let y = height - 1, from = 0; y >= 0; y--) {
    for (let at = y * width, end = at + width; at < end; at++, from += 3) {
      pixels[at] = colourOf(bytes[from + 2]!, bytes[from + 1]!, bytes[from]!);
    }
  }
  return { width, height, pixels };
}

/** What is transparent turns black. */
export function bitmapFromRgba(bytes: Uint8Array, width: number, height: number): Bitmap {
  const pixels = new Int32Array(new Uint8Array(bytes).buffer);
  for (let at = 0; at < pixels.length; at++) {
    const alpha = pixels[at]! >>> 24;
    if (alpha < 255) pixels[at] = mix(BLACK, pixels[at]!, alpha);
  }
  return { width, height, pixels };
}

const halves = new WeakMap<Bitmap, Bitmap>();

function halfOf(source: Bitmap): Bitmap {
  let half = halves.get(source);
  if (half) return half;
  half = createBitmap(Math.ceil(source.width / 2), Math.ceil(source.height / 2));
  stretch(source, { x: 0, y: 0, width: source.width, height: source.height }, half);
  halves.set(source, half);
  return half;
}

/** For each output position along one axis: the two source positions around it (-1 outside), and the second's share. */
function taps(start: number, span: number, sourceLength: number, length: number): Int32Array {
  const result = new Int32Array(length * 3);
  for (let i = 0; i < length; i++) {
    const centre = start + ((i + 0.5) * span) / length;
    const at = Math.min(sourceLength - 1, Math.max(0, centre - 0.5));
    result[i * 3] = centre >= 0 && centre <= sourceLength ? Math.floor(at) : -1;
    result[i * 3 + 1] = Math.ceil(at);
    result[i * 3 + 2] = Math.round((at % 1) * 256);
  }
  return result;
}

function stretchRow(pixels: Int32Array, start: number, columns: Int32Array, row: Int32Array): void {
  for (let x = 0, tap = 0; x < row.length; x++, tap += 3) {
    const left = columns[tap]!;
    row[x] = left < 0 ? BLACK : mix(pixels[start + left]!, pixels[start + columns[tap + 1]!]!, columns[tap + 2]!);
  }
}

function stretch(source: Bitmap, region: Region, { width, height, pixels }: Bitmap): void {
  const columns = taps(region.x, region.width, source.width, width);
  const rows = taps(region.y, region.height, source.height, height);
  // Neighbouring output rows mostly share their source rows.
  const stretched = [0, 1].map(() => ({ y: -1, row: new Int32Array(width) }));
  const rowAt = (y: number): Int32Array => {
    const slot = stretched[y & 1]!;
    if (slot.y !== y) stretchRow(source.pixels, (slot.y = y) * source.width, columns, slot.row);
    return slot.row;
  };
  for (let y = 0, at = 0; y < height; y++, at += width) {
    if (rows[y * 3]! < 0) {
      pixels.fill(BLACK, at, at + width);
      continue;
    }
    const [upper, lower, share] = [rowAt(rows[y * 3]!), rowAt(rows[y * 3 + 1]!), rows[y * 3 + 2]!];
    for (let x = 0; x < width; x++) pixels[at + x] = mix(upper[x]!, lower[x]!, share);
  }
}

export function scaleRegion({ x, y, width, height }: Region, scaleX: number, scaleY: number): Region {
  return { x: x * scaleX, y: y * scaleY, width: width * scaleX, height: height * scaleY };
}

/** Stretches a region over all of `target`. Far out, it reads a smaller copy, so that fine detail does not shimmer. */
export function drawRegion(source: Bitmap, region: Region, target: Bitmap): void {
  const shrinks = Math.min(region.width / target.width, region.height / target.height) >= 2;
  if (!shrinks || source.width < 2 || source.height < 2) return stretch(source, region, target);
  const half = halfOf(source);
  drawRegion(half, scaleRegion(region, half.width / source.width, half.height / source.height), target);
}
