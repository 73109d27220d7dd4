// The payload extensions that an encoder fills in.
import { ByteWriter } from '../../asf/bytes.js';
import { PayloadExtensionGuid } from '../../asf/guids.js';
import type { PayloadExtensionSystem } from '../../asf/objects/stream.js';
import { serializeTimecodeExtension } from '../../asf/payload-extensions.js';
import { parseTimecode, type Timecode } from '../../asf/timecode.js';
import { AsfError } from '../../asf/error.js';
import type { PixelAspect } from '../decode/types.js';

export interface ExtensionValues {
  durationMs: number;
  timecode?: Timecode;
  pixelAspect?: PixelAspect;
}

export function extensionDataOf(
  systems: readonly PayloadExtensionSystem[],
  { durationMs, timecode = { range: 0, value: 0 }, pixelAspect = { x: 1, y: 1 } }: ExtensionValues,
): Uint8Array | undefined {
  if (systems.length === 0) return undefined;
  const w = new ByteWriter();
  for (const { system, dataSize } of systems) {
    if (system === PayloadExtensionGuid.timecode) w.bytes(serializeTimecodeExtension(timecode));
    else if (system === PayloadExtensionGuid.sampleDuration) w.u16(Math.min(0xffff, Math.round(durationMs)));
    else if (system === PayloadExtensionGuid.pixelAspectRatio) w.u8(pixelAspect.x).u8(pixelAspect.y);
    // The content type, in which 0 means progressive.
    else w.bytes(new Uint8Array(dataSize));
  }
  return w.finish();
}

/**
 * Counts SMPTE timecode on from `start`, such as `01:00:00:00`. A semicolon before the frames asks for drop-frame
 * counting, which applies at 29.97 and 59.94 frames a second. Midnight starts a new range.
 */
export function timecodeCounter(start: string, frameRate: number): (timeMs: number) => Timecode {
  const { range = 0, value } = parseTimecode(start);
  // Two digits cannot count faster frames one by one.
  const divisor = Math.ceil(frameRate / 100);
  const perSecond = Math.max(1, Math.round(frameRate / divisor));
  const countedRate = frameRate < 1 ? 1 : frameRate / divisor;
  const dropped = start.includes(';') && perSecond % 30 === 0 && countedRate < perSecond ? perSecond / 15 : 0;
  const field = (shift: number): number => Number(((value >>> shift) & 255).toString(16));
  if (field(24) > 23 || field(0) >= perSecond) {
    throw new AsfError('invalid-timecode', `${start} is not a timecode at ${perSecond} frames a second`);
  }
  const minutes = field(24) * 60 + field(16);
  const first = (minutes * 60 + field(8)) * perSecond + field(0) - dropped * (minutes - Math.floor(minutes / 10));
  const [perMinute, perTenMinutes] = [perSecond * 60 - dropped, perSecond * 600 - dropped * 9];
  return (timeMs) => {
    const count = first + Math.round((timeMs * countedRate) / 1000);
    const frames = count % (perTenMinutes * 144);
    const shortMinutes = Math.max(0, Math.floor(((frames % perTenMinutes) - dropped) / perMinute));
    const label = frames + dropped * (9 * Math.floor(frames / perTenMinutes) + shortMinutes);
    const seconds = Math.floor(label / perSecond);
    const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60, label % perSecond];
    const digits = parts.map((part) => `${part}`.padStart(2, '0')).join('');
    return { range: range + Math.floor(count / (perTenMinutes * 144)), value: parseInt(digits, 16) };
  };
}
