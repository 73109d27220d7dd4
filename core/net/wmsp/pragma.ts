// What a player asks for in its Pragma headers (MS-WMSP 2.2.1.4).
import type { Presentation } from '../../read/presentation.js';
import { numberIn, parseTokens } from '../cache-info.js';
import type { StreamLevel } from '../../profile/selection.js';
import { STREAM_LEVELS } from '../packets/filter.js';
import type { PlayRequest } from '../server/delivery.js';
import { MAX_FAST_START_MS } from '../server/pacer.js';

export type Pragma = ReadonlyMap<string, string>;

export const UNUSED = 0xffffffff;
export const NO_STREAM = 0xffff;

/** Reads the header lines one by one, because a log line holds commas and quotes of its own. */
export function parsePragma(lines: readonly string[]): Pragma {
  return new Map(
    lines.flatMap((line): [string, string][] => {
      const log = /^\s*log-line=(.*)/i.exec(line)?.[1];
      return log === undefined ? [...parseTokens(line)] : [['log-line', Buffer.from(log, 'latin1').toString()]];
    }),
  );
}

/** The packet at a byte offset. VLC counts from the first packet, and the specification from the start of the file. */
export function packetAtOffset(offset: number, { layout: { packetSize }, headerBytes }: Presentation): number {
  const fromFirstPacket = offset % packetSize === 0 && headerBytes.length % packetSize !== 0;
  return Math.max(0, Math.round((fromFirstPacket ? offset : offset - headerBytes.length) / packetSize));
}

function startOf(pragma: Pragma, presentation: Presentation): PlayRequest['from'] {
  const timeMs = numberIn(pragma.get('stream-time'));
  if (timeMs && timeMs !== UNUSED) return { timeMs };
  const packet = numberIn(pragma.get('packet-num'));
  if (packet !== undefined && packet !== UNUSED) return { packet: Math.floor(packet) };
  const [high = UNUSED, low = 0] = (pragma.get('stream-offset') ?? '').split(':').map(numberIn);
  return high === UNUSED || high + low === 0
    ? undefined
    : { packet: packetAtOffset(high * 2 ** 32 + low, presentation) };
}

export function playRequestOf(pragma: Pragma, presentation: Presentation): PlayRequest {
  const number = (name: string): number | undefined => numberIn(pragma.get(name)) || undefined;
  const durationMs = number('accelduration') ?? number('burstduration');
  const bitrate = number('accelbw') ?? number('burstbw');
  return {
    from: startOf(pragma, presentation),
    speed: number('speed'),
    bandwidth: number('linkbw'),
    fastStart: durationMs === undefined ? undefined : { durationMs: Math.min(durationMs, MAX_FAST_START_MS), bitrate },
  };
}

/** The changes that one `from:to:level` entry makes, in any of the protocols. */
export function switchLevels(from: number, to: number, level: number): [number, StreamLevel][] {
  return [
    [from, 'off'],
    [to, STREAM_LEVELS[level] ?? 'off'],
  ];
}

/** Undefined when the request selects nothing. Stream numbers are hexadecimal, except from FFmpeg. */
export function selectionOf(pragma: Pragma, streams: readonly number[]): [number, StreamLevel][] | undefined {
  const entries = [...(pragma.get('stream-switch-entry') ?? '').matchAll(/\b([\da-f]{1,8}):([\da-f]{1,8}):(\d)/gi)];
  const known = (radix: number): number =>
    entries.filter((entry) => streams.includes(parseInt(entry[2]!, radix))).length;
  const radix = known(10) > known(16) ? 10 : 16;
  if (entries.length === 0) return undefined;
  return entries.flatMap(([, from, to, level]) =>
    switchLevels(parseInt(from!, radix), parseInt(to!, radix), Number(level)),
  );
}
