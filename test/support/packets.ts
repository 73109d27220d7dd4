// Builds ASF files packet by packet, in forms that no encoder at hand writes.
import { ByteWriter, encodeUtf16z, NO_BYTES } from '../../core/asf/bytes.js';
import { serializeDataPrefix } from '../../core/asf/extent.js';
import { CorrectionGuid, ExclusionGuid, StreamTypeGuid, ZERO_GUID } from '../../core/asf/guids.js';
import { createExtension, createHeader, serializeHeader } from '../../core/asf/header.js';
import { serializeAudioFormat, serializeAudioSpread, serializeVideoFormat } from '../../core/asf/media-format.js';
import { markerObject, scriptCommandObject } from '../../core/asf/objects/events.js';
import { fileProperties, languageList } from '../../core/asf/objects/file.js';
import { encodeObject } from '../../core/asf/objects/format.js';
import { advancedExclusion } from '../../core/asf/objects/relations.js';
import { extendedStreamProperties, streamProperties } from '../../core/asf/objects/stream.js';

export const PREROLL = 1000;
export const PACKET_SIZE = 400;

export interface StreamSpec {
  number: number;
  type: 'audio' | 'video' | 'script';
  typeData?: Uint8Array;
  hidden?: boolean;
  encrypted?: boolean;
  language?: string;
  bitrate?: number;
  frameMs?: number;
  spread?: { span: number; virtualPacketLength: number; virtualChunkLength: number };
  extensions?: { system: string; dataSize: number }[];
}

export interface FileSpec {
  streams: StreamSpec[];
  packetSize?: number;
  durationMs?: number;
  /** Leaves the counts and sizes open, as a live capture does. */
  capture?: boolean;
  exclusions?: { kind: 'language' | 'bitrate'; streams: number[] }[];
  markers?: number[];
  scripts?: [timeMs: number, type: string, argument: string][];
}

export interface PayloadSpec {
  stream: number;
  timeMs: number;
  data: Uint8Array;
  keyFrame?: boolean;
  object?: number;
  offset?: number;
  size?: number;
  extensionData?: Uint8Array;
  /** Makes it a compressed payload, whose data holds length bytes and objects. */
  timeStep?: number;
}

/** Each number is a length type: 0 absent, 1 byte, 2 word, 3 double word. */
export const USUAL_FORM = {
  correction: true,
  multiple: true,
  packetLength: 0,
  sequence: 0,
  padding: 2,
  replicated: 1,
  offset: 3,
  object: 1,
  payloadLength: 2,
};

/** 8 kHz mono 16-bit PCM, so 16 bytes last a millisecond. */
export const pcmFormat = (changes = {}) =>
  serializeAudioFormat({
    ...{ formatTag: 1, channels: 1, sampleRate: 8000, bytesPerSecond: 16000, blockAlign: 2, bitsPerSample: 16 },
    ...{ codecData: NO_BYTES, ...changes },
  });

/** Uncompressed RGB unless a FourCC is given. */
export const bitmapFormat = (width = 8, height = 4, changes = {}) =>
  serializeVideoFormat({
    ...{ width, height, bitmapWidth: width, bitmapHeight: height, planes: 1, bitCount: 24, fourCC: '', imageSize: 0 },
    ...{ xPixelsPerMetre: 0, yPixelsPerMetre: 0, coloursUsed: 0, coloursImportant: 0, codecData: NO_BYTES, ...changes },
  });

export const scriptData = (type: string, argument: string) => encodeUtf16z(`${type}\0${argument}`);
export const patterned = (size: number, seed = 0) => Uint8Array.from({ length: size }, (_, i) => i * 7 + seed + 1);

export function buildPacket(payloads: PayloadSpec[], sendTime = 0, changes = {}, size = PACKET_SIZE) {
  const form = { ...USUAL_FORM, ...changes };
  const field = (w: ByteWriter, type: number, value: number) => type && w[['u8', 'u16', 'u32'][type - 1]](value);
  const body = new ByteWriter();
  if (form.multiple) body.u8((form.payloadLength << 6) | payloads.length);
  for (const each of payloads) {
    const { timeStep, data, extensionData = NO_BYTES } = each;
    body.u8(each.stream | (each.keyFrame ? 0x80 : 0));
    field(body, form.object, (each.object ?? 0) % 256);
    field(body, form.offset, timeStep === undefined ? (each.offset ?? 0) : each.timeMs + PREROLL);
    field(body, form.replicated, timeStep === undefined ? 8 + extensionData.length : 1);
    if (timeStep !== undefined) body.u8(timeStep);
    else if (form.replicated)
      body
        .u32(each.size ?? data.length)
        .u32(each.timeMs + PREROLL)
        .bytes(extensionData);
    if (form.multiple) field(body, form.payloadLength, data.length);
    body.bytes(data);
  }
  const w = new ByteWriter();
  if (form.correction) w.u8(0x82).u16(0);
  w.u8(Number(form.multiple) | (form.sequence << 1) | (form.padding << 3) | (form.packetLength << 5));
  w.u8(0x40 | (form.object << 4) | (form.offset << 2) | form.replicated);
  const fields = [form.packetLength, form.sequence, form.padding].reduce((sum, type) => sum + [0, 1, 2, 4][type], 6);
  const used = w.length + fields + body.length;
  field(w, form.packetLength, used);
  field(w, form.sequence, 0);
  field(w, form.padding, form.packetLength ? 0 : size - used);
  const packet = new Uint8Array(size);
  packet.set(w.u32(sendTime).u16(0).bytes(body.finish()).finish());
  return packet;
}

