// The read-only attributes that the Windows Media Format SDK lists beside the stored ones.
import type { Extent } from '../asf/extent.js';
import { ObjectGuid } from '../asf/guids.js';
import { findObjects, objectSize, type Header } from '../asf/header.js';
import { TICKS_PER_MS, type Layout, type StreamInfo, type StreamType } from '../asf/layout.js';
import { FileFlag } from '../asf/objects/file.js';
import { ENCRYPTION_OBJECTS } from '../asf/objects/protection.js';

interface Facts {
  header: Header;
  layout: Layout;
  extent: Extent;
  size: number;
}

const has =
  (type: StreamType) =>
  ({ layout }: Facts): boolean =>
    layout.streams.some((stream) => stream.type === type);

function isIndexed({ extent }: Facts): boolean {
  const indexes: string[] = [ObjectGuid.SimpleIndex, ObjectGuid.Index];
  const emptySimpleIndexSize = 56;
  return extent.trailing.some((object) => indexes.includes(object.guid) && object.size > emptySimpleIndexSize);
}

function isSeekable(facts: Facts): boolean {
  const flagged = (facts.layout.properties.flags & FileFlag.seekable) !== 0 && !facts.layout.broadcast;
  return flagged && (!has('video')(facts) || isIndexed(facts));
}

/** The sum over the streams that play together: of each exclusion, its fastest record. */
function playingRate({ streams, exclusions }: Layout, rateOf: (stream: StreamInfo) => number): number {
  const sum = (numbers: number[]): number =>
    streams.reduce((total, stream) => total + (numbers.includes(stream.number) ? rateOf(stream) : 0), 0);
  let playing = streams.map((stream) => stream.number);
  for (const { records } of exclusions) {
    const [, ...slower] = records
      .map((record) => record.filter((number) => playing.includes(number)))
      .sort((a, b) => sum(b) - sum(a));
    playing = playing.filter((number) => !slower.flat().includes(number));
  }
  return sum(playing);
}

function optimalBitrate({ layout }: Facts): number {
  const peakOf = (stream: StreamInfo): number =>
    Math.max(stream.extended?.alternateBucket.bitrate ?? 0, stream.bitrate);
  const variable = layout.streams.some((stream) => peakOf(stream) > stream.bitrate);
  return variable ? playingRate(layout, peakOf) : layout.properties.maxBitrate;
}

const DERIVATIONS = {
  /** 100 ns units. */
  Duration: ({ layout }: Facts): number =>
    layout.durationMs === 0 ? 0 : Number(layout.properties.playDuration) - layout.prerollMs * TICKS_PER_MS,
  Bitrate: ({ layout }: Facts): number => layout.properties.maxBitrate,
  Seekable: isSeekable,
  Stridable: (facts: Facts): boolean => isSeekable(facts) && has('video')(facts),
  Broadcast: ({ layout }: Facts): boolean => layout.broadcast,
  Is_Protected: ({ layout }: Facts): boolean => layout.encrypted,
  // Signatures are never verified, so nothing is trusted.
  Is_Trusted: (): boolean => false,
  Signature_Name: (): string => '',
  HasAudio: has('audio'),
  HasImage: has('image'),
  HasScript: has('script'),
  HasVideo: has('video'),
  CurrentBitrate: ({ layout }: Facts): number =>
    // Some writers give the rate of the whole file, but none for its video.
    layout.streams.some((stream) => stream.video && !(stream.networkBitrate ?? stream.bitrate))
      ? layout.properties.maxBitrate
      : playingRate(layout, (stream) => stream.networkBitrate ?? stream.bitrate) || layout.properties.maxBitrate,
  OptimalBitrate: optimalBitrate,
  // These three describe MP3 files and server playlists.
  HasAttachedImages: (): boolean => false,
  Can_Skip_Backward: (): boolean => false,
  Can_Skip_Forward: (): boolean => false,
  FileSize: ({ size }: Facts): number => size,
  HasArbitraryDataStream: has('binary'),
  HasFileTransferStream: has('file'),
  'WM/ContainerFormat': (): number => 1,
  'WM/ASFPacketCount': ({ extent }: Facts): number => extent.declaredPacketCount ?? extent.packetCount,
  'WM/ASFSecurityObjectsSize': ({ header }: Facts): number =>
    [...ENCRYPTION_OBJECTS, ObjectGuid.DigitalSignature]
      .flatMap((guid) => findObjects(header, guid))
      .reduce((sum, object) => sum + objectSize(object), 0),
};

export type ComputedAttributes = { [Name in keyof typeof DERIVATIONS]: ReturnType<(typeof DERIVATIONS)[Name]> };

export function computeAttributes(facts: Facts): ComputedAttributes {
  const entries = Object.entries(DERIVATIONS).map(([name, derive]) => [name, derive(facts)]);
  return Object.fromEntries(entries) as ComputedAttributes;
}

export function isComputed(name: string): boolean {
  return Object.hasOwn(DERIVATIONS, name);
}
