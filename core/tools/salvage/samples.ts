// The one way in which the tools read samples: in stored order, and on through any damage.
import { SampleAssembler, type AssemblerOptions } from '../../asf/assembler.js';
import type { PacketParser } from '../../asf/packet.js';
import type { Loss, Sample } from '../../asf/sample.js';
import { Pace, type LongWorkOptions } from '../../read/scan.js';
import { PacketWalker, type Gap, type PacketArea } from './packets.js';

export interface SalvageOptions extends Pick<AssemblerOptions, 'streams'> {
  /** With it, each sample's `data` is valid during `onSample`; without, it is empty. */
  withData?: boolean;
  /** The offset to start at. Default: the first packet. */
  from?: number;
  onSample(sample: Sample): void;
  /** A sample of which only a part is there. */
  onLoss?(loss: Loss): void;
  onGap?(gap: Gap): void;
  onPacket?(packet: PacketParser): void;
}

export class SampleSalvager {
  readonly packets: PacketWalker;
  /** Of the last whole packet. */
  sendTimeMs = 0;
  private readonly assembler: SampleAssembler;

  constructor(
    private readonly area: PacketArea,
    private readonly options: SalvageOptions,
  ) {
    const { streams, withData, onSample, onLoss, onGap, onPacket } = options;
    const assembler = (this.assembler = new SampleAssembler(area.layout, {
      streams,
      data: withData ? 'borrowed' : 'none',
      onSample,
      onLoss: (loss) => loss.stream !== undefined && onLoss?.(loss),
    }));
    let number = 0;
    const packet = (bytes: Uint8Array, parsed?: PacketParser): void => {
      if (!parsed) return assembler.pushPacket(bytes, 0, number++);
      this.sendTimeMs = parsed.sendTime;
      onPacket?.(parsed);
      assembler.pushParsed(parsed, bytes, number++);
    };
    const gap = (found: Gap): void => {
      // A skipped number tells the assembler that something may be missing.
      number++;
      onGap?.(found);
    };
    this.packets = new PacketWalker(area, { packet, gap }, options.from);
  }

  /**
   * Reads to the end of the packets.
   * @param between is awaited about every megabyte, and stops the reading by giving true
   * @param expectedEnd the offset that counts as all done, for progress
   */
  async run(
    work: LongWorkOptions,
    between?: () => Promise<boolean | void> | boolean,
    expectedEnd = this.area.source.size,
  ): Promise<void> {
    const { from = 0 } = this.options;
    const pace = new Pace(work);
    await using window = this.packets.window;
    for (const offset of this.packets.walk()) {
      if (between && (await between())) return;
      await window.advance(offset);
      if (pace.due) await pace.breathe((offset - from) / Math.max(1, expectedEnd - from));
    }
    this.assembler.end();
  }
}
