// What a player asks for in the headers and bodies of its RTSP requests.
import { tryParseTime } from '../../asf/time.js';
import type { StreamLevel } from '../../profile/selection.js';
import type { Presentation } from '../../read/presentation.js';
import { numberIn, parseTokens } from '../cache-info.js';
import type { PlayRequest } from '../server/delivery.js';
import { MAX_FAST_START_MS } from '../server/pacer.js';
import { packetAtOffset, switchLevels } from '../wmsp/pragma.js';

export const FEATURES = ['eosmsg', 'sswitch', 'fastcache', 'locid']
  .map((name) => `com.microsoft.wm.${name}`)
  .join(', ');

export type Transport = { kind: 'TCP'; channel: number } | { kind: 'UDP'; port: number; ports: string };

/** The first offer that can be served. A `destination` is ignored: media goes only to who asked for it. */
export function chooseTransport(header: string): Transport | undefined {
  for (const offer of header.split(',').filter((each) => !/multicast/i.test(each))) {
    const lower = /^\s*RTP\/AVP(?:\/(TCP|UDP))?\s*(;|$)/i.exec(offer);
    const channel = Number(/interleaved=(\d+)/i.exec(offer)?.[1] ?? 0);
    const [, ports, port] = /client_port=((\d+)(?:-\d+)?)/i.exec(offer) ?? [];
    if (lower?.[1]?.toUpperCase() === 'TCP') {
      if (channel < 255) return { kind: 'TCP', channel };
    } else if (lower && ports && Number(port) > 0 && Number(port) <= 0xffff)
      return { kind: 'UDP', port: Number(port), ports };
  }
  return undefined;
}

/** `resume` stands for a request with no start of its own. */
function startOf(range: string, presentation: Presentation): PlayRequest['from'] | 'resume' {
  const [, unit = '', start = ''] = /^([\w-]+)\s*=\s*([\d:.]+)/.exec(range) ?? [];
  const number = Math.floor(numberIn(start) ?? 0);
  if (unit === 'x-asf-packet') return { packet: number };
  if (unit === 'x-asf-byte') return { packet: packetAtOffset(number, presentation) };
  const timeMs = unit === 'npt' ? tryParseTime(start) : undefined;
  return timeMs === undefined ? 'resume' : timeMs > 0 ? { timeMs } : undefined;
}

export function playRequestOf(
  headers: Record<string, string>,
  presentation: Presentation,
  nextPacket?: number,
): PlayRequest {
  const start = startOf(headers.range ?? '', presentation);
  const accelerate = parseTokens(headers['x-accelerate-streaming']?.replaceAll(';', ',') ?? '');
  const durationMs = numberIn(accelerate.get('accelduration'));
  const bitrate = numberIn(accelerate.get('accelbandwidth')) || undefined;
  return {
    from: start !== 'resume' ? start : nextPacket === undefined ? undefined : { packet: nextPacket },
    speed: numberIn(headers.speed) || undefined,
    bandwidth: numberIn(headers.bandwidth) || undefined,
    fastStart: durationMs ? { durationMs: Math.min(durationMs, MAX_FAST_START_MS), bitrate } : undefined,
  };
}

export function streamSwitches(body: string): [number, StreamLevel][] {
  const entries = [...body.matchAll(/^SSEntry: *(\d+) +(\d+) +(\d)/gim)];
  return entries.flatMap(([, from, to, level]) => switchLevels(Number(from), Number(to), Number(level)));
}
