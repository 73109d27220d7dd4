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

export default function () {
  const [whole, half] = [largeFile(MEGABYTES), largeFile(MEGABYTES / 2)];
  fs.writeFileSync(list, `file '${half}'\nfile '${half}'\n`);
  try {
    race('check', asfw('check', whole), ffmpeg('-i', whole, '-c', 'copy', '-f', 'null', '-'));
    race(
      'cut',
      asfw('cut', whole, '--from', '10', '-o', output),
      ffmpeg('-ss', '10', '-i', whole, '-c', 'copy', output),
    );
    race(
      'join',
      asfw('join', half, half, '-o', output),
      ffmpeg('-f', 'concat', '-safe', '0', '-i', list, '-c', 'copy', output),
    );
  } finally {
    for (const file of [output, list]) fs.rmSync(file, { force: true });
  }
}