/** Packs whole samples in the order given, splitting them where a packet is full. */
export function packetize(samples: PayloadSpec[], size = PACKET_SIZE) {
  const packets: Uint8Array[] = [];
  const objects: Record<number, number> = {};
  let payloads: PayloadSpec[] = [];
  let room = 0;
  let sendTime = 0;
  const flush = () => {
    if (payloads.length > 0) packets.push(buildPacket(payloads, sendTime, {}, size));
    [payloads, room] = [[], size - 14];
  };
  flush();
  for (const sample of samples) {
    const object = (objects[sample.stream] = (objects[sample.stream] ?? 0) + 1);
    const overhead = 17 + (sample.extensionData?.length ?? 0);
    for (let offset = 0; offset < sample.data.length;) {
      if (room <= overhead || payloads.length === 63) flush();
      if (payloads.length === 0) sendTime = Math.max(sendTime, sample.timeMs);
      const data = sample.data.subarray(offset, offset + room - overhead);
      payloads.push({ ...sample, object, offset, size: sample.data.length, data });
      room -= overhead + data.length;
      offset += data.length;
    }
  }
  flush();
  return packets;
}

function streamObjects(stream: StreamSpec, languages: string[]) {
  const { number, spread } = stream;
  const properties = {
    streamType: StreamTypeGuid[stream.type],
    correctionType: spread ? CorrectionGuid.audioSpread : CorrectionGuid.none,
    timeOffset: 0n,
    flags: number | (stream.encrypted ? 0x8000 : 0),
    reserved: 0,
    typeData: stream.typeData ?? { audio: pcmFormat(), video: bitmapFormat(), script: new Uint8Array(20) }[stream.type],
    correctionData: spread ? serializeAudioSpread({ ...spread, silence: NO_BYTES }) : NO_BYTES,
  };
  const bucket = { bitrate: stream.bitrate ?? 0, bufferMs: PREROLL, initialFullnessMs: 0 };
  const extended = encodeObject(extendedStreamProperties, {
    ...{ startTime: 0n, endTime: 0n, bucket, alternateBucket: bucket, maxObjectSize: 0, flags: 2, names: [] },
    stream: number,
    languageIndex: languages.indexOf(stream.language ?? 'en'),
    averageTimePerFrame: BigInt((stream.frameMs ?? 0) * 10_000),
    extensions: (stream.extensions ?? []).map((each) => ({ ...each, info: NO_BYTES })),
    embedded: stream.hidden ? properties : undefined,
  });
  return { extended, visible: stream.hidden ? [] : [encodeObject(streamProperties, properties)] };
}

/** All that stands ahead of the first packet. */
export function buildHead(spec: FileSpec, packetCount: number) {
  const { packetSize = PACKET_SIZE, durationMs = 0, capture, markers, scripts } = spec;
  const languages = [...new Set(spec.streams.map((stream) => stream.language ?? 'en'))];
  const streams = spec.streams.map((stream) => streamObjects(stream, languages));
  const ticks = (timeMs: number) => BigInt((timeMs + PREROLL) * 10_000);
  const objects = [
    encodeObject(fileProperties, {
      ...{ fileId: ZERO_GUID, fileSize: 0n, creationDate: 0n, sendDuration: 0n, prerollMs: BigInt(PREROLL) },
      ...{ minPacketSize: packetSize, maxPacketSize: packetSize, maxBitrate: 0, flags: capture ? 1 : 2 },
      packetCount: BigInt(capture ? 0xffffffff : packetCount),
      playDuration: capture ? 0n : ticks(durationMs),
    }),
    createExtension([
      encodeObject(languageList, { languages }),
      ...streams.map((stream) => stream.extended),
      ...(spec.exclusions ?? []).map(({ kind, streams }) =>
        encodeObject(advancedExclusion, { type: ExclusionGuid[kind], streams }),
      ),
    ]),
    ...streams.flatMap((stream) => stream.visible),
  ];
  const marker = (timeMs: number) => ({
    offset: 0n,
    time: ticks(timeMs),
    sendTimeMs: 0,
    flags: 0,
    name: `At ${timeMs}`,
  });
  if (markers) objects.push(encodeObject(markerObject, { markers: markers.map(marker) }));
  if (scripts) {
    const commands = scripts.map(([timeMs, , argument], typeIndex) => ({
      timeMs: timeMs + PREROLL,
      typeIndex,
      argument,
    }));
    objects.push(encodeObject(scriptCommandObject, { types: scripts.map(([, type]) => type), commands }));
  }
  const prefix = serializeDataPrefix(ZERO_GUID, capture ? 0 : packetCount, packetSize);
  return Buffer.concat([serializeHeader(createHeader(objects)), prefix]);
}

export function buildFile(spec: FileSpec, packets: Uint8Array[]) {
  return Buffer.concat([buildHead(spec, packets.length), ...packets]);
}
