// Takes streams out of a header, with everything that speaks of them.
import { decodeAscii, u16At } from '../asf/bytes.js';
import { AsfError } from '../asf/error.js';
import { addObject, findObjects, replaceObject, type Header } from '../asf/header.js';
import { readLayout, type Layout, type StreamInfo, type StreamType } from '../asf/layout.js';
import * as file from '../asf/objects/file.js';
import { decodeObject, encodeObject, type ObjectFormat } from '../asf/objects/format.js';
import * as relations from '../asf/objects/relations.js';
import {
  extendedStreamProperties,
  STREAM_NUMBER_MASK,
  streamBitrates,
  streamProperties,
} from '../asf/objects/stream.js';
import { readAttributes, writeAttributes } from '../edit/attribute-store.js';
import { listOutputs, streamNumbered } from '../read/outputs.js';

export interface StreamChoice {
  /** The streams to keep, by number or by type. Default: all. */
  keep?: readonly (number | StreamType)[];
  drop?: readonly (number | StreamType)[];
}

export function chosenStreams(layout: Layout, { keep, drop = [] }: StreamChoice): StreamInfo[] {
  const named = (name: number | StreamType): StreamInfo[] =>
    typeof name === 'number'
      ? [streamNumbered(layout, name)]
      : layout.streams.filter((stream) => (stream.audio ? 'audio' : stream.type) === name);
  const [kept, dropped] = [keep?.flatMap(named) ?? layout.streams, drop.flatMap(named)];
  const streams = layout.streams.filter((stream) => kept.includes(stream) && !dropped.includes(stream));
  if (streams.length > 0) return streams;
  const offered = layout.streams.map(({ number, type }) => `${number} (${type})`).join(', ');
  throw new AsfError('no-such-stream', `that leaves no stream; the file has ${offered}`);
}

/** `change` gives the value itself to leave an object alone, and undefined to remove it. */
function edit<T>(header: Header, format: ObjectFormat<T>, change: (value: T) => T | undefined): Header {
  return findObjects(header, format.guid).reduce((result, object) => {
    const value = decodeObject(format, object);
    const changed = change(value);
    return changed === value ? result : replaceObject(result, object, changed && encodeObject(format, changed));
  }, header);
}

/** Old players see only streams that are not hidden, so each output needs one. */
function unhide(header: Header): Header {
  for (const { streams } of listOutputs(readLayout(header))) {
    const [first] = streams;
    if (!first || !(first.type === 'audio' || first.type === 'video') || streams.some((each) => !each.hidden)) continue;
    header = edit(header, extendedStreamProperties, (v) =>
      v.stream === first.number ? { ...v, embedded: undefined } : v,
    );
    header = addObject(header, encodeObject(streamProperties, first.properties), 'header');
  }
  return header;
}

/** The streams that stay keep their numbers. */
export function keepStreams(original: Header, streams: readonly StreamInfo[]): Header {
  const all = readLayout(original).streams;
  if (streams.length === all.length) return original;
  const kept = (number: number): boolean => streams.some((stream) => stream.number === (number & STREAM_NUMBER_MASK));
  /** Filters an object's list, and removes the object when fewer than `least` entries are left. */
  const trim = <Key extends string, T extends Record<Key, unknown[]>>(
    format: ObjectFormat<T>,
    key: Key,
    least: number,
    stays: (entry: T[Key][number]) => boolean,
  ): void => {
    header = edit(header, format, (value) => {
      const entries = value[key].filter(stays);
      return entries.length < least ? undefined : { ...value, [key]: entries };
    });
  };
  let header = edit(original, streamProperties, (value) => (kept(value.flags) ? value : undefined));
  header = edit(header, extendedStreamProperties, (value) => (kept(value.stream) ? value : undefined));
  header = edit(header, relations.groupExclusion, (v) => ({
    ...v,
    records: v.records.map((each) => each.filter(kept)),
  }));
  trim(relations.groupExclusion, 'records', 2, (record) => record.length > 0);
  trim(relations.bitrateExclusion, 'streams', 2, kept);
  trim(relations.advancedExclusion, 'streams', 2, kept);
  trim(relations.bandwidthSharing, 'streams', 2, kept);
  trim(relations.streamPrioritization, 'records', 1, (record) => kept(record.stream));
  trim(streamBitrates, 'streams', 1, (rate) => kept(rate.flags));
  for (const format of [file.indexParameters, file.mediaObjectIndexParameters, file.timecodeIndexParameters]) {
    trim(format, 'specifiers', 1, (specifier) => kept(specifier.stream));
  }
  trim(file.codecList, 'codecs', 1, ({ kind, info }) => {
    const uses = ({ audio, video }: StreamInfo): boolean =>
      kind === file.CodecKind.audio ? audio?.formatTag === u16At(info, 0) : video?.fourCC === decodeAscii(info);
    return streams.some(uses) || !all.some(uses);
  });
  const rate = streams.reduce((sum, stream) => sum + (stream.networkBitrate ?? stream.bitrate), 0);
  header = edit(header, file.fileProperties, (v) => ({ ...v, maxBitrate: Math.min(v.maxBitrate, rate || Infinity) }));
  const attributes = readAttributes(header).filter(({ stream }) => stream === 0 || kept(stream));
  return unhide(writeAttributes(header, attributes));
}
