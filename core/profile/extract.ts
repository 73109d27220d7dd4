// Rebuilds a profile from a file's header, which keeps no names, key frame spacing or quality.
import { keyOfGuid, SharingGuid, ZERO_GUID } from '../asf/guids.js';
import type { Header } from '../asf/header.js';
import { readLayout, type Exclusion, type Layout, type StreamInfo } from '../asf/layout.js';
import { readObjects } from '../asf/objects/format.js';
import { extendedContentDescription, metadata, metadataLibrary } from '../asf/objects/metadata.js';
import { bandwidthSharing } from '../asf/objects/relations.js';
import { StreamFlag } from '../asf/objects/stream.js';
import {
  DEFAULT_KEY_FRAME_SPACING_MS,
  frameRateOf,
  MajorType,
  type Profile,
  type ProfileStream,
  type RateControl,
} from './model.js';
import { declaredRates } from './selection.js';

const TYPE_NAMES = { audio: 'Audio', video: 'Video', script: 'Script', image: 'Image', file: 'File' };

function rateOf(header: Header, { number, extended }: StreamInfo): RateControl {
  const flags = [metadata, metadataLibrary, extendedContentDescription]
    .flatMap((format) => readObjects(header, format).flatMap((object) => object.records))
    .filter((record) => record.name === 'IsVBR');
  const own = flags.some((record) => record.stream !== 0) ? number : 0;
  if (!flags.some((record) => record.stream === own && record.data[0])) return { mode: 'constant' };
  const peak = extended?.alternateBucket;
  return peak && peak.bitrate > extended.bucket.bitrate
    ? { mode: 'peak', peakBitrate: peak.bitrate, peakBufferMs: peak.bufferMs }
    : { mode: 'variable' };
}

/** The alternatives of a bit rate exclusion were made from one input, which is named after the first of them. */
function inputOf(layout: Layout, stream: StreamInfo): number {
  const alternatives = layout.exclusions
    .filter((each) => each.kind === 'bitrate' && each.records.flat().includes(stream.number))
    .flatMap((each) => each.records.flat());
  const alike = (each: StreamInfo): boolean => each.type === stream.type && alternatives.includes(each.number);
  return layout.streams.find(alike)?.number ?? stream.number;
}

function streamOf(header: Header, layout: Layout, stream: StreamInfo): ProfileStream {
  const { number, type, extended, audio, video } = stream;
  const kind = type === 'binary' || type === 'unknown' ? 'Data' : TYPE_NAMES[type];
  const rate: RateControl = audio || video ? rateOf(header, stream) : { mode: 'constant' };
  const settings = {
    number,
    name: stream.name || `${kind} ${number}`,
    input: `${kind}${inputOf(layout, stream)}`,
    bitrate: stream.bitrate || declaredRates(layout).get(number) || (video ? 1_000_000 : audio ? 128_000 : 0),
    // The window of a variable stream was measured afterwards, not asked for.
    bufferMs: (rate.mode === 'constant' && extended?.bucket.bufferMs) || undefined,
    rate,
    language: stream.language || undefined,
    reliable: ((extended?.flags ?? 0) & StreamFlag.reliable) !== 0,
    extensions: extended?.extensions ?? [],
  };
  if (type === 'script') return { ...settings, type };
  if (audio) return { ...settings, type: 'audio', format: audio };
  if (video) {
    const { fourCC, width, height, bitCount, codecData } = video;
    const unrecorded = { keyFrameSpacingMs: DEFAULT_KEY_FRAME_SPACING_MS, quality: 0, complexity: '' };
    const frameRate = (stream.frameRate ?? 0) > 1000 ? 0 : frameRateOf(Number(extended?.averageTimePerFrame ?? 0));
    return { ...settings, type: 'video', fourCC, width, height, frameRate, bitCount, codecData, ...unrecorded };
  }
  const subtype = stream.binary?.subtype ?? ZERO_GUID;
  const { typeData, streamType } = stream.properties;
  if (type === 'image' || type === 'file') return { ...settings, type, majorType: MajorType[type], subtype, typeData };
  return stream.binary
    ? { ...settings, type: 'binary', majorType: stream.binary.majorType, subtype, typeData }
    : { ...settings, type: 'binary', majorType: streamType, subtype };
}

/** Files repeat part of an exclusion in an older object, and a truncated one may name streams that it lacks. */
function distinctExclusions({ exclusions, streams }: Layout): Exclusion[] {
  const exists = (stream: number): boolean => streams.some((each) => each.number === stream);
  const covers = (a: Exclusion, b: Exclusion): boolean =>
    a.kind === b.kind && b.records.every((record) => a.records.some((each) => each.join() === record.join()));
  return exclusions
    .map(({ kind, records }) => ({ kind, records: records.map((r) => r.filter(exists)).filter((r) => r.length > 0) }))
    .filter(
      (each, i, all) => !all.some((other, j) => i !== j && covers(other, each) && (j < i || !covers(each, other))),
    )
    .filter((each) => each.records.length > 1);
}

export function profileFromHeader(header: Header, name = ''): Profile {
  const layout = readLayout(header);
  return {
    name,
    description: '',
    streams: layout.streams.map((stream) => streamOf(header, layout, stream)),
    exclusions: distinctExclusions(layout),
    sharing: readObjects(header, bandwidthSharing).map(({ type, ...shared }) => ({
      kind: keyOfGuid(SharingGuid, type) ?? 'partial',
      ...shared,
    })),
    priorities: layout.priorities,
  };
}
