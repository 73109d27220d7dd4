// The two structures that describe a frame of a Video Image stream: WMT_VIDEOIMAGE_SAMPLE and WMT_VIDEOIMAGE_SAMPLE2.
import { ByteReader, ByteWriter } from '../../asf/bytes.js';
import { AsfError } from '../../asf/error.js';
import { checkEffect, type Effect } from './transitions.js';

/** In pixels of an image. What lies outside the image is black. */
export interface Region {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** How version 2 uses one image. */
export interface ImageView {
  imageWidth: number;
  imageHeight: number;
  /** Is stretched over the whole frame. */
  region: Region;
  blend: number;
}

/** How version 1 moves one image, from where the last frame left it. */
export interface ImageMotion {
  /** Scales above 1 zoom in; offsets are in pixels of the image. */
  motion?: { scaleX: number; scaleY: number; offsetX: number; offsetY: number };
  blend?: number;
}

interface Controls {
  /** A new image: blue, green and red bytes, bottom row first, without padding. */
  image?: Uint8Array;
  /** False repeats the last frame. */
  output: boolean;
  usesCurrent: boolean;
  usesPrevious: boolean;
}

export interface VideoImageSample1 extends Controls {
  version: 1;
  current: ImageMotion;
  previous: ImageMotion;
}

export interface VideoImageSample2 extends Controls {
  version: 2;
  viewportWidth: number;
  viewportHeight: number;
  current: ImageView;
  previous: ImageView;
  effect: Effect;
  /** A new image replaces the current one, instead of making that the previous one. */
  keepPrevious: boolean;
}

export type VideoImageSample = VideoImageSample1 | VideoImageSample2;

const MAGIC = { 1: 0x1d4a45f2, 2: 0x1d4a45f3 };
const SIZE = { 1: 84, 2: 108 };
const Control = { input: 1, output: 2, current: 4, previous: 8 };
const Operation = { motion: 1, blending: 4 };
const DENOMINATOR = 65_536;
const EFFECT_PARAMETERS = 5;
export const MAX_IMAGE_LENGTH = 16_384;

export function invalidSample(problem: string): AsfError {
  return new AsfError('invalid-video-image', `a Video Image sample is invalid: ${problem}`);
}

function checkSize(what: string, width: number, height: number): void {
  if ([width, height].every((each) => Number.isInteger(each) && each >= 1 && each <= MAX_IMAGE_LENGTH)) return;
  throw invalidSample(`${what} is ${width}×${height}, and each side must be from 1 to ${MAX_IMAGE_LENGTH}`);
}

export function checkImageBytes(image: Uint8Array, width: number, height: number): void {
  checkSize('the image', width, height);
  if (image.length === width * height * 3) return;
  throw invalidSample(`an image of ${width}×${height} takes ${width * height * 3} bytes, not ${image.length}`);
}

function checkUse(name: string, use: ImageView | ImageMotion): void {
  const { blend = 0 } = use;
  if (!(blend >= 0 && blend <= 1)) throw invalidSample(`the blend of the ${name} image is ${blend}, not from 0 to 1`);
  if ('region' in use) {
    const { x, y, width, height } = use.region;
    if (width > 0 && height > 0 && Number.isFinite(x + y + width + height)) return;
    throw invalidSample(`the region of the ${name} image is empty or not a number`);
  }
  if (!use.motion) return;
  const { scaleX, scaleY, offsetX, offsetY } = use.motion;
  if (scaleX > 0 && scaleY > 0 && [scaleX, scaleY, offsetX, offsetY].every((each) => Math.abs(each) < 2 ** 15)) return;
  throw invalidSample(`the ${name} image needs scales above 0, and scales and offsets within ±32767`);
}

export function validateVideoImageSample(sample: VideoImageSample): void {
  const { image, output, usesCurrent, usesPrevious, current, previous } = sample;
  if (image && sample.version === 2) checkImageBytes(image, sample.current.imageWidth, sample.current.imageHeight);
  if (!output && (usesCurrent || usesPrevious)) throw invalidSample('it uses an image but asks for no output frame');
  if (!output) return;
  if (!usesCurrent && !usesPrevious) throw invalidSample('it asks for an output frame but uses neither image');
  if (usesCurrent) checkUse('current', current);
  if (usesPrevious) checkUse('previous', previous);
  const total = (current.blend ?? 0) + (previous.blend ?? 0);
  const blends = usesCurrent && usesPrevious && (current.blend ?? previous.blend) !== undefined;
  if (blends && Math.abs(total - 1) > 0.01) throw invalidSample(`the two blends total ${total}, not 1`);
  if (sample.version === 1) return;
  checkSize('the viewport', sample.viewportWidth, sample.viewportHeight);
  const problem = checkEffect(sample.effect);
  if (problem) throw invalidSample(problem);
}

const float = new DataView(new ArrayBuffer(4));

function readFloat(r: ByteReader): number {
  float.setUint32(0, r.u32());
  return float.getFloat32(0);
}

function writeFloats(w: ByteWriter, values: number[]): void {
  for (const value of values) {
    float.setFloat32(0, value);
    w.u32(float.getUint32(0));
  }
}

function readMotion(r: ByteReader, used: boolean): ImageMotion {
  const flags = r.u32();
  const next = (): number => (r.u32() | 0) / DENOMINATOR;
  const [scaleX, , offsetX, , scaleY, offsetY, blend] = [
    next(),
    next(),
    next(),
    next(),
    next(),
    next(),
    next(),
    next(),
  ];
  if (used && flags & ~(Operation.motion | Operation.blending)) {
    throw invalidSample('it asks for rotation or advanced blending, which Video Image does not have');
  }
  return {
    ...(flags & Operation.motion ? { motion: { scaleX, scaleY, offsetX, offsetY } } : {}),
    ...(flags & Operation.blending ? { blend } : {}),
  };
}

function writeMotion(w: ByteWriter, { motion, blend }: ImageMotion): void {
  const { scaleX = 1, scaleY = 1, offsetX = 0, offsetY = 0 } = motion ?? {};
  w.u32((motion ? Operation.motion : 0) | (blend === undefined ? 0 : Operation.blending));
  for (const value of [scaleX, 0, offsetX, 0, scaleY, offsetY, blend ?? 0, 0])
    w.u32(Math.round(value * DENOMINATOR) >>> 0);
}

function readView(r: ByteReader): ImageView {
  const [imageWidth, imageHeight] = [r.u32(), r.u32()];
  const region = { x: readFloat(r), y: readFloat(r), width: readFloat(r), height: readFloat(r) };
  return { imageWidth, imageHeight, region, blend: readFloat(r) };
}

function writeView(w: ByteWriter, { imageWidth, imageHeight, region, blend }: ImageView): void {
  writeFloats(w.u32(imageWidth).u32(imageHeight), [region.x, region.y, region.width, region.height, blend]);
}

function readVersion2(r: ByteReader, controls: Controls): VideoImageSample2 {
  const views = { viewportWidth: r.u32(), viewportHeight: r.u32(), current: readView(r), previous: readView(r) };
  const [type, count] = [r.u32(), r.u32()];
  if (controls.output && count > EFFECT_PARAMETERS) throw invalidSample(`it counts ${count} effect parameters of 5`);
  const parameters = Array.from({ length: EFFECT_PARAMETERS }, () => readFloat(r)).slice(0, count);
  return { version: 2, ...controls, ...views, effect: { type, parameters }, keepPrevious: r.u32() !== 0 };
}

/** Reads and validates either structure, with the image that follows it. The image is a view of `bytes`. */
export function parseVideoImageSample(bytes: Uint8Array): VideoImageSample {
  const r = new ByteReader(bytes, 'Video Image sample');
  const [magic, size, flags] = [r.u32(), r.u32(), r.u32()];
  const version = ([1, 2] as const).find((each) => MAGIC[each] === magic);
  if (!version) throw invalidSample('it does not start with the magic number of either version');
  if (size !== SIZE[version]) throw invalidSample(`version ${version} has ${SIZE[version]} bytes, not ${size}`);
  if (flags > 15) throw invalidSample(`it has the unknown control flags 0x${flags.toString(16)}`);
  const controls = {
    ...(flags & Control.input ? { image: bytes.subarray(size) } : {}),
    output: (flags & Control.output) !== 0,
    usesCurrent: (flags & Control.current) !== 0,
    usesPrevious: (flags & Control.previous) !== 0,
  };
  const { usesCurrent, usesPrevious } = controls;
  const sample: VideoImageSample =
    version === 2
      ? readVersion2(r, controls)
      : { version, ...controls, current: readMotion(r, usesCurrent), previous: readMotion(r, usesPrevious) };
  validateVideoImageSample(sample);
  return sample;
}

export function serializeVideoImageSample(sample: VideoImageSample): Uint8Array {
  validateVideoImageSample(sample);
  const { version, image, output, usesCurrent, usesPrevious } = sample;
  const flags = [image, output, usesCurrent, usesPrevious].reduce((sum, set, bit) => sum | (set ? 1 << bit : 0), 0);
  const w = new ByteWriter().u32(MAGIC[version]).u32(SIZE[version]).u32(flags);
  if (sample.version === 1) {
    for (const each of [sample.current, sample.previous]) writeMotion(w, each);
  } else {
    const { type, parameters } = sample.effect;
    w.u32(sample.viewportWidth).u32(sample.viewportHeight);
    for (const each of [sample.current, sample.previous]) writeView(w, each);
    const padded = Array.from({ length: EFFECT_PARAMETERS }, (_, i) => parameters[i] ?? 0);
    writeFloats(w.u32(type).u32(parameters.length), padded);
    w.u32(Number(sample.keepPrevious));
  }
  return (image ? w.bytes(image) : w).finish();
}
