// Holds each index against the key frames that the packets really have.
import { AsfError } from '../../asf/error.js';
import type { TopLevelObject } from '../../asf/extent.js';
import { keyOfGuid, ObjectGuid, objectName } from '../../asf/guids.js';
import { findObjects, OBJECT_PREFIX_SIZE } from '../../asf/header.js';
import { INDEX_GUIDS, IndexType, NO_ENTRY, parseIndex, type Index } from '../../asf/indexes.js';
import { TICKS_PER_MS } from '../../asf/layout.js';
import { FileFlag } from '../../asf/objects/file.js';
import { countWhile } from '../../asf/search.js';
import { countOf } from '../../asf/units.js';
import type { Remains } from '../salvage/remains.js';
import { endOf } from '../stream-clock.js';
import type { Findings } from './findings.js';
import type { StreamSurvey, Survey } from './survey.js';

const MAX_INDEX_SIZE = 256 * 1024 * 1024;
/** An index may stop this long before the media, or at the last key frame. */
const UNINDEXED_TAIL_MS = 30_000;

interface Column {
  stream: StreamSurvey | undefined;
  packets: number[];
  /** 0 for an index that does not count time. */
  intervalMs: number;
  cleanPoints: boolean;
}

function columnsOf(index: Index, simpleStream: StreamSurvey | undefined, survey: Survey, packetSize: number): Column[] {
  if (index.kind === 'simple') {
    return [
      {
        stream: simpleStream,
        packets: index.packets,
        intervalMs: index.intervalTicks / TICKS_PER_MS,
        cleanPoints: true,
      },
    ];
  }
  return index.columns
    .filter(({ type }) => type !== IndexType.frameOffset)
    .map(({ stream, type, values }) => ({
      stream: survey.streams.find((each) => each.stream.number === stream),
      packets: values.map((offset) => (offset === NO_ENTRY ? NO_ENTRY : Math.floor(offset / packetSize))),
      intervalMs: index.kind === 'time' ? index.interval : 0,
      cleanPoints: type === IndexType.cleanPoint,
    }));
}

/** Writers differ by an entry, a packet or the preroll, so only what is further off counts as wrong. */
function wrongEntries(
  { stream, packets, intervalMs, cleanPoints }: Column,
  packetCount: number,
  prerollMs: number,
): number[] {
  const { keyPackets = [], keyTimes = [] } = stream ?? {};
  const slackMs = 2 * intervalMs + prerollMs;
  const keysBy = (timeMs: number): number => countWhile(keyTimes.length, (i) => keyTimes[i]! <= timeMs);
  const isWrong = (packet: number, timeMs: number): boolean => {
    if (packet === NO_ENTRY || packet > packetCount) return packet !== NO_ENTRY;
    if (intervalMs === 0 || keyPackets.length === 0 || timeMs < keyTimes[0]!) return false;
    const earliest = keyPackets[keysBy(timeMs - slackMs) - 1] ?? 0;
    const latest = keyPackets[keysBy(timeMs + slackMs)] ?? packetCount;
    if (packet < earliest - 1 || packet > latest) return true;
    const nextKey = keyPackets[countWhile(keyPackets.length, (i) => keyPackets[i]! < packet)] ?? Infinity;
    return cleanPoints && !!stream?.stream.video && nextKey > packet + 1;
  };
  return packets.flatMap((packet, entry) => (isWrong(packet, entry * intervalMs - prerollMs) ? entry : []));
}

function readIndex({ source }: Remains, kind: Index['kind'], { offset, size }: TopLevelObject): Index | undefined {
  try {
    return parseIndex(
      kind,
      source.read(offset + OBJECT_PREFIX_SIZE, Math.min(size, MAX_INDEX_SIZE) - OBJECT_PREFIX_SIZE),
    );
  } catch (error) {
    if (error instanceof AsfError && error.code === 'malformed') return undefined;
    throw error;
  }
}

function checkPresence({ header, layout, source }: Remains, survey: Survey, usable: boolean, findings: Findings): void {
  const video = survey.streams.some(({ stream, samples }) => stream.video && samples > 0);
  const announced = findObjects(header, ObjectGuid.IndexParameters).length > 0;
  if (usable || !(video || announced) || findings.has('truncated', 'unfinished-capture', 'wrong-index')) return;
  const { fileSize, flags } = layout.properties;
  const lost = fileSize > source.size && (flags & FileFlag.seekable) !== 0 && survey.trailer.objects.length === 0;
  const message = lost ? 'The index that followed the media is gone.' : 'The file has no index.';
  findings.add('missing-index', lost ? 'error' : video ? 'warning' : 'note', message, { offset: survey.offset });
}

export function checkIndexes(remains: Remains, survey: Survey, findings: Findings): void {
  const { packetSize, prerollMs } = remains.layout;
  const visibleVideo = survey.streams.filter(({ stream }) => stream.video && !stream.hidden);
  // Behind damage, packet numbers and times mean nothing.
  const comparable = !findings.has('damaged-packets', 'time-jump', 'damaged-header');
  let usable = false;
  for (const object of survey.trailer.objects) {
    const kind = keyOfGuid(INDEX_GUIDS, object.guid);
    if (!kind || object.offset + object.size > remains.source.size) continue;
    const [name, place] = [objectName(object.guid), { offset: object.offset }];
    const simpleStream = kind === 'simple' ? visibleVideo.shift() : undefined;
    const index = readIndex(remains, kind, object);
    if (!index) findings.add('wrong-index', 'error', `The ${name} object cannot be read.`, place);
    for (const column of index ? columnsOf(index, simpleStream, survey, packetSize) : []) {
      const { packets, intervalMs, stream } = column;
      usable ||= packets.length > 0 && intervalMs > 0;
      if (!comparable || !stream?.samples || packets.length === 0) continue;
      const wrong = wrongEntries(column, survey.packetCount, prerollMs);
      const reachMs = packets.length * intervalMs - prerollMs;
      const details = { ...place, stream: stream.stream.number };
      if (wrong.length > 0) {
        const message = `The ${name} points to the wrong place in ${wrong.length} of its ${countOf(packets.length, 'entry', 'entries')}.`;
        const timeMs = intervalMs > 0 ? Math.max(0, wrong[0]! * intervalMs - prerollMs) : undefined;
        findings.add('wrong-index', wrong.length * 4 > packets.length ? 'error' : 'warning', message, {
          ...details,
          timeMs,
        });
      } else if (
        intervalMs > 0 &&
        reachMs + UNINDEXED_TAIL_MS < Math.min(stream.keyTimes.at(-1) ?? 0, endOf(survey.streams))
      ) {
        findings.add('wrong-index', 'warning', `The ${name} stops short of the end.`, {
          ...details,
          timeMs: Math.max(0, reachMs),
        });
      }
    }
  }
  checkPresence(remains, survey, usable, findings);
}
