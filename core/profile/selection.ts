// Which streams play at a bandwidth. Pure, so the designer, the reader and the servers agree.
import type { Exclusion, StreamPriority, StreamType } from '../asf/layout.js';

export interface SelectableStream {
  number: number;
  type: StreamType;
  /** Bits a second; 0 when unknown. */
  bitrate: number;
  /** With packet overhead. Preferred to `bitrate` where it is given. */
  networkBitrate?: number;
  language?: string;
}

/** Both a file's `Layout` and a `Profile` are one. */
export interface Selectable {
  streams: readonly SelectableStream[];
  exclusions: readonly Exclusion[];
  priorities: readonly StreamPriority[];
  /** Streams that together never need more than `bitrate`. */
  sharing?: readonly { bitrate: number; streams: readonly number[] }[];
  /** Streams of unknown rate divide what the others leave of `maxBitrate`. */
  properties?: { maxBitrate: number };
}

export type StreamLevel = 'all' | 'key-frames' | 'off';

export interface StreamChoice {
  number: number;
  level: StreamLevel;
  /** What it costs at that level. */
  bitrate: number;
  /** Why it is not played in full: it was not asked for, an alternative plays instead, or there is no room. */
  reason?: 'unwanted' | 'excluded' | 'bandwidth';
}

export interface Selection {
  /** Every stream, in the order of the source. */
  streams: StreamChoice[];
  /** The sum of the streams' costs. It exceeds the bandwidth only when the mandatory streams alone do. */
  bitrate: number;
}

export interface SelectionOptions {
  /** Only these streams may play. */
  streams?: readonly number[];
  /** Picks among streams that exclude one another by language. `en` matches `en-us`. */
  language?: string;
}

/** The part of a video stream's rate that its key frames are assumed to take. Headers do not record it. */
export const KEY_FRAME_SHARE = 0.25;

/** Among streams that have no priority, the later type goes first. */
const TYPE_ORDER: readonly StreamType[] = ['audio', 'script', 'image', 'file', 'binary', 'unknown', 'video'];

/** What each stream costs in full, by its number. */
export function declaredRates({ streams, properties }: Selectable): Map<number, number> {
  const declared = (stream: SelectableStream): number => stream.networkBitrate || stream.bitrate;
  const unknown = streams.filter((stream) => stream.type === 'video' && declared(stream) === 0);
  const spare = streams.reduce((left, stream) => left - declared(stream), properties?.maxBitrate ?? 0);
  const share = Math.max(0, Math.round(spare / unknown.length));
  return new Map(streams.map((stream) => [stream.number, unknown.includes(stream) ? share : declared(stream)]));
}

/** Stream numbers from the highest priority down. Streams that the list leaves out come last. */
export function priorityOrder({ streams, priorities }: Pick<Selectable, 'streams' | 'priorities'>): number[] {
  const byType = streams.toSorted((a, b) => TYPE_ORDER.indexOf(a.type) - TYPE_ORDER.indexOf(b.type));
  const numbers = byType.map((stream) => stream.number);
  return [...new Set([...priorities.map((each) => each.stream).filter((each) => numbers.includes(each)), ...numbers])];
}

function languageScore(tag: string | undefined, wanted: string | undefined): number {
  if (tag === undefined || wanted === undefined) return 0;
  const [a, b] = [tag.toLowerCase(), wanted.toLowerCase()];
  return a === b ? 2 : Number(a.split('-')[0] === b.split('-')[0]);
}

const recordsWithin = (records: readonly number[][], streams: ReadonlySet<number>): number[][] =>
  records.map((record) => record.filter((stream) => streams.has(stream))).filter((record) => record.length > 0);

/** Settles the exclusions that do not depend on bandwidth, by removing the losers from `candidates`. */
function settleChoices(source: Selectable, candidates: Set<number>, mandatory: Set<number>, language?: string): void {
  const order = priorityOrder(source);
  const languageOf = (number: number): string | undefined =>
    source.streams.find((stream) => stream.number === number)?.language;
  for (const exclusion of source.exclusions.filter((each) => each.kind !== 'bitrate')) {
    const records = recordsWithin(exclusion.records, candidates);
    const wanted = exclusion.kind === 'language' ? language : undefined;
    const match = (record: number[]): number => Math.max(...record.map((n) => languageScore(languageOf(n), wanted)));
    const needed = (record: number[]): number => Number(record.some((stream) => mandatory.has(stream)));
    const rank = (record: number[]): number => Math.min(...record.map((stream) => order.indexOf(stream)));
    const [winner] = records.toSorted((a, b) => match(b) - match(a) || needed(b) - needed(a) || rank(a) - rank(b));
    if (!winner) continue;
    // A file may hold one language exclusion for each bit rate, and all must agree.
    if (exclusion.kind === 'language') language ??= languageOf(winner[0]!);
    for (const stream of records.flat()) if (!winner.includes(stream)) candidates.delete(stream);
  }
}

