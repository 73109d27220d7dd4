// MP4 has two ways to hold chapters: Nero's list, and the text track that Apple's players read.
import type { Chapter } from '../types.js';
import { box, textSample, TEXT_SAMPLE_DESCRIPTION, words } from './boxes.js';
import { bigEndian, latin1, utf8Within } from './labeller.js';

/** Of chapters in the list, and of bytes in a title there. */
const LIST_LIMIT = 255;
const TICKS_PER_MS = 10_000;
const UNITY_MATRIX = words(0x10000, 0, 0, 0, 0x10000, 0, 0, 0, 0x40000000);
const UNDETERMINED_LANGUAGE = 0x55c4;
const IN_MOVIE_BUT_DISABLED = 2;

export function chapterList(chapters: readonly Chapter[]): Buffer {
  const entries = chapters.slice(0, LIST_LIMIT).flatMap(({ startMs, title }) => {
    const text = utf8Within(title, LIST_LIMIT);
    return [bigEndian(startMs * TICKS_PER_MS, 8), Buffer.of(text.length), text];
  });
  return box('chpl', [words(0x01000000, 0), Buffer.of(Math.min(chapters.length, LIST_LIMIT)), ...entries]);
}

/** Each says that its text is UTF-8. */
export function chapterSamples(chapters: readonly Chapter[]): Buffer[] {
  return chapters.map(({ title }) => Buffer.concat([textSample(title), box('encd', [words(0x100)])]));
}

/**
 * @param offset where the samples lie, one after another
 * @param movieScale the movie's units in a second
 */
export function chapterTrack(chapters: readonly Chapter[], id: number, offset: number, movieScale: number): Buffer {
  const [firstMs, endMs] = [chapters[0]!.startMs, chapters.at(-1)!.endMs];
  const inMovie = (timeMs: number): number => Math.min(0xffffffff, (timeMs * movieScale) / 1000);
  const count = chapters.length;
  // FFmpeg ends the last chapter at the length of the track, whatever wait precedes it. The edit trims the excess.
  const lengths = chapters.map((each, i) => each.endMs - each.startMs + (i === count - 1 ? firstMs : 0));
  const table = box('stbl', [
    box('stsd', [words(0, 1), box('tx3g', [words(0, 1), TEXT_SAMPLE_DESCRIPTION])]),
    box('stts', [words(0, count), ...lengths.map((lengthMs) => words(1, lengthMs))]),
    box('stsc', [words(0, 1, 1, count, 1)]),
    box('stsz', [words(0, 0, count), ...chapterSamples(chapters).map((sample) => words(sample.length))]),
    box('co64', [words(0, 1), bigEndian(offset, 8)]),
  ]);
  const wait = firstMs > 0 ? [words(inMovie(firstMs), 0xffffffff, 0x10000)] : [];
  return box('trak', [
    box('tkhd', [words(IN_MOVIE_BUT_DISABLED, 0, 0, id, 0, inMovie(endMs), 0, 0, 0, 0), UNITY_MATRIX, words(0, 0)]),
    box('edts', [box('elst', [words(0, wait.length + 1), ...wait, words(inMovie(endMs - firstMs), 0, 0x10000)])]),
    box('mdia', [
      box('mdhd', [words(0, 0, 0, 1000, endMs, UNDETERMINED_LANGUAGE * 0x10000)]),
      box('hdlr', [words(0, 0), latin1('text'), words(0, 0, 0), latin1('Chapters\0')]),
      box('minf', [box('nmhd', [words(0)]), box('dinf', [box('dref', [words(0, 1), box('url ', [words(1)])])]), table]),
    ]),
  ]);
}
