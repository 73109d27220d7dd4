// Files for the tools' tests, and ways to damage them.
import fs from 'node:fs';
import path from 'node:path';
import { PacketParser } from '../../../core/asf/packet.js';
import { writeContents } from '../../../core/edit/contents.js';
import { openFile } from '../../../core/read/file.js';
import { repairFile } from '../../../core/tools/repair.js';
import { scratch, scratchFile } from '../../support/files.js';
import { ffmpeg } from '../../support/programs.js';
import { withHeader } from '../../support/tagged.js';
import { fingerprint, readBack } from '../write/samples.js';

export const outPath = (name = 'out.wmv') => path.join(scratch(), name);
export const samplesOf = (file: string | Uint8Array) => fingerprint(readBack(file).samples);
export const codesOf = ({ findings }) => findings.map(({ code, severity }) => `${severity} ${code}`);

/** With true figures and indexes. */
export async function finished(bytes: Uint8Array) {
  const file = outPath();
  await repairFile(scratchFile('raw.wmv', bytes), file);
  return fs.readFileSync(file);
}

export const edited = (bytes: Uint8Array, contents) => withHeader(bytes, (header) => writeContents(header, contents));

/** WMV 8 and WMA by FFmpeg: a key frame each second, and a flash with a beep in the middle of each second. */
export function encodeClip(seconds: number, extra: string[] = []) {
  const file = outPath('clip.wmv');
  const flash = `color=black:s=64x48:r=25:d=${seconds},drawbox=c=white:t=fill:enable='between(mod(t,1),0.47,0.7)'`;
  const beep = `aevalsrc='0.8*sin(2*PI*880*t)*between(mod(t,1),0.48,0.7)':s=44100:d=${seconds}`;
  const codecs = '-c:v wmv2 -g 25 -sc_threshold 1000000000 -c:a wmav2 -b:a 64k'.split(' ');
  ffmpeg(['-f', 'lavfi', '-i', flash, '-f', 'lavfi', '-i', beep, ...codecs, ...extra, file]);
  return file;
}

export interface Damage {
  kind: 'cut-off' | 'zeroed' | 'noise' | 'inserted' | 'removed';
  at: number;
  length: number;
}

export function seededRandom(seed: number) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

export function damaged(bytes: Uint8Array, { kind, at, length }: Damage) {
  const random = seededRandom(at);
  const filler = Uint8Array.from({ length }, () => (kind === 'zeroed' ? 0 : random() * 256));
  if (kind === 'cut-off') return bytes.slice(0, at);
  const rest = bytes.subarray(kind === 'inserted' ? at : at + length);
  return Buffer.concat([bytes.subarray(0, at), ...(kind === 'removed' ? [] : [filler]), rest]);
}

/** Gives the fingerprints of the samples of which a damage touches no payload, neither its fields nor its data. */
export function survivorsOf(bytes: Uint8Array) {
  using file = openFile(bytes);
  const { packetSize } = file.layout;
  const parser = new PacketParser();
  const spans = new Map<number, [number, number][][]>();
  for (let packet = 0; packet < file.packetCount; packet++) {
    parser.parse(bytes, file.extent.packetsStart + packet * packetSize, packetSize);
    for (const { stream, start, dataStart, dataLength, compressed, objectOffset } of parser.payloads.slice(
      0,
      parser.payloadCount,
    )) {
      const own = spans.get(stream) ?? spans.set(stream, []).get(stream)!;
      const span: [number, number] = [start, dataStart + dataLength];
      if (compressed) for (let at = dataStart; at < span[1]; at += 1 + bytes[at]) own.push([span]);
      else if (objectOffset === 0) own.push([span]);
      else own.at(-1)?.push(span);
    }
  }
  const samples = readBack(bytes).samples.map((sample) => ({
    print: fingerprint([sample])[0],
    spans: spans.get(sample.stream)!.shift()!,
  }));
  return ({ kind, at, length }: Damage) => {
    const end = kind === 'cut-off' ? Infinity : kind === 'inserted' ? at : at + length;
    return samples
      .filter(({ spans }) => spans.every(([from, to]) => to <= at || from >= end))
      .map(({ print }) => print);
  };
}

/** Damage among the packets, the same for each seed. */
export function* seededDamage(bytes: Uint8Array, seed: number, rounds: number): Generator<Damage> {
  using file = openFile(bytes);
  const [random, { packetSize }] = [seededRandom(seed), file.layout];
  const size = file.packetCount * packetSize;
  for (let round = 0; round < rounds; round++) {
    for (const kind of ['cut-off', 'zeroed', 'noise', 'inserted', 'removed'] as const) {
      const at = Math.floor(size * (kind === 'cut-off' ? 0.4 + 0.6 * random() : random()));
      const length = Math.min(size - at, 1 + Math.floor(Math.min(size / 4, 3 * packetSize) * random() ** 2));
      yield { kind, at: file.extent.packetsStart + at, length };
    }
  }
}
