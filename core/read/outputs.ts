// Which streams a reader delivers.
import { SampleAssembler } from '../asf/assembler.js';
import { AsfError } from '../asf/error.js';
import type { Layout, StreamInfo, StreamType } from '../asf/layout.js';
import { selectStreams } from '../profile/selection.js';
import { FilePresentation } from './file.js';
import type { Presentation } from './presentation.js';
import { sentBy } from './seek.js';

/** One thing to see or hear. Streams that exclude one another are the alternatives of one output. */
export interface Output {
  /** From 0. */
  number: number;
  type: StreamType;
  streams: StreamInfo[];
}

export interface StreamSelection {
  /** Picks streams by hand, whether or not they exclude one another. */
  streams?: readonly number[] | 'all';
  /** Otherwise, picks among languages: `de` or `de-at`. */
  language?: string;
  /** And picks the best alternatives within this many bits a second. */
  bitrate?: number;
}

/** How much of a file is searched for the first sample of each alternative. */
const PROBE_BYTES = 8 * 1024 * 1024;

export function listOutputs({ streams, exclusions }: Layout): Output[] {
  let groups = streams.map((stream) => [stream]);
  for (const { records } of exclusions) {
    for (const type of new Set(streams.map((stream) => stream.type))) {
      const rivals = groups.filter((group) =>
        group.some((stream) => stream.type === type && records.flat().includes(stream.number)),
      );
      const merged = rivals.flat().sort((a, b) => a.number - b.number);
      groups = groups.flatMap((group) => (group === rivals[0] ? [merged] : rivals.includes(group) ? [] : [group]));
    }
  }
  return groups.map((group, number) => ({ number, type: group[0]!.type, streams: group }));
}

/** Leaves out alternatives that have no samples: a capture declares them all but holds only the one that was sent. */
export function availableStreams(presentation: Presentation): StreamInfo[] {
  const { layout } = presentation;
  const contested = listOutputs(layout).filter((output) => output.streams.length > 1);
  if (contested.length === 0 || !(presentation instanceof FilePresentation)) return layout.streams;
  const unseen = new Set(contested.flatMap((output) => output.streams.map((stream) => stream.number)));
  let firstSentMs: number | undefined;
  const assembler = new SampleAssembler(layout, { data: 'none', onSample: (sample) => unseen.delete(sample.stream) });
  for (const run of presentation.runs(0, Math.ceil(PROBE_BYTES / layout.packetSize))) {
    assembler.push(run);
    firstSentMs ??= assembler.sendTimeMs;
    if (unseen.size === 0 || assembler.sendTimeMs > sentBy(presentation, firstSentMs)) break;
  }
  const empty = contested.flatMap(({ streams }) =>
    streams.every((stream) => unseen.has(stream.number)) ? [] : streams.filter((stream) => unseen.has(stream.number)),
  );
  return layout.streams.filter((stream) => !empty.includes(stream));
}

export function streamNumbered({ streams }: Layout, number: number): StreamInfo {
  const stream = streams.find((each) => each.number === number);
  if (stream) return stream;
  const numbers = streams.map((each) => each.number).join(', ');
  throw new AsfError('no-such-stream', `there is no stream ${number}; the streams are ${numbers}`);
}

function checkLanguage({ streams }: Layout, language: string): void {
  const primary = (tag: string): string => tag.toLowerCase().split('-')[0]!;
  const tags = [...new Set(streams.flatMap((stream) => stream.language ?? []))];
  if (tags.some((tag) => primary(tag) === primary(language))) return;
  const others = tags.length > 0 ? `choose from ${tags.join(', ')}` : 'none names its language';
  throw new AsfError('no-such-stream', `no stream is in the language "${language}"; ${others}`);
}

/** The chosen streams by number, each with whether the bit rate leaves room only for its key frames. */
export function chooseStreams(
  presentation: Presentation,
  { streams, language, bitrate = Infinity }: StreamSelection = {},
): { stream: StreamInfo; keyFramesOnly: boolean }[] {
  const { layout } = presentation;
  if (streams) {
    const chosen = streams === 'all' ? layout.streams : streams.map((number) => streamNumbered(layout, number));
    return layout.streams.filter((each) => chosen.includes(each)).map((stream) => ({ stream, keyFramesOnly: false }));
  }
  if (language !== undefined) checkLanguage(layout, language);
  const available = availableStreams(presentation).map((stream) => stream.number);
  return selectStreams(layout, bitrate, { streams: available, language })
    .streams.filter(({ level }) => level !== 'off')
    .map(({ number, level }) => ({ stream: streamNumbered(layout, number), keyFramesOnly: level === 'key-frames' }));
}

export const holdsSound = (stream: StreamInfo): boolean => stream.type === 'audio' || stream.audio !== undefined;
export const holdsPictures = (stream: StreamInfo): boolean => stream.type === 'video' || stream.type === 'image';

/** The stream that a player would show or play; undefined when there is none of that kind. */
export function mainStream(
  presentation: Presentation,
  kind: 'pictures' | 'sound',
  selection?: StreamSelection,
): StreamInfo | undefined {
  const chosen = chooseStreams(presentation, selection).map((each) => each.stream);
  if (kind === 'sound') return chosen.find(holdsSound);
  return chosen.find((stream) => stream.type === 'video') ?? chosen.find(holdsPictures);
}