/** The records of each bit rate exclusion. Exclusions that share a stream are one: files repeat them for old players. */
function bitrateGroups(source: Selectable, candidates: ReadonlySet<number>): number[][][] {
  let groups: number[][][] = [];
  for (const exclusion of source.exclusions.filter((each) => each.kind === 'bitrate')) {
    const records = recordsWithin(exclusion.records, candidates);
    const touches = (group: number[][]): boolean => group.flat().some((stream) => records.flat().includes(stream));
    const merged = new Map([...groups.filter(touches).flat(), ...records].map((record) => [record.join(), record]));
    if (merged.size > 0) groups = [...groups.filter((group) => !touches(group)), [...merged.values()]];
  }
  return groups;
}

function priced(source: Selectable, streams: StreamChoice[]): Selection {
  const total = (choices: StreamChoice[]): number => choices.reduce((sum, choice) => sum + choice.bitrate, 0);
  for (const shared of source.sharing ?? []) {
    const members = streams.filter((choice) => shared.streams.includes(choice.number));
    const scale = shared.bitrate / total(members);
    if (scale > 0 && scale < 1) for (const member of members) member.bitrate = Math.floor(member.bitrate * scale);
  }
  return { streams, bitrate: total(streams) };
}

/**
 * Every selection that falling bandwidth passes through, from the best to the mandatory streams alone.
 * Bit rate exclusions step down first. Then, from the lowest priority up, video is thinned and each stream is dropped.
 */
export function selectionSteps(source: Selectable, options: SelectionOptions = {}): Selection[] {
  const rates = declaredRates(source);
  const order = priorityOrder(source);
  const wanted = new Set(order.filter((stream) => options.streams?.includes(stream) ?? true));
  const mandatory = new Set(source.priorities.filter((each) => each.mandatory).map((each) => each.stream));
  const candidates = new Set(wanted);
  settleChoices(source, candidates, mandatory, options.language);

  const cost = (record: number[]): number => record.reduce((sum, stream) => sum + rates.get(stream)!, 0);
  const allGroups = bitrateGroups(source, candidates);
  const ladders = allGroups.map((records) => {
    const pinned = records.filter((record) => record.some((stream) => mandatory.has(stream)));
    return (pinned.length > 0 ? pinned : records).toSorted((a, b) => cost(b) - cost(a));
  });
  const groupOf = (stream: number): number[] => allGroups.find((group) => group.flat().includes(stream))?.flat() ?? [];
  const plays = (stream: number): boolean =>
    candidates.has(stream) && (groupOf(stream).length === 0 || ladders.some((ladder) => ladder[0]!.includes(stream)));
  const reduced = new Map<number, StreamLevel>();
  const choose = ({ number }: SelectableStream): StreamChoice => {
    if (!plays(number))
      return { number, level: 'off', bitrate: 0, reason: wanted.has(number) ? 'excluded' : 'unwanted' };
    const level = reduced.get(number);
    if (!level) return { number, level: 'all', bitrate: rates.get(number)! };
    const bitrate = level === 'off' ? 0 : Math.round(rates.get(number)! * KEY_FRAME_SHARE);
    return { number, level, bitrate, reason: 'bandwidth' };
  };
  const steps: Selection[] = [];
  const record = (): unknown => steps.push(priced(source, source.streams.map(choose)));
  record();

  const listed = new Set(source.priorities.map((each) => each.stream));
  const listedRank = (ladder: number[][]): number =>
    Math.min(order.length, ...ladder.flat().map((stream) => (listed.has(stream) ? order.indexOf(stream) : Infinity)));
  for (;;) {
    const [next] = ladders
      .filter((ladder) => ladder.length > 1)
      .sort((a, b) => listedRank(b) - listedRank(a) || cost(b[0]!) - cost(a[0]!));
    if (!next) break;
    next.shift();
    record();
  }

  // The last of a ladder stands for all of it, so it has the best priority among the alternatives of its type.
  const typeOf = (number: number): StreamType | undefined =>
    source.streams.find((each) => each.number === number)?.type;
  const rank = (stream: number): number =>
    Math.min(...[stream, ...groupOf(stream).filter((n) => typeOf(n) === typeOf(stream))].map((n) => order.indexOf(n)));
  const droppable = order.filter((stream) => plays(stream) && !mandatory.has(stream));
  for (const stream of droppable.reverse().sort((a, b) => rank(b) - rank(a))) {
    for (const level of typeOf(stream) === 'video' ? (['key-frames', 'off'] as const) : (['off'] as const)) {
      reduced.set(stream, level);
      record();
    }
  }
  return steps;
}

/** The best selection that fits `bandwidth`, in bits a second, or the mandatory streams when none does. */
export function selectStreams(source: Selectable, bandwidth: number, options: SelectionOptions = {}): Selection {
  const steps = selectionSteps(source, options);
  return steps.find((step) => step.bitrate <= bandwidth) ?? steps.at(-1)!;
}
