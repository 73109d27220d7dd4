// Where reading starts and ends, after IWMReaderAdvanced3::StartAtPosition.
import { AsfError } from '../asf/error.js';
import type { StreamInfo } from '../asf/layout.js';
import { countOf } from '../asf/units.js';
import { markerTimes } from './events.js';
import { FilePresentation } from './file.js';
import { findFrame, findTimecode, hasFrameIndex, noSuchFrame, noSuchTimecode, type TimecodeQuery } from './frames.js';
import { streamNumbered } from './outputs.js';
import type { Presentation } from './presentation.js';

/** A duration, count or end that is 0, missing or impossible means "as far as there is". */
export type StartPosition =
  | { kind: 'time'; timeMs: number; durationMs?: number }
  /** Starts at the clean point at or before the time, which saves decoding up to it. */
  | { kind: 'approximate'; timeMs: number; durationMs?: number }
  /** Markers count from 0, in time order. */
  | { kind: 'marker'; index: number; durationMs?: number }
  /** Frames count from 0. Needs a frame index unless `scan` allows counting from the start of the file. */
  | { kind: 'frame'; stream: number; frame: number; frameCount?: number; scan?: boolean }
  /** Stops ahead of the frame that `until` names. */
  | { kind: 'timecode'; stream: number; timecode: TimecodeQuery; until?: TimecodeQuery }
  /** The start of the playlist entry this many after (or, if negative, before) the current one. */
  | { kind: 'playlist'; offset: number; durationMs?: number };

/** A position in times. Backward, `untilMs` is the smaller. */
export interface Span {
  fromMs: number;
  untilMs: number;
  backward: boolean;
  approximate: boolean;
}

export const BEGINNING: StartPosition = { kind: 'time', timeMs: 0 };
export const MAX_RATE = 10;

/** The counterpart of NS_E_INVALID_REQUEST. */
export function invalidRequest(message: string): AsfError {
  return new AsfError('invalid-request', message);
}

export function checkRate(rate: number): void {
  if (Math.abs(rate) >= 1 && Math.abs(rate) <= MAX_RATE) return;
  throw invalidRequest(`the rate must be from 1 to ${MAX_RATE}, or from -1 to -${MAX_RATE}; it is ${rate}`);
}

const rewindsTooFar = (): AsfError => invalidRequest('the duration would rewind to before the beginning');

export function markerTime(presentation: Presentation, index: number): number {
  const times = markerTimes(presentation);
  const timeMs = times[index];
  if (timeMs !== undefined) return timeMs;
  const have = times.length === 0 ? 'no markers' : `${countOf(times.length, 'marker')}, counted from 0`;
  throw new AsfError('out-of-range', `there is no marker ${index}: the file has ${have}`);
}

function videoIn(presentation: Presentation, number: number, unit: string): [FilePresentation, StreamInfo] {
  if (!number) throw invalidRequest(`a position by ${unit} needs the number of a video stream`);
  const stream = streamNumbered(presentation.layout, number);
  if (stream.type !== 'video') throw invalidRequest(`stream ${number} is not video, so it has no ${unit}s`);
  if (!(presentation instanceof FilePresentation)) throw invalidRequest(`only a local file can start at a ${unit}`);
  return [presentation, stream];
}

type Times = [fromMs: number, untilMs: number | undefined];

function timesByDuration(fromMs: number, durationMs = 0, backward: boolean): Times {
  if (!(fromMs >= 0 && Number.isFinite(fromMs))) throw invalidRequest(`${fromMs} ms is not a time to start at`);
  if (!(durationMs > 0)) return [fromMs, undefined];
  if (backward && durationMs > fromMs) throw rewindsTooFar();
  return [fromMs, backward ? fromMs - durationMs : fromMs + durationMs];
}

function timesOf(presentation: Presentation, position: StartPosition, backward: boolean): Times {
  switch (position.kind) {
    case 'time':
    case 'approximate':
      return timesByDuration(position.timeMs, position.durationMs, backward);
    case 'marker':
      return timesByDuration(markerTime(presentation, position.index), position.durationMs, backward);
    case 'playlist':
      return timesByDuration(0, position.durationMs, backward);
    case 'frame': {
      const { frame, frameCount = 0 } = position;
      const [file, { number }] = videoIn(presentation, position.stream, 'frame');
      if (!Number.isInteger(frame) || frame < 0) throw invalidRequest(`${frame} is not a frame number`);
      if (!position.scan && !hasFrameIndex(file, number)) {
        throw invalidRequest('the file is not indexed by frame; index it, or allow a scan');
      }
      if (backward && frameCount > frame + 1) throw rewindsTooFar();
      const first = findFrame(file, number, frame);
      if (!first) throw noSuchFrame(frame);
      const end = backward ? frame - frameCount + 1 : frame + frameCount;
      return [first.timeMs, frameCount > 0 ? findFrame(file, number, end)?.timeMs : undefined];
    }
    case 'timecode': {
      const [file, stream] = videoIn(presentation, position.stream, 'timecode');
      const first = findTimecode(file, stream, position.timecode);
      if (!first) throw noSuchTimecode(position.timecode);
      const endMs = position.until && findTimecode(file, stream, position.until)?.timeMs;
      if (endMs === undefined || (backward ? endMs >= first.timeMs : endMs <= first.timeMs))
        return [first.timeMs, undefined];
      return [first.timeMs, backward ? endMs + 1 : endMs];
    }
  }
}

export function resolvePosition(presentation: Presentation, position: StartPosition, rate: number): Span {
  checkRate(rate);
  const backward = rate < 0;
  const atBeginning = position.kind === 'playlist' || ('timeMs' in position && position.timeMs === 0);
  if (presentation.live && (!atBeginning || rate !== 1)) {
    throw invalidRequest('a broadcast cannot be sought, rewound or sped up');
  }
  if (!presentation.seekable && (!atBeginning || backward)) throw invalidRequest('this source cannot be sought');
  const [fromMs, untilMs = backward ? -Infinity : Infinity] = timesOf(presentation, position, backward);
  return { fromMs, untilMs, backward, approximate: position.kind === 'approximate' };
}
