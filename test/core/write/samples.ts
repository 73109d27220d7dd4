import { createHash } from 'node:crypto';
import { SampleAssembler } from '../../../core/asf/assembler.js';
import { PacketParser } from '../../../core/asf/packet.js';
import type { Loss, Sample } from '../../../core/asf/sample.js';
import { audioStream, createProfile, scriptStream, videoStream } from '../../../core/profile/streams.js';
import { openFile } from '../../../core/read/file.js';
import type { AsfWriter } from '../../../core/write/writer.js';

/** Everything in a file, in stored order. */
export function readBack(path: string | Uint8Array) {
  using file = openFile(path);
  const samples: Sample[] = [];
  const losses: Loss[] = [];
  const packets: { sendTime: number; earliest: number }[] = [];
  const assembler = new SampleAssembler(file.layout, {
    onSample: (s) => samples.push(s),
    onLoss: (l) => losses.push(l),
  });
  const parser = new PacketParser();
  for (const run of file.runs()) {
    assembler.push(run);
    for (let at = 0; at < run.bytes.length && losses.length === 0; at += file.layout.packetSize) {
      const { sendTime, payloads, payloadCount } = parser.parse(run.bytes, at, file.layout.packetSize);
      packets.push({ sendTime, earliest: Math.min(...payloads.slice(0, payloadCount).map((p) => p.presentationTime)) });
    }
  }
  assembler.end();
  const { header, layout, extent } = file;
  const of = (stream: number) => samples.filter((sample) => sample.stream === stream);
  return { header, layout, extent, samples, losses, packets, of };
}

const digest = (bytes: Uint8Array = new Uint8Array()) => createHash('md5').update(bytes).digest('hex');

/** What must survive a write, stream by stream. */
export function fingerprint(samples: Pick<Sample, 'stream' | 'timeMs' | 'keyFrame' | 'data' | 'extensionData'>[]) {
  return samples
    .toSorted((a, b) => a.stream - b.stream)
    .map((s) => `${s.stream} ${s.timeMs} ${s.keyFrame} ${digest(s.data)} ${digest(s.extensionData)}`);
}

export const talk = createProfile({
  streams: [audioStream(1, { bitrate: 40_000 }), videoStream(2, { bitrate: 200_000 }), scriptStream(3)],
});

/** Its bytes depend on its time. */
export function sampleOf(stream: number, timeMs: number, size: number, keyFrame = true) {
  const data = new Uint8Array(size).map((_, i) => i * 7 + timeMs / 40);
  return { stream, timeMs, keyFrame, data, extensionData: new Uint8Array() };
}

/** Sound and picture for `talk` every 40 ms, with a key frame each second. */
export async function feed(writer: AsfWriter, fromMs: number, toMs: number, streams = [1, 2]) {
  for (let timeMs = Math.ceil(fromMs / 40) * 40; timeMs < toMs; timeMs += 40) {
    for (const stream of streams) {
      await writer.write(sampleOf(stream, timeMs, stream === 1 ? 200 : 1000, stream === 1 || timeMs % 1000 === 0));
    }
  }
}
