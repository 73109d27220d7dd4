// Reads markers and script commands from a header, and writes them back keeping the records that did not change.
import { AsfError } from '../asf/error.js';
import type { Header } from '../asf/header.js';
import { readTiming, TICKS_PER_MS } from '../asf/layout.js';
import { markerObject, scriptCommandObject, type MarkerRecord } from '../asf/objects/events.js';
import { readObjects, setObject } from '../asf/objects/format.js';
import { byTime, markerKey, MAX_SCRIPT_COMMANDS, scriptKey, type Marker, type ScriptCommand } from './events.js';
import { groupBy, sameList } from './lists.js';

/** Finds a packet at or before a time: its distance in bytes from the first packet, and its send time. */
export type PacketLocator = (timeMs: number) => { offset: number; sendTimeMs: number };

function storedMarkers(header: Header): (Marker & { record: MarkerRecord })[] {
  const { prerollMs } = readTiming(header);
  const records = readObjects(header, markerObject).flatMap((object) => object.markers);
  return byTime(
    records.map((record) => ({
      timeMs: Math.max(0, Math.round(Number(record.time) / TICKS_PER_MS) - prerollMs),
      name: record.name,
      record,
    })),
  );
}

export function readMarkers(header: Header): Marker[] {
  return storedMarkers(header).map(({ timeMs, name }) => ({ timeMs, name }));
}

/** Without `locate`, new markers name the first packet, as some of Microsoft's own tools do. */
export function writeMarkers(header: Header, markers: readonly Marker[], locate?: PacketLocator): Header {
  const stored = storedMarkers(header);
  const wanted = byTime(markers);
  if (sameList(stored.map(markerKey), wanted.map(markerKey))) return header;

  const { prerollMs } = readTiming(header);
  const unchanged = groupBy(stored, markerKey);
  const atTime = groupBy(stored, (marker) => marker.timeMs);
  const records = wanted.map(({ timeMs, name }): MarkerRecord => {
    const same = unchanged.get(markerKey({ timeMs, name }))?.shift();
    if (same) return same.record;
    // A renamed marker keeps the part of its time that is finer than a millisecond.
    const neighbour = atTime.get(timeMs)?.at(-1);
    if (neighbour) return { ...neighbour.record, name, raw: undefined };
    const { offset, sendTimeMs } = locate?.(timeMs) ?? { offset: 0, sendTimeMs: 0 };
    return {
      offset: BigInt(offset),
      time: BigInt(timeMs + prerollMs) * BigInt(TICKS_PER_MS),
      sendTimeMs,
      flags: 0,
      name,
    };
  });
  records.sort((a, b) => Number(a.time - b.time));
  const [old] = readObjects(header, markerObject);
  return setObject(header, markerObject, records.length > 0 ? { ...old, markers: records } : undefined);
}

function storedScripts(header: Header): (ScriptCommand & { storedTimeMs: number })[] {
  const { prerollMs } = readTiming(header);
  return byTime(
    readObjects(header, scriptCommandObject).flatMap(({ types, commands }) =>
      commands.map(({ timeMs, typeIndex, argument }) => ({
        timeMs: Math.max(0, timeMs - prerollMs),
        type: types[typeIndex] ?? '',
        argument,
        storedTimeMs: timeMs,
      })),
    ),
  );
}

/** The header's commands. Those in a script stream are samples, which read/ delivers. */
export function readScripts(header: Header): ScriptCommand[] {
  return storedScripts(header).map(({ timeMs, type, argument }) => ({ timeMs, type, argument }));
}

export function writeScripts(header: Header, scripts: readonly ScriptCommand[]): Header {
  const stored = storedScripts(header);
  const wanted = byTime(scripts);
  if (sameList(stored.map(scriptKey), wanted.map(scriptKey))) return header;
  if (wanted.length > MAX_SCRIPT_COMMANDS) {
    throw new AsfError(
      'too-large',
      `a header holds up to ${MAX_SCRIPT_COMMANDS} script commands, not ${wanted.length}`,
    );
  }

  const { prerollMs } = readTiming(header);
  const [old] = readObjects(header, scriptCommandObject);
  const types = [...new Set([...(old?.types ?? []), ...wanted.map((command) => command.type)])];
  const typeIndexes = new Map(types.map((type, index) => [type, index]));
  const unchanged = groupBy(stored, scriptKey);
  const commands = wanted.map((command) => ({
    timeMs: unchanged.get(scriptKey(command))?.shift()?.storedTimeMs ?? command.timeMs + prerollMs,
    typeIndex: typeIndexes.get(command.type)!,
    argument: command.argument,
  }));
  return setObject(
    header,
    scriptCommandObject,
    commands.length > 0 ? { ...old, types, commands: byTime(commands) } : undefined,
  );
}
