// Check, cut and join on 1 GB, beside FFmpeg's stream copy.
import fs from 'node:fs';
import path from 'node:path';
import { asfw, benchFolder, compare, ffmpeg, largeFile, measure, report } from './harness.js';

const MEGABYTES = Number(process.env.ASFW_BENCH_MB ?? 1000);
const [output, list] = ['tools-out.wmv', 'tools-list.txt'].map((name) =>
  path.join(benchFolder, `${process.pid}-${name}`),
);

/** Removing the last output is no part of the next run. */
const fresh = (command) => () => {
  const result = measure(command);
  fs.rmSync(output, { force: true });
  return result;
};

function race(label, ours, peer) {
  const result = compare(fresh(ours), fresh(peer), 3);
  report(`${label}, speed over FFmpeg`, result.peer.seconds / result.ours.seconds, {
    atLeast: 1,
    detail: result.detail,
  });
  report(`${label}, peak memory`, result.ours.megabytes, { atMost: 200, unit: 'MB' });
}

/** Our output is on the disk before it takes its name, and FFmpeg leaves its own in the cache. So both are shown. */
function raceWriting(label, ours, peer) {
  race(`${label}, both flushed`, ours, ['sh', '-c', '"$@" && sync "$0"', output, ...peer]);
  const unflushed = compare(fresh(ours), fresh(peer), 3);
  const ratio = (unflushed.peer.seconds / unflushed.ours.seconds).toPrecision(3);
  console.log(`         ${label}, speed over an FFmpeg that does not flush: ${ratio} × ${unflushed.detail}`);
}

export default function () {
  const [whole, half] = [largeFile(MEGABYTES), largeFile(MEGABYTES / 2)];
  fs.writeFileSync(list, `file '${half}'\nfile '${half}'\n`);
  try {
    race('check', asfw('check', whole), ffmpeg('-i', whole, '-c', 'copy', '-f', 'null', '-'));
    raceWriting(
      'cut',
      asfw('cut', whole, '--from', '10', '-o', output),
      ffmpeg('-ss', '10', '-i', whole, '-c', 'copy', output),
    );
    raceWriting(
      'join',
      asfw('join', half, half, '-o', output),
      ffmpeg('-f', 'concat', '-safe', '0', '-i', list, '-c', 'copy', output),
    );
  } finally {
    for (const file of [output, list]) fs.rmSync(file, { force: true });
  }
}
