// Opens the files that are cut, joined and converted.
import { AsfError } from '../asf/error.js';
import type { Sample } from '../asf/sample.js';
import { recoverInterruptedSave } from '../io/journal.js';
import { openFile, type FilePresentation } from '../read/file.js';
import { refuseProtected } from './output.js';
import type { PacketArea } from './salvage/packets.js';
import { SampleSalvager } from './salvage/samples.js';
import { captureStart, endOf, isContinuous, judgeDuration, leadingClocks, StreamClock } from './stream-clock.js';

/** How much of each end of a file is read to find its times, at first and at most. */
const PROBE_BYTES = 256 * 1024;
const LONGEST_PROBE_BYTES = 16 * 1024 * 1024;
const PROBED_SAMPLES = 24;
/** Video may run behind the clock of the sound and the header by less than this. */
export const LONGEST_LAG_MS = 200;

/** @param action completes "cannot be …" */
export async function openSource(path: string, action: string): Promise<FilePresentation> {
  await recoverInterruptedSave(path);
  const file = openFile(path);
  try {
    refuseProtected(file.layout, action);
    return file;
  } catch (error) {
    file.close();
    throw error;
  }
}

export function packetsOf({ source, layout, extent }: FilePresentation): PacketArea {
  const { data, packetsStart, declaredPacketCount } = extent;
  return {
    source,
    layout,
    packetsStart,
    declaredEnd: data && declaredPacketCount ? data.offset + data.size : undefined,
  };
}

export const offsetOfPacket = ({ extent, layout }: FilePresentation, packet: number): number =>
  extent.packetsStart + packet * layout.packetSize;

export interface Ends {
  /** The time that counts as the start: 0, but for a capture, whose clock has run since the broadcast began. */
  startMs: number;
  /** The header's duration where the samples bear it out, else where they end. */
  endMs: number;
  /** Each stream's first few samples, and its last. */
  head: StreamClock[];
  tail: StreamClock[];
}

async function probe(file: FilePresentation, from: number, until: number): Promise<StreamClock[]> {
  const clocks = new Map(file.layout.streams.map((stream) => [stream.number, new StreamClock(stream)]));
  const onSample = (sample: Sample): void => clocks.get(sample.stream)!.add(sample);
  const salvager = new SampleSalvager(packetsOf(file), { from, onSample });
  await salvager.run({}, () => salvager.packets.position > until);
  return [...clocks.values()];
}

/** Reads only the two ends of the file. */
export async function readEnds(file: FilePresentation): Promise<Ends> {
  const { layout, extent, packetCount } = file;
  const widening = async (read: (packets: number) => Promise<StreamClock[]>): Promise<StreamClock[]> => {
    for (let bytes = PROBE_BYTES; ; bytes *= 4) {
      const packets = Math.ceil(bytes / Math.max(1, layout.packetSize));
      const clocks = await read(packets);
      const enough = clocks.every(({ stream, samples }) => !isContinuous(stream) || samples >= PROBED_SAMPLES);
      if (enough || packets >= packetCount || bytes >= LONGEST_PROBE_BYTES) return clocks;
    }
  };
  const head = await widening((packets) => probe(file, extent.packetsStart, offsetOfPacket(file, packets)));
  const tail = await widening((packets) =>
    probe(file, offsetOfPacket(file, Math.max(0, packetCount - packets)), Infinity),
  );
  if (leadingClocks([...head, ...tail]).length === 0)
    throw new AsfError('no-samples', 'it holds no media: not one sample is whole');
  const lastMs = Math.max(0, ...leadingClocks(tail).map((clock) => clock.lastMs));
  const believed =
    !extent.truncated &&
    layout.durationMs >= Math.max(1, lastMs - LONGEST_LAG_MS) &&
    judgeDuration(layout.durationMs, tail) === 'right';
  return {
    startMs: layout.broadcast ? Math.min(captureStart(head), endOf(tail)) : 0,
    endMs: believed ? layout.durationMs : endOf(tail),
    head,
    tail,
  };
}

/** Counts the places where a source is damaged, for the tools that read on through them. */
export class DamageCount {
  places = 0;
  readonly listeners = { onGap: (): void => void this.places++, onLoss: (): void => void (this.places ||= 1) };
}
