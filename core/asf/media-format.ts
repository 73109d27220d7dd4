// The type data and correction data of a Stream Properties object.
import { ByteReader, ByteWriter, decodeAscii, encodeAscii, NO_BYTES } from './bytes.js';
import type { Guid } from './guids.js';

/** WAVEFORMATEX. */
export interface AudioFormat {
  formatTag: number;
  channels: number;
  sampleRate: number;
  bytesPerSecond: number;
  blockAlign: number;
  bitsPerSample: number;
  codecData: Uint8Array;
}

export function parseAudioFormat(bytes: Uint8Array): AudioFormat {
  const r = new ByteReader(bytes, 'audio format');
  return {
    formatTag: r.u16(),
    channels: r.u16(),
    sampleRate: r.u32(),
    bytesPerSecond: r.u32(),
    blockAlign: r.u16(),
    bitsPerSample: r.u16(),
    // PCM writers may stop before the size of the codec data.
    codecData: r.remaining < 2 ? NO_BYTES : r.take(Math.min(r.u16(), r.remaining)),
  };
}

export function serializeAudioFormat(format: AudioFormat): Uint8Array {
  const w = new ByteWriter().u16(format.formatTag).u16(format.channels).u32(format.sampleRate);
  return w
    .u32(format.bytesPerSecond)
    .u16(format.blockAlign)
    .u16(format.bitsPerSample)
    .sized16(format.codecData)
    .finish();
}

/** The encoded size and a BITMAPINFOHEADER. */
export interface VideoFormat {
  width: number;
  height: number;
  bitmapWidth: number;
  /** Negative for top-down RGB. */
  bitmapHeight: number;
  planes: number;
  bitCount: number;
  /** Empty for uncompressed RGB. */
  fourCC: string;
  imageSize: number;
  xPixelsPerMetre: number;
  yPixelsPerMetre: number;
  coloursUsed: number;
  coloursImportant: number;
  codecData: Uint8Array;
}

const BITMAP_HEADER_SIZE = 40;

export function parseVideoFormat(bytes: Uint8Array): VideoFormat {
  const r = new ByteReader(bytes, 'video format');
  const [width, height] = [r.u32(), r.u32()];
  // A reserved byte and two sizes that only repeat the length of `bytes`.
  r.skip(7);
  return {
    width,
    height,
    bitmapWidth: r.i32(),
    bitmapHeight: r.i32(),
    planes: r.u16(),
    bitCount: r.u16(),
    fourCC: decodeAscii(r.take(4)),
    imageSize: r.u32(),
    xPixelsPerMetre: r.i32(),
    yPixelsPerMetre: r.i32(),
    coloursUsed: r.u32(),
    coloursImportant: r.u32(),
    codecData: r.rest(),
  };
}

export function serializeVideoFormat(format: VideoFormat): Uint8Array {
  const size = BITMAP_HEADER_SIZE + format.codecData.length;
  const w = new ByteWriter().u32(format.width).u32(format.height).u8(2).u16(size).u32(size);
  w.i32(format.bitmapWidth).i32(format.bitmapHeight).u16(format.planes).u16(format.bitCount);
  w.bytes(encodeAscii(format.fourCC.padEnd(4, '\0'))).u32(format.imageSize);
  w.i32(format.xPixelsPerMetre).i32(format.yPixelsPerMetre).u32(format.coloursUsed).u32(format.coloursImportant);
  return w.bytes(format.codecData).finish();
}

/** What JFIF and degradable JPEG streams both start with. */
export function parseImageSize(bytes: Uint8Array): { width: number; height: number } {
  const r = new ByteReader(bytes, 'image format');
  return { width: r.u32(), height: r.u32() };
}

export interface BinaryFormat {
  majorType: Guid;
  subtype: Guid;
  fixedSizeSamples: boolean;
  temporalCompression: boolean;
  sampleSize: number;
  formatType: Guid;
  formatData: Uint8Array;
}

export function parseBinaryFormat(bytes: Uint8Array): BinaryFormat {
  const r = new ByteReader(bytes, 'binary stream format');
  return {
    majorType: r.guid(),
    subtype: r.guid(),
    fixedSizeSamples: r.u32() !== 0,
    temporalCompression: r.u32() !== 0,
    sampleSize: r.u32(),
    formatType: r.guid(),
    formatData: r.take(r.u32()),
  };
}

export function serializeBinaryFormat(format: BinaryFormat): Uint8Array {
  const w = new ByteWriter().guid(format.majorType).guid(format.subtype);
  w.u32(Number(format.fixedSizeSamples)).u32(Number(format.temporalCompression)).u32(format.sampleSize);
  return w.guid(format.formatType).sized32(format.formatData).finish();
}

export interface AudioSpread {
  span: number;
  virtualPacketLength: number;
  virtualChunkLength: number;
  silence: Uint8Array;
}

export function parseAudioSpread(bytes: Uint8Array): AudioSpread {
  const r = new ByteReader(bytes, 'audio spread');
  return {
    span: r.u8(),
    virtualPacketLength: r.u16(),
    virtualChunkLength: r.u16(),
    silence: r.take(Math.min(r.u16(), r.remaining)),
  };
}

export function serializeAudioSpread(spread: AudioSpread): Uint8Array {
  const w = new ByteWriter().u8(spread.span).u16(spread.virtualPacketLength).u16(spread.virtualChunkLength);
  return w.sized16(spread.silence).finish();
}
