import type { Packet, Stream } from 'node-av/lib';
import { u16At } from '../../asf/bytes.js';
import { AsfError } from '../../asf/error.js';
import { tryParseTimecode } from '../../asf/timecode.js';
import { channelsName, formatFrameRate } from '../../profile/summary.js';
import { scriptSample } from '../../write/writer.js';
import type { Av } from '../av.js';
import { Container } from './container.js';
import { readChapters, readTags } from './foreign-tags.js';
import type { Source, SourceSample, TrackDetails } from './source.js';

const utf8 = (bytes: Uint8Array): string => new TextDecoder().decode(bytes);
const bigEndianLength = (bytes: Uint8Array): number => ((u16At(bytes, 0) & 255) << 8) | (u16At(bytes, 0) >> 8);

/** The subtitle codecs that hold text, and how to get at it. */
const CAPTION_TEXT: Record<string, (data: Uint8Array) => string> = {
  subrip: utf8,
  webvtt: utf8,
  text: utf8,
  mov_text: (data) => utf8(data.subarray(2, 2 + bigEndianLength(data))),
  ass: (data) =>
    utf8(data)
      .split(',')
      .slice(8)
      .join(',')
      .replace(/\{[^{}]*\}/g, '')
      .replace(/\\n/gi, '\n'),
};

function trackOf(av: Av, container: Container, stream: Stream): TrackDetails | [] {
  const { codecpar, timeBase } = stream;
  const codec = av.avGetCodecName(codecpar.codecId) ?? 'unknown';
  const tag = stream.metadata?.get('language') ?? undefined;
  const durationMs = Math.max(0, (Number(stream.duration) * timeBase.num * 1000) / timeBase.den);
  const common = { number: stream.index + 1, language: tag === 'und' ? undefined : tag, durationMs };
  if (codec in CAPTION_TEXT) return { ...common, type: 'script', description: `Subtitles (${codec})` };
  if (codecpar.codecType === av.AVMEDIA_TYPE_AUDIO && codecpar.sampleRate > 0) {
    const description = `${codec}, ${codecpar.sampleRate / 1000} kHz, ${channelsName(codecpar.channels)}`;
    return { ...common, type: 'audio', description };
  }
  const isCover = stream.hasDisposition(av.AV_DISPOSITION_ATTACHED_PIC);
  if (codecpar.codecType !== av.AVMEDIA_TYPE_VIDEO || codecpar.width === 0 || isCover) return [];
  const { num, den } = stream.avgFrameRate.num > 0 ? stream.avgFrameRate : stream.rFrameRate;
  const still = /^image2$|_pipe$/.test(container.context.iformat?.name ?? '');
  const frameRate = den > 0 && !still ? num / den : 0;
  const timecode = stream.metadata?.get('timecode') ?? container.context.metadata?.get('timecode') ?? '';
  const pace = still ? 'still picture' : `${formatFrameRate(frameRate)} fps`;
  const description = `${codec}, ${codecpar.width}×${codecpar.height}, ${pace}`;
  return { ...common, type: 'video', description, frameRate, still, timecode: tryParseTimecode(timecode) && timecode };
}

/** An empty caption clears one that no other follows at once. */
function* captions(av: Av, container: Container, index: number): Generator<SourceSample> {
  const stream = container.streams[index]!;
  const [clock, textOf] = [container.clock(stream), CAPTION_TEXT[av.avGetCodecName(stream.codecpar.codecId)!]!];
  const caption = (timeMs: number, argument: string): SourceSample =>
    scriptSample({ timeMs: Math.max(0, Math.round(timeMs)), type: 'CAPTION', argument });
  const textIn = ({ data }: Packet): string => (data ? textOf(data).replaceAll('\0', '') : '');
  let endMs: number | undefined;
  for (const packet of container.packets(index)) {
    const [timeMs, text] = [clock(packet.pts), textIn(packet)];
    if (timeMs === undefined || text === '') continue;
    if (endMs !== undefined && endMs < timeMs) yield caption(endMs, '');
    endMs = packet.duration > 0n ? clock(packet.pts + packet.duration) : undefined;
    yield caption(timeMs, text);
  }
  if (endMs !== undefined) yield caption(endMs, '');
}

export function openForeignSource(av: Av, path: string): Source {
  const container = new Container(av, path);
  const preferred = (stream: Stream): number => Number(stream.hasDisposition(av.AV_DISPOSITION_DEFAULT));
  const streams = container.streams.toSorted((a, b) => preferred(b) - preferred(a));
  const tracks = streams.flatMap((stream) => trackOf(av, container, stream));
  if (tracks.length === 0) {
    container[Symbol.dispose]();
    throw new AsfError('unsupported-format', 'it holds no sound, video or picture that can be read');
  }
  const timed = tracks.some((track) => !track.still);
  return {
    path,
    durationMs: timed ? Math.max(0, Math.round(Number(container.context.duration) / 1000)) : 0,
    tracks,
    async contents() {
      const attributes = timed ? readTags(av, container) : [];
      return { attributes, languages: [], markers: await readChapters(av, container), scripts: [] };
    },
    *frames(track, warn) {
      using own = new Container(av, path);
      yield* own.frames(track - 1, warn);
    },
    *samples(track) {
      using own = new Container(av, path);
      yield* captions(av, own, track - 1);
    },
    [Symbol.dispose]: () => container[Symbol.dispose](),
  };
}
