// Objects that hold timed events. Their times include the preroll.
import { encodeUtf16, encodeUtf16z, NO_BYTES } from '../bytes.js';
import { ObjectGuid, ReservedGuid, type Guid } from '../guids.js';
import type { ObjectFormat } from './format.js';

export interface MarkerRecord {
  /** Bytes from the first packet to a packet at or before the marker. */
  offset: bigint;
  /** 100 ns units. */
  time: bigint;
  /** Of the packet that `offset` names. */
  sendTimeMs: number;
  flags: number;
  name: string;
  /** The record as it was read, which is what gets written. Leave it off a changed record. */
  raw?: Uint8Array;
}

export interface MarkerObject {
  reservedGuid?: Guid;
  reserved?: number;
  name?: Uint8Array;
  markers: MarkerRecord[];
}

/** Send time, flags and name length: what an entry's length counts besides the name. */
const MARKER_FIELDS_SIZE = 12;

export const markerObject: ObjectFormat<MarkerObject> = {
  guid: ObjectGuid.Marker,
  place: 'header',
  read(r) {
    const [reservedGuid, count, reserved, name] = [r.guid(), r.u32(), r.u16(), r.take(r.u16())];
    const markers = r.list(count, 30, () => {
      const start = r.position;
      const [offset, time, entryLength, sendTimeMs, flags] = [r.u64(), r.u64(), r.u16(), r.u32(), r.u32()];
      const nameLength = r.u32() * 2;
      const text = r.utf16(nameLength);
      r.skip(Math.min(r.remaining, Math.max(0, entryLength - MARKER_FIELDS_SIZE - nameLength)));
      const sound = r.position - start === 18 + entryLength;
      return { offset, time, sendTimeMs, flags, name: text, raw: sound ? r.since(start) : undefined };
    });
    return { reservedGuid, reserved, name, markers };
  },
  write(w, v) {
    w.guid(v.reservedGuid ?? ReservedGuid.marker).u32(v.markers.length);
    w.u16(v.reserved ?? 0).sized16(v.name ?? NO_BYTES);
    for (const marker of v.markers) {
      if (marker.raw) {
        w.bytes(marker.raw);
        continue;
      }
      const name = encodeUtf16z(marker.name);
      w.u64(marker.offset).u64(marker.time);
      w.u16(MARKER_FIELDS_SIZE + name.length).u32(marker.sendTimeMs);
      w.u32(marker.flags).u32(name.length / 2);
      w.bytes(name);
    }
  },
};

export interface ScriptRecord {
  timeMs: number;
  typeIndex: number;
  argument: string;
}

export const scriptCommandObject: ObjectFormat<{ reserved?: Guid; types: string[]; commands: ScriptRecord[] }> = {
  guid: ObjectGuid.ScriptCommand,
  place: 'header',
  read(r) {
    const [reserved, commandCount, typeCount] = [r.guid(), r.u16(), r.u16()];
    const text = (): string => r.utf16(r.u16() * 2);
    const types = r.list(typeCount, 2, text);
    const commands = r.list(commandCount, 8, () => ({ timeMs: r.u32(), typeIndex: r.u16(), argument: text() }));
    return { reserved, types, commands };
  },
  write(w, v) {
    // Microsoft's writers put no NUL on these strings.
    const text = (value: string): unknown => w.u16(value.length).bytes(encodeUtf16(value));
    w.guid(v.reserved ?? ReservedGuid.scriptCommand);
    w.u16(v.commands.length).u16(v.types.length);
    v.types.forEach(text);
    for (const command of v.commands) {
      w.u32(command.timeMs).u16(command.typeIndex);
      text(command.argument);
    }
  },
};
