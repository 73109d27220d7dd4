// The markers and script commands that a reader meets.
import type { Header } from '../asf/header.js';
import { TICKS_PER_MS, type Layout } from '../asf/layout.js';
import { markerObject, scriptCommandObject } from '../asf/objects/events.js';
import { readObjects } from '../asf/objects/format.js';
import { parseScriptSample, type Sample } from '../asf/sample.js';
import type { FilePresentation } from './file.js';
import { scanFile, type LongWorkOptions } from './scan.js';

export interface ScriptEvent {
  kind: 'script';
  timeMs: number;
  type: string;
  argument: string;
  /** Undefined for a command from the header. */
  stream?: number;
}

type Described = { header: Header; layout: Layout };

export function markerTimes({ header, layout }: Described): number[] {
  const markers = readObjects(header, markerObject).flatMap((object) => object.markers);
  const times = markers.map(({ time }) => Math.max(0, Math.round(Number(time) / TICKS_PER_MS) - layout.prerollMs));
  return times.sort((a, b) => a - b);
}

export function headerScripts({ header, layout }: Described): ScriptEvent[] {
  const events = readObjects(header, scriptCommandObject).flatMap(({ types, commands }) =>
    commands.map(({ timeMs, typeIndex, argument }): ScriptEvent => {
      return { kind: 'script', timeMs: Math.max(0, timeMs - layout.prerollMs), type: types[typeIndex] ?? '', argument };
    }),
  );
  return events.sort((a, b) => a.timeMs - b.timeMs);
}

export function scriptOf({ timeMs, stream, data }: Sample): ScriptEvent {
  return { kind: 'script', timeMs: Math.max(0, timeMs), ...parseScriptSample(data), stream };
}

/** The script streams whose commands can be read, which DRM prevents. */
export function scriptStreams(layout: Layout): number[] {
  return layout.encrypted ? [] : layout.streams.filter(({ type }) => type === 'script').map(({ number }) => number);
}

/** Every command of the header and of the script streams, in time order. A script stream costs a pass over the file. */
export async function readScriptCommands(file: FilePresentation, options?: LongWorkOptions): Promise<ScriptEvent[]> {
  const events = headerScripts(file);
  const streams = scriptStreams(file.layout);
  const onSample = (sample: Sample): number => events.push(scriptOf(sample));
  if (streams.length > 0) await scanFile(file, { ...options, streams, data: 'borrowed', onSample });
  return events.sort((a, b) => a.timeMs - b.timeMs);
}
