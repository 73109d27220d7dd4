// Uncompressed samples as Windows lays them out, into FFmpeg's frames.
import type { Frame } from 'node-av/lib';
import { AsfError } from '../../asf/error.js';
import { LIMITS } from '../../profile/validate.js';
import type { Av } from '../av.js';
import { asBuffer } from '../decode/native.js';
import type { Bitmap } from '../video-image/bitmap.js';
import { VideoImageRenderer } from '../video-image/renderer.js';
import { parseVideoImageSample } from '../video-image/sample.js';
import type { AudioInputFormat, InputFormat, VideoInputFormat, VideoSubtype } from './input-formats.js';

export type FrameMaker = (data: Uint8Array) => Frame;

interface Layout {
  pixelFormat: string;
  /** Of an RGB pixel. */
  bytes?: number;
  /** The plane of V comes before that of U. */
  swapped?: boolean;
}

const LAYOUTS: Record<Exclude<VideoSubtype, 'VideoImage'>, Layout> = {
  I420: { pixelFormat: 'yuv420p' },
  IYUV: { pixelFormat: 'yuv420p' },
  YV12: { pixelFormat: 'yuv420p', swapped: true },
  YVU9: { pixelFormat: 'yuv410p', swapped: true },
  YUY2: { pixelFormat: 'yuyv422' },
  UYVY: { pixelFormat: 'uyvy422' },
  YVYU: { pixelFormat: 'yvyu422' },
  RGB32: { pixelFormat: 'bgr0', bytes: 4 },
  RGB24: { pixelFormat: 'bgr24', bytes: 3 },
  RGB565: { pixelFormat: 'rgb565le', bytes: 2 },
  RGB555: { pixelFormat: 'rgb555le', bytes: 2 },
  RGB8: { pixelFormat: 'bgr0', bytes: 1 },
};

const PCM = {
  u8: { sampleFormat: 'u8', bytes: 1 },
  s16: { sampleFormat: 's16', bytes: 2 },
  s24: { sampleFormat: 's32', bytes: 3 },
  s32: { sampleFormat: 's32', bytes: 4 },
  f32: { sampleFormat: 'flt', bytes: 4 },
};

function checkRange(what: string, value: number, min: number, max: number): void {
  if (Number.isInteger(value) && value >= min && value <= max) return;
  throw new AsfError('invalid-input-format', `the input's ${what} must be from ${min} to ${max}, not ${value}`);
}

export function frameOfBitmap(av: Av, { width, height, pixels }: Bitmap): Frame {
  const bytes = Buffer.from(pixels.buffer, pixels.byteOffset, pixels.byteLength);
  return av.Frame.fromVideoBuffer(bytes, { width, height, format: av.avGetPixFmtFromName('rgb0') });
}

function withoutPadding(data: Uint8Array, rowBytes: number, height: number): Uint8Array {
  const rows = Math.abs(height);
  const [stride, packed] = [data.length / rows, new Uint8Array(rowBytes * rows)];
  for (let y = 0; y < rows; y++) {
    packed.set(data.subarray(y * stride, y * stride + rowBytes), (height > 0 ? rows - 1 - y : y) * rowBytes);
  }
  return packed;
}

function withPlanesSwapped(data: Uint8Array, lumaBytes: number): Uint8Array {
  const middle = (data.length + lumaBytes) / 2;
  return Buffer.concat([data.subarray(0, lumaBytes), data.subarray(middle), data.subarray(lumaBytes, middle)]);
}

function pictureMaker(av: Av, { subtype, width, height, palette }: VideoInputFormat): FrameMaker {
  const rows = Math.abs(height);
  checkRange('width', width, 1, LIMITS.pictureSize[1]);
  checkRange('height', rows, 1, LIMITS.pictureSize[1]);
  if (subtype === 'VideoImage') {
    const renderer = new VideoImageRenderer({ width, height: rows });
    return (data) => frameOfBitmap(av, renderer.render(parseVideoImageSample(data)));
  }
  const { pixelFormat, bytes, swapped } = LAYOUTS[subtype];
  const colours = new Uint32Array(256);
  if (subtype === 'RGB8' && !palette) throw new AsfError('invalid-input-format', 'an RGB8 input needs a palette');
  new Uint8Array(colours.buffer).set(palette?.subarray(0, 1024) ?? []);
  const format = av.avGetPixFmtFromName(pixelFormat);
  const size = bytes ? Math.ceil((width * bytes) / 4) * 4 * rows : av.avImageGetBufferSize(format, width, rows, 1);
  return (data) => {
    if (data.length !== size) {
      throw new AsfError(
        'invalid-sample',
        `a ${subtype} picture of ${width}×${rows} takes ${size} bytes, not ${data.length}`,
      );
    }
    if (bytes) data = withoutPadding(data, width * bytes, height);
    if (bytes === 1) data = new Uint8Array(new Uint32Array(data).map((index) => colours[index]!).buffer);
    if (swapped) data = withPlanesSwapped(data, width * rows);
    return av.Frame.fromVideoBuffer(asBuffer(data), { width, height: rows, format });
  };
}

function widened(data: Uint8Array): Uint8Array {
  const wide = new Uint8Array((data.length / 3) * 4);
  for (let from = 0, at = 1; from < data.length; from++, at++) {
    if (at % 4 === 0) at++;
    wide[at] = data[from]!;
  }
  return wide;
}

function soundMaker(av: Av, { encoding, sampleRate, channels }: AudioInputFormat): FrameMaker {
  checkRange('sample rate', sampleRate, ...LIMITS.sampleRate);
  checkRange('number of channels', channels, ...LIMITS.channels);
  if (!Object.hasOwn(PCM, encoding)) throw new AsfError('invalid-input-format', `PCM has no encoding ${encoding}`);
  const { sampleFormat, bytes } = PCM[encoding];
  const shape = {
    format: av.avGetSampleFmtFromName(sampleFormat),
    sampleRate,
    channelLayout: av.avChannelLayoutDefault(channels),
  };
  return (data) => {
    const nbSamples = data.length / (bytes * channels);
    if (nbSamples < 1 || !Number.isInteger(nbSamples)) {
      throw new AsfError(
        'invalid-sample',
        `this PCM comes in multiples of ${bytes * channels} bytes, not ${data.length}`,
      );
    }
    return av.Frame.fromAudioBuffer(asBuffer(bytes === 3 ? widened(data) : data), { ...shape, nbSamples });
  };
}

/** Checks a format once. The frames that it then makes are copies, which the caller frees. */
export function frameMaker(av: Av, format: InputFormat): FrameMaker {
  return format.subtype === 'PCM' ? soundMaker(av, format) : pictureMaker(av, format);
}
