// The two states of a written header: as a broadcast while packets flow, and with its true figures at the end.
import { ByteWriter } from '../asf/bytes.js';
import { serializeDataPrefix } from '../asf/extent.js';
import { ObjectGuid, type Guid } from '../asf/guids.js';
import {
  DATA_PREFIX_SIZE,
  findObjects,
  headerSize,
  replaceObject,
  serializeHeader,
  type Header,
} from '../asf/header.js';
import { readLayout, readTiming, TICKS_PER_MS } from '../asf/layout.js';
import { markerObject } from '../asf/objects/events.js';
import { FileFlag, fileProperties, type FileProperties } from '../asf/objects/file.js';
import { decodeObject, encodeObject, readObject, setObject } from '../asf/objects/format.js';
import { extendedStreamProperties, STREAM_NUMBER_MASK, streamBitrates } from '../asf/objects/stream.js';
import { fitHeader, withFreshPadding } from '../asf/padding.js';
import type { BucketMeter } from './leaky-bucket.js';

/** Room for markers and tags that come later. */
export const HEADER_PADDING = 4096;
const MS_FROM_1601_TO_1970 = 11_644_473_600_000n;

export interface Totals {
  packetCount: number;
  durationMs: number;
  sendDurationMs: number;
  indexSize: number;
  meters: ReadonlyMap<number, BucketMeter>;
  /** Streams whose declared rate is only a placeholder. */
  measured: readonly number[];
  locate(timeMs: number): { packet: number; sendTimeMs: number };
}

function withProperties(header: Header, changes: Partial<FileProperties>): Header {
  return setObject(header, fileProperties, { ...readTiming(header).properties, ...changes });
}

function withDataPrefix(header: Header, packetCount: number): Uint8Array {
  const { properties, packetSize } = readTiming(header);
  const prefix = serializeDataPrefix(properties.fileId, packetCount, packetSize);
  return new ByteWriter().bytes(serializeHeader(header)).bytes(prefix).finish();
}

export function newIdentity(fileId: Guid): Partial<FileProperties> {
  return { fileId, creationDate: (BigInt(Date.now()) + MS_FROM_1601_TO_1970) * BigInt(TICKS_PER_MS) };
}

export function openingHeaderBytes(header: Header, identity: Partial<FileProperties>): Uint8Array {
  const unknown = { fileSize: 0n, packetCount: 0n, playDuration: 0n, sendDuration: 0n, flags: FileFlag.broadcast };
  return withDataPrefix(withProperties(header, { ...identity, ...unknown }), 0);
}

function withLocatedMarkers(header: Header, totals: Totals): Header {
  const { prerollMs, packetSize } = readTiming(header);
  return findObjects(header, ObjectGuid.Marker).reduce((result, object) => {
    const value = decodeObject(markerObject, object);
    const markers = value.markers.map((marker) => {
      const { packet, sendTimeMs } = totals.locate(Number(marker.time) / TICKS_PER_MS - prerollMs);
      return { ...marker, offset: BigInt(packet * packetSize), sendTimeMs, raw: undefined };
    });
    return replaceObject(result, object, encodeObject(markerObject, { ...value, markers }));
  }, header);
}

function withMeasuredStreams(header: Header, { meters, measured, durationMs }: Totals): Header {
  const rates = readObject(header, streamBitrates)?.streams ?? [];
  let { maxBitrate } = readTiming(header).properties;
  for (const object of findObjects(header, ObjectGuid.ExtendedStreamProperties)) {
    const old = decodeObject(extendedStreamProperties, object);
    const meter = meters.get(old.stream);
    const measures = measured.includes(old.stream) && durationMs > 0;
    if (!meter?.samples || (!measures && meter.largestSample <= old.maxObjectSize)) continue;
    const value = { ...old, maxObjectSize: Math.max(old.maxObjectSize, meter.largestSample) };
    if (measures) {
      const bitrate = Math.min(0x7fffffff, Math.ceil((meter.bytes * 8000) / durationMs));
      value.bucket = { bitrate, bufferMs: meter.windowAt(bitrate), initialFullnessMs: 0 };
      if (old.alternateBucket.bitrate <= Math.max(bitrate, old.bucket.bitrate)) value.alternateBucket = value.bucket;
      const rate = rates.find((each) => (each.flags & STREAM_NUMBER_MASK) === old.stream);
      if (rate) rate.bitrate += bitrate - old.bucket.bitrate;
      maxBitrate += bitrate - old.bucket.bitrate;
    }
    header = replaceObject(header, object, encodeObject(extendedStreamProperties, value));
  }
  if (measured.length === 0) return header;
  return withProperties(rates.length > 0 ? setObject(header, streamBitrates, { streams: rates }) : header, {
    maxBitrate,
  });
}

/** As long as `openingSize` wherever the padding allows. */
export function closingHeaderBytes(
  header: Header,
  identity: Partial<FileProperties>,
  openingSize: number,
  totals: Totals,
): Uint8Array {
  const { prerollMs, packetSize, streams } = readLayout(header);
  const updated = withMeasuredStreams(withLocatedMarkers(header, totals), totals);
  const fitted = fitHeader(updated, openingSize - DATA_PREFIX_SIZE) ?? withFreshPadding(updated, HEADER_PADDING);
  const seekable = totals.indexSize > 0 || !streams.some((stream) => stream.video);
  const closed = withProperties(fitted, {
    ...identity,
    fileSize: BigInt(headerSize(fitted) + DATA_PREFIX_SIZE + totals.packetCount * packetSize + totals.indexSize),
    packetCount: BigInt(totals.packetCount),
    playDuration: BigInt(Math.round((totals.durationMs + prerollMs) * TICKS_PER_MS)),
    sendDuration: BigInt(Math.round(totals.sendDurationMs) * TICKS_PER_MS),
    flags: seekable ? FileFlag.seekable : 0,
  });
  return withDataPrefix(closed, totals.packetCount);
}
