// A file's objects and their fields as a tree of text.
import { toHex } from '../asf/bytes.js';
import { messageOf } from '../asf/error.js';
import * as guids from '../asf/guids.js';
import { objectSize, type HeaderObject, type ObjectList } from '../asf/header.js';
import { TICKS_PER_MS, type Layout } from '../asf/layout.js';
import { decodeObject } from '../asf/objects/format.js';
import { formatOf } from '../asf/objects/registry.js';
import { STREAM_NUMBER_MASK } from '../asf/objects/stream.js';
import { formatTime } from '../asf/time.js';
import { countOf } from '../asf/units.js';
import { HOMES } from './attribute-homes.js';
import type { FileState } from './file-state.js';
import { decodeValue } from './values.js';
import { showValue } from './wording.js';

/** An object has an offset and a size; a field has a value, children or both. */
export interface StructureNode {
  label: string;
  value?: string;
  offset?: number;
  size?: number;
  children?: StructureNode[];
}

const MAX_ENTRIES = 500;
const TICK_FIELDS = ['playDuration', 'sendDuration', 'time', 'timeOffset', 'startTime', 'endTime'];
const MS_FROM_1601_TO_1970 = 11_644_473_600_000;
const NAMED_GUIDS: Record<string, string>[] = [
  guids.StreamTypeGuid,
  guids.CorrectionGuid,
  guids.ExclusionGuid,
  guids.SharingGuid,
  guids.PayloadExtensionGuid,
  guids.BinaryMediaGuid,
];

function labelOf(key: string): string {
  const words = guids
    .spaceWords(key)
    .toLowerCase()
    .replace(/ ms$/, ' (ms)')
    .replace(/\b(id|guid|url|xml|cc)\b/, (word) => word.toUpperCase());
  return words.charAt(0).toUpperCase() + words.slice(1);
}

function showField(key: string, value: unknown): string {
  if (value instanceof Uint8Array) {
    const digits = toHex(value.subarray(0, 32)) + (value.length > 32 ? '…' : '');
    return `${countOf(value.length, 'byte')}${digits && `: ${digits}`}`;
  }
  if (typeof value === 'bigint' && TICK_FIELDS.includes(key))
    return `${value} (${formatTime(Number(value) / TICKS_PER_MS)})`;
  if (key === 'creationDate' && value) {
    return `${String(value)} (${new Date(Number(value) / TICKS_PER_MS - MS_FROM_1601_TO_1970).toUTCString()})`;
  }
  if (key === 'flags' || key === 'formatTag') return `0x${Number(value).toString(16).padStart(4, '0')}`;
  const text = String(value);
  const name = NAMED_GUIDS.map((table) => guids.keyOfGuid(table, text)).find(Boolean);
  return name ? `${labelOf(name)} (${text})` : text;
}

function capped<T>(entries: readonly T[], nodeOf: (entry: T, index: number) => StructureNode): StructureNode[] {
  const more = entries.length - MAX_ENTRIES;
  return [...entries.slice(0, MAX_ENTRIES).map(nodeOf), ...(more > 0 ? [{ label: `and ${more} more` }] : [])];
}

function fieldNode(key: string, value: unknown): StructureNode {
  const label = labelOf(key);
  if (Array.isArray(value)) {
    const children = capped(value, (entry: unknown, i) => fieldNode(String(i), entry));
    return { label, value: countOf(value.length, 'entry', 'entries'), children };
  }
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array)
    return { label, value: showField(key, value) };
  return { label, value: 'name' in value ? String(value.name) : undefined, children: fieldsOf(value) };
}

function fieldsOf(value: object): StructureNode[] {
  return Object.entries(value)
    .filter(([key, field]) => key !== 'raw' && field !== undefined && !(key === 'extra' && field.length === 0))
    .map(([key, field]) => fieldNode(key, field));
}

function objectFields(object: HeaderObject, layout: Layout): Pick<StructureNode, 'value' | 'children'> {
  const home = HOMES.find((each) => each.format.guid === object.guid);
  if (home) {
    const children = capped(home.read(object), (record) => {
      const { name, stream, language } = record;
      const typed = decodeValue(record.typeCode, record.data);
      const details = fieldsOf({ type: typed.type, stream, language, data: record.data });
      return { label: name, value: showValue({ name, stream, language, ...typed }), children: details };
    });
    return { children };
  }
  const format = formatOf(object.guid);
  if (!format) return { children: fieldsOf({ data: object.body }) };
  const value = decodeObject(format, object);
  const number =
    'stream' in value
      ? value.stream
      : 'streamType' in value && 'flags' in value && Number(value.flags) & STREAM_NUMBER_MASK;
  const stream = layout.streams.find((each) => each.number === number);
  if (!stream) return { children: fieldsOf(value) };
  const { audio, video, image, binary, spread } = stream;
  const declaresFormat = 'streamType' in value || stream.hidden;
  const media = declaresFormat && { audioFormat: audio, videoFormat: video, image, binary, audioSpread: spread };
  return { value: `stream ${stream.number}, ${stream.type}`, children: fieldsOf({ ...value, ...media }) };
}

function objectNodes(list: ObjectList, layout: Layout): StructureNode[] {
  const nodes = list.objects.map((object): StructureNode => {
    const node = { label: guids.objectName(object.guid), offset: object.offset, size: objectSize(object) };
    if (object.extension) return { ...node, children: objectNodes(object.extension, layout) };
    const guid = { label: 'GUID', value: object.guid };
    try {
      const { value, children = [] } = objectFields(object, layout);
      return { ...node, value, children: [guid, ...children] };
    } catch (error) {
      return { ...node, value: messageOf(error), children: [guid, ...fieldsOf({ data: object.body })] };
    }
  });
  return list.trailing.length > 0 ? [...nodes, fieldNode('strayBytes', list.trailing)] : nodes;
}

export function structureOf({ header, headerBytes, layout, extent, size: fileSize }: FileState): StructureNode[] {
  const { data, trailing, packetCount, declaredPacketCount, packetsStart } = extent;
  const packets = { firstPacketOffset: packetsStart, packetSize: layout.packetSize, packetCount, declaredPacketCount };
  return [
    { label: 'Header', offset: 0, size: headerBytes.length, children: objectNodes(header, layout) },
    ...[...(data ? [data] : []), ...trailing].map(({ guid, offset, size }) => ({
      label: guids.objectName(guid),
      value: offset + size > fileSize ? 'cut off by the end of the file' : undefined,
      offset,
      size,
      children: fieldsOf({ guid, ...(offset === data?.offset && packets) }),
    })),
  ];
}
