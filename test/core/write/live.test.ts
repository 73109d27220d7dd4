import { describe, expect, it } from 'vitest';
import { SampleAssembler } from '../../../core/asf/assembler.js';
import type { Sample } from '../../../core/asf/sample.js';
import { AsfWriter, liveSink } from '../../../core/write/public.js';
import { feed, talk } from './samples.js';

async function start(options?) {
  const sink = liveSink(options);
  const writer = new AsfWriter(talk, { sinks: [sink] });
  await writer.begin();
  return { writer, live: await sink.presentation };
}

async function watch(live, runs = live.packets()) {
  const samples: Sample[] = [];
  const assembler = new SampleAssembler(live.layout, { onSample: (sample) => samples.push(sample) });
  for await (const run of runs) assembler.push(run);
  return samples;
}

describe('a live sink', () => {
  it('gives an early reader everything, and a late one the latest key frame on', async () => {
    const { writer, live } = await start();
    expect(live).toMatchObject({ live: true, seekable: false, layout: { broadcast: true } });
    const early = watch(live);
    await feed(writer, 0, 2600);
    await writer.flush();
    const late = watch(live);
    await feed(writer, 2600, 4000);
    await writer.end();
    expect(await early).toHaveLength(200);
    const pictures = (await late).filter((sample) => sample.stream === 2);
    expect(pictures.find((sample) => sample.keyFrame)!.timeMs).toBe(2000);
    expect(pictures[0].timeMs).toBeGreaterThan(1700);
  });

  it('lets a stalled reader skip ahead instead of holding the writer', async () => {
    const { writer, live } = await start({ backlogBytes: 50_000 });
    const runs = live.packets();
    const first = runs.next();
    await feed(writer, 0, 20_000);
    await writer.end();
    expect((await first).value.firstPacket).toBe(0);
    const rest = await watch(live, runs);
    expect(rest.find((sample) => sample.stream === 2 && sample.keyFrame)!.timeMs).toBe(19_000);
  });

  it('stops a waiting reader on its signal, and tells the others why the writer stopped', async () => {
    const { writer, live } = await start();
    const controller = new AbortController();
    const [leaving, staying] = [watch(live, live.packets({ signal: controller.signal })), watch(live)];
    controller.abort();
    await expect(leaving).rejects.toMatchObject({ name: 'AbortError' });
    await Promise.all([expect(staying).rejects.toThrow('camera lost'), writer.abort(new Error('camera lost'))]);
  });
});
