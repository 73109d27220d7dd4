import type { Layout } from '../../asf/layout.js';
import type { Payload } from '../../asf/packet.js';
import type { StreamLevel } from '../../profile/selection.js';
import { compactPacket, inspectPacket, payloadsOf } from './rewrite.js';

/** By the number that the protocols give each level. */
export const STREAM_LEVELS: readonly StreamLevel[] = ['all', 'key-frames', 'off'];

export interface FilteredPacket {
  /** Undefined when nothing in the packet is wanted. */
  bytes?: Uint8Array;
  /** Undefined when the packet is damaged. */
  sendTime?: number;
  keyFrame: boolean;
}

interface StreamState {
  level: StreamLevel;
  /** Only video has objects that depend on earlier ones. */
  hasDeltaFrames: boolean;
  /** Nothing was left out since the last key frame. */
  inStep: boolean;
  /** The object under way is being passed on. */
  passing: boolean;
  afterGap: boolean;
  objectNumber: number;
  nextOffset: number;
}

const NO_CLEAN_POINTS_FLAG = 4;

/** Takes payloads out of packets, so that only whole objects remain and video only resumes at a key frame. */
export class PacketFilter {
  private readonly streams = new Map<number, StreamState>();

  /** @param midStream the first packet is not the start of the content, nor a continuation of what was sent before */
  constructor(
    layout: Layout,
    midStream: boolean,
    private readonly dropPadding = false,
  ) {
    for (const { number, type, extended } of layout.streams) {
      const hasDeltaFrames = type === 'video' && !((extended?.flags ?? 0) & NO_CLEAN_POINTS_FLAG);
      const position = { afterGap: false, objectNumber: 0, nextOffset: 0 };
      this.streams.set(number, { level: 'all', hasDeltaFrames, inStep: !midStream, passing: !midStream, ...position });
    }
  }

  /** Takes effect at each stream's next object. */
  setLevels(levels: ReadonlyMap<number, StreamLevel>): void {
    for (const [number, state] of this.streams) {
      state.level = levels.get(number) ?? 'off';
      if (state.level === 'off' && state.nextOffset === 0) state.passing = false;
    }
  }

  /** Packets are missing here. Each stream that turns out to have lost something waits for a key frame. */
  noteGap(): void {
    for (const state of this.streams.values()) state.afterGap = true;
  }

  apply(packet: Uint8Array): FilteredPacket {
    const parsed = inspectPacket(packet);
    if (!parsed) return { bytes: packet, keyFrame: false };
    const kept = payloadsOf(parsed).filter((payload) => this.admits(payload));
    const result = { sendTime: parsed.sendTime, keyFrame: kept.some((payload) => payload.keyFrame) };
    if (kept.length === 0 && parsed.payloadCount > 0) return result;
    // Captures of streams have padding that no field declares.
    const last = kept.at(-1);
    const padded = !last || last.dataStart + last.dataLength < packet.length;
    const rewrite = kept.length < parsed.payloadCount || (this.dropPadding && padded);
    return { ...result, bytes: rewrite ? compactPacket(packet, parsed, kept) : packet };
  }

  private admits(payload: Payload): boolean {
    const state = this.streams.get(payload.stream);
    if (!state) return true;
    const starts = payload.objectOffset === 0;
    if (state.afterGap) {
      const objectsOn = (payload.objectNumber - state.objectNumber) & 0xff;
      if (payload.objectOffset !== state.nextOffset || objectsOn !== (starts ? 1 : 0))
        state.inStep = state.passing = false;
      state.afterGap = false;
    }
    if (starts) {
      const key = payload.keyFrame || !state.hasDeltaFrames;
      state.passing = state.level === 'all' ? key || state.inStep : state.level === 'key-frames' && key;
      state.inStep = state.passing;
    }
    const end = payload.objectOffset + payload.dataLength;
    state.objectNumber = payload.objectNumber;
    state.nextOffset = end < payload.objectSize ? end : 0;
    return state.passing;
  }
}
