// The values that follow the object size and time in a payload's replicated data. ASF specification, section 7.3.
import { ByteWriter, decodeUtf16, u16At, u32At } from './bytes.js';
import { PayloadExtensionGuid, type Guid } from './guids.js';
import { VARIABLE_EXTENSION_SIZE, type PayloadExtensionSystem } from './objects/stream.js';
import type { Timecode } from './timecode.js';

export const TIMECODE_EXTENSION_SIZE = 14;

export interface PayloadExtensions {
  timecode?: Timecode & { userBits: number };
  durationMs?: number;
  pixelAspectRatio?: { x: number; y: number };
  contentType?: { interlaced: boolean; topFieldFirst: boolean; bottomFieldFirst: boolean; repeatField: boolean };
  fileName?: string;
  outputCleanPoint?: boolean;
  /** Every value that is present, known or not, by the GUID of its system. */
  values: Map<Guid, Uint8Array>;
}

/** The values are untagged, in the order that the stream declares its systems. Later ones may be missing. */
export function splitPayloadExtensions(
  systems: readonly PayloadExtensionSystem[],
  bytes: Uint8Array,
): Map<Guid, Uint8Array> {
  const values = new Map<Guid, Uint8Array>();
  let at = 0;
  for (const { system, dataSize } of systems) {
    const variable = dataSize === VARIABLE_EXTENSION_SIZE;
    const start = variable ? at + 2 : at;
    at = start + (variable ? u16At(bytes, at) : dataSize);
    if (at > bytes.length) break;
    values.set(system, bytes.subarray(start, at));
  }
  return values;
}

/** Where the value of `systems[index]` starts, or -1 when its first `size` bytes are not there. Allocates nothing. */
export function payloadExtensionOffset(
  systems: readonly PayloadExtensionSystem[],
  index: number,
  size: number,
  bytes: Uint8Array,
): number {
  let at = 0;
  for (let i = 0; i < index; i++) {
    const { dataSize } = systems[i]!;
    at += dataSize === VARIABLE_EXTENSION_SIZE ? 2 + u16At(bytes, at) : dataSize;
  }
  if (systems[index]!.dataSize === VARIABLE_EXTENSION_SIZE) at += 2;
  return at + size <= bytes.length ? at : -1;
}

export function parsePayloadExtensions(
  systems: readonly PayloadExtensionSystem[],
  bytes: Uint8Array,
): PayloadExtensions {
  const values = splitPayloadExtensions(systems, bytes);
  const read = <T>(system: Guid, size: number, parse: (value: Uint8Array) => T): T | undefined => {
    const value = values.get(system);
    return value && value.length >= size ? parse(value) : undefined;
  };
  return {
    timecode: read(PayloadExtensionGuid.timecode, 10, (value) => ({
      range: u16At(value, 0),
      value: u32At(value, 2),
      userBits: u32At(value, 6),
    })),
    durationMs: read(PayloadExtensionGuid.sampleDuration, 2, (value) => u16At(value, 0)),
    pixelAspectRatio: read(PayloadExtensionGuid.pixelAspectRatio, 2, (value) => ({ x: value[0]!, y: value[1]! })),
    contentType: read(PayloadExtensionGuid.contentType, 1, ([flags = 0]) => ({
      interlaced: (flags & 0x80) !== 0,
      topFieldFirst: (flags & 0x40) !== 0,
      bottomFieldFirst: (flags & 0x20) !== 0,
      repeatField: (flags & 0x10) !== 0,
    })),
    fileName: read(PayloadExtensionGuid.fileName, 0, (value) => decodeUtf16(value)),
    outputCleanPoint: read(PayloadExtensionGuid.outputCleanPoint, 1, (value) => value.some((byte) => byte !== 0)),
    values,
  };
}

export function serializeTimecodeExtension({ range, value }: Timecode, userBits = 0): Uint8Array {
  return new ByteWriter().u16(range).u32(value).u32(userBits).u32(0).finish();
}
