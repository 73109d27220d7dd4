// The value of WM/Lyrics_Synchronised.
import { ByteReader, ByteWriter, encodeUtf16z } from '../asf/bytes.js';

export const LYRICS_ATTRIBUTE = 'WM/Lyrics_Synchronised';

export const LYRICS_CONTENT_TYPES = [
  'Other',
  'Lyrics',
  'Transcript',
  'Part names',
  'Events',
  'Chords',
  'Trivia',
  'Page URLs',
  'Image URLs',
] as const;

export interface SynchronisedLyrics {
  /** 1 counts frames, 2 milliseconds. */
  timeFormat: number;
  /** 0 other, 1 lyrics, 2 transcript, 3 part names, 4 events, 5 chords, 6 trivia, 7 page URLs, 8 image URLs. */
  contentType: number;
  descriptor: string;
  lines: { time: number; text: string }[];
}

/** Undefined for a value that is not laid out as timed lyrics. */
export function decodeLyrics(value: Uint8Array): SynchronisedLyrics | undefined {
  const r = new ByteReader(value, 'lyrics');
  try {
    const [timeFormat, contentType, length, descriptor] = [r.u8(), r.u8(), r.u32(), r.utf16z()];
    const body = new ByteReader(r.take(length), 'lyrics');
    const lines: SynchronisedLyrics['lines'] = [];
    while (body.remaining > 0) lines.push({ text: body.utf16z(), time: body.u32() });
    return { timeFormat, contentType, descriptor, lines };
  } catch {
    return undefined;
  }
}

export function encodeLyrics({ timeFormat, contentType, descriptor, lines }: SynchronisedLyrics): Uint8Array {
  const body = new ByteWriter();
  for (const { text, time } of lines) body.bytes(encodeUtf16z(text)).u32(time);
  const w = new ByteWriter().u8(timeFormat).u8(contentType).u32(body.length);
  return w.bytes(encodeUtf16z(descriptor)).bytes(body.finish()).finish();
}
