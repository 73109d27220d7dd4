// Shared by the benchmarks: inputs, timing beside a peer, and the report.
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { locateOracle } from '../../scripts/lib/oracles.js';
import { root } from '../../scripts/lib/project.js';

/** Inputs are kept here between runs, because they take longer to make than to measure. */
export const benchFolder = process.env.ASFW_BENCH_DIR ?? path.join(os.tmpdir(), 'asfw-bench');
fs.mkdirSync(benchFolder, { recursive: true });

// With this set, every Node process starts by parsing certificates, which has nothing to do with what is measured.
delete process.env.NODE_EXTRA_CA_CERTS;

export const asfw = (...args) => [process.execPath, path.join(root, 'dist/cli/asfw.cjs'), ...args];
export const ffmpeg = (...args) => ['ffmpeg', '-nostdin', '-v', 'error', '-y', ...args];

export function execute([program, ...args]) {
  execFileSync(program, args, { stdio: ['ignore', 'ignore', 'inherit'] });
}

/** The path of a kept input, which `make(path)` creates the first time. */
export function input(name, make) {
  const file = path.join(benchFolder, name);
  if (!fs.existsSync(file)) {
    const partial = path.join(benchFolder, `partial-${process.pid}-${name}`);
    make(partial);
    fs.renameSync(partial, file);
  }
  return file;
}

/** Twenty seconds of 720p WMV 8 at about 4 Mbit/s with WMA sound, written by FFmpeg. */
export function clip() {
  const sources = '-f lavfi -i testsrc2=s=1280x720:r=25:d=20 -f lavfi -i sine=f=440:r=44100:d=20';
  const codecs = '-c:v wmv2 -b:v 4M -g 50 -c:a wmav2 -b:a 128k -ac 2';
  return input('clip.wmv', (file) => execute(ffmpeg(...`${sources} ${codecs}`.split(' '), file)));
}

/** The clip, repeated up to about this size. Treat it as read-only. */
export function largeFile(megabytes) {
  const loops = String(Math.ceil((megabytes * 1e6) / fs.statSync(clip()).size) - 1);
  return input(`${megabytes}mb.wmv`, (file) =>
    execute(ffmpeg('-stream_loop', loops, '-i', clip(), '-c', 'copy', file)),
  );
}

/** Runs a command once for its wall time and peak resident memory. */
export function measure(command) {
  const started = performance.now();
  const options = { stdio: ['ignore', 'ignore', 'pipe'], encoding: 'utf8' };
  const { status, stderr } = spawnSync(locateOracle('time'), ['-f', '%M', ...command], options);
  const seconds = (performance.now() - started) / 1000;
  if (status !== 0) throw new Error(`${command.join(' ')} failed: ${stderr}`);
  return { seconds, megabytes: (Number(stderr.trim().split('\n').at(-1)) * 1024) / 1e6 };
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Runs two measurements in turn, after one warm-up each. Gives median times and the highest memory. */
export function compare(ours, peer, runs = 5) {
  const pairs = Array.from({ length: runs + 1 }, () => [ours(), peer()]).slice(1);
  const summary = (side) => ({
    seconds: median(pairs.map((pair) => pair[side].seconds)),
    megabytes: Math.max(...pairs.map((pair) => pair[side].megabytes)),
  });
  const [a, b] = [summary(0), summary(1)];
  return { ours: a, peer: b, detail: `${a.seconds.toFixed(3)} s against ${b.seconds.toFixed(3)} s` };
}

/** Prints a figure against its target, `{ atLeast }` or `{ atMost }`. A miss makes the run exit with 1. */
export function report(label, value, { atLeast, atMost, unit = '×', detail = '' }) {
  const met = atLeast === undefined ? value <= atMost : value >= atLeast;
  const target = atLeast === undefined ? `at most ${atMost}` : `at least ${atLeast}`;
  console.log(`  ${met ? 'met   ' : 'MISSED'} ${label}: ${Number(value.toPrecision(3))} ${unit} (${target}) ${detail}`);
  if (!met) process.exitCode = 1;
}
