import { SampleAssembler } from '../asf/assembler.js';
import type { Loss } from '../asf/sample.js';
import { FilePresentation } from '../read/file.js';
import type { Presentation } from '../read/presentation.js';
import { Pace } from '../read/scan.js';
import type { WriterSink } from './sink.js';
import { AsfWriter, type WriterOptions } from './writer.js';

export interface RemuxOptions extends Omit<WriterOptions, 'sinks'> {
  signal?: AbortSignal;
  /** Hears of samples that the source has lost. */
  onLoss?: (loss: Loss) => void;
}

/** Copies every sample and header object of a presentation into new packets. */
export async function remux(
  source: Presentation,
  sinks: readonly WriterSink[],
  options: RemuxOptions = {},
): Promise<void> {
  const { signal, onLoss } = options;
  // The source is interleaved already.
  await using writer = new AsfWriter(source.header, { syncToleranceMs: 0, ...options, sinks });
  let lost = false;
  const assembler = new SampleAssembler(source.layout, {
    data: 'borrowed',
    onSample: (sample) => writer.push(sample),
    onLoss(loss) {
      lost = true;
      onLoss?.(loss);
    },
  });
  // Bytes that this thread has read itself are still in its cache when they are copied.
  const runs = source instanceof FilePresentation ? source.runs() : source.packets({ reuseBuffers: true, signal });
  const pace = new Pace({ signal });
  for await (const run of runs) {
    assembler.push(run);
    await writer.drain();
    if (pace.due) await pace.breathe(0);
  }
  assembler.end();
  const { durationMs, properties } = source.layout;
  const whole = !lost && durationMs > 0 && source.packetCount === Number(properties.packetCount);
  await writer.end({ durationMs: whole ? durationMs : undefined });
}
