// The little that header editing needs to know about packets.
import { AsfError } from '../asf/error.js';
import type { ByteSource, Extent } from '../asf/extent.js';
import type { Layout } from '../asf/layout.js';
import { PacketParser } from '../asf/packet.js';
import type { PacketLocator } from './event-store.js';

/** How many damaged packets in a row are stepped over. */
const DAMAGE_LOOKBACK = 16;

interface PacketTimes {
  packet: number;
  sendTimeMs: number;
  /** The latest presentation time in it, without preroll. */
  latestMs: number;
  durationMs: number;
}

/** Reads the nearest sound packet at or before a number. */
function packetReader(source: ByteSource, extent: Extent, layout: Layout): (packet: number) => PacketTimes | undefined {
  const parser = new PacketParser();
  const { packetSize, prerollMs } = layout;
  return (wanted) => {
    for (let packet = wanted; packet >= Math.max(0, wanted - DAMAGE_LOOKBACK); packet--) {
      try {
        parser.parse(source.read(extent.packetsStart + packet * packetSize, packetSize), 0, packetSize);
      } catch (error) {
        if (error instanceof AsfError && error.code === 'damaged-packet') continue;
        throw error;
      }
      const times = parser.payloads
        .slice(0, parser.payloadCount)
        .map((payload) => payload.presentationTime - prerollMs);
      return { packet, sendTimeMs: parser.sendTime, latestMs: Math.max(0, ...times), durationMs: parser.duration };
    }
    return undefined;
  };
}

/** Bisects to the last packet that was sent by a time and holds nothing later than it. */
export function packetLocator(source: ByteSource, extent: Extent, layout: Layout): PacketLocator {
  const read = packetReader(source, extent, layout);
  return (timeMs) => {
    let best = extent.packetCount > 0 ? read(0) : undefined;
    for (let [low, high] = [1, extent.packetCount - 1]; low <= high;) {
      const middle = Math.floor((low + high) / 2);
      const found = read(middle);
      if (found && found.sendTimeMs <= timeMs && found.latestMs <= timeMs) [best, low] = [found, middle + 1];
      else high = middle - 1;
    }
    return { offset: (best?.packet ?? 0) * layout.packetSize, sendTimeMs: best?.sendTimeMs ?? 0 };
  };
}

/** About when the packets that are really there end; 0 when there are none. */
export function estimateEndMs(source: ByteSource, extent: Extent, layout: Layout): number {
  const last = packetReader(source, extent, layout)(extent.packetCount - 1);
  return last ? Math.max(last.latestMs, last.sendTimeMs + last.durationMs) : 0;
}
