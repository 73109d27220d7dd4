// Ten times the usual input beside the usual one. Needs some 35 GB of disk.
import fs from 'node:fs';
import path from 'node:path';
import { collection } from './collection.js';
import { asfw, benchFolder, compare, execute, largeFile, measure, report } from './harness.js';
import { lecture, zoomAndPan } from './timeline.js';

/** Ten times the input may take ten times as long, and runs differ by a fifth. */
const LINEAR = 12;
const MEMORY_MB = 200;
const [output, edited, list] = ['out.wmv', 'edited.wmv', 'markers.txt'].map((name) =>
  path.join(benchFolder, `scale-${name}`),
);

function grow(label, usual, tenfold, run) {
  const { ours, peer, detail } = compare(
    () => run(tenfold),
    () => run(usual),
    3,
  );
  report(`${label}, time against a tenth of it`, ours.seconds / peer.seconds, { atMost: LINEAR, detail });
  report('its memory', ours.megabytes, {
    atMost: MEMORY_MB,
    unit: 'MB',
    detail: `against ${peer.megabytes.toFixed(0)} MB`,
  });
}

function writing(...args) {
  fs.rmSync(output, { force: true });
  execute(['sync']);
  return measure(asfw(...args, '-o', output));
}

function largeFiles() {
  const sizes = [largeFile(1000), largeFile(10_000)];
  grow('samples of 10 GB', ...sizes, (file) => measure(asfw('samples', file)));
  grow('check of 10 GB', ...sizes, (file) => measure(asfw('check', file)));
  grow('a frame of 10 GB', ...sizes, (file) =>
    measure(asfw('frame', file, '--at', '30:00', '-o', `${output}.png`, '--force')),
  );
  grow('cut of 10 GB', ...sizes, (file) => writing('cut', file, '--from', '10'));
  grow('an edit that rewrites 10 GB', ...sizes, (file) => {
    // With its other name left behind, the input stays as it is.
    fs.rmSync(output, { force: true });
    fs.linkSync(file, output);
    return measure(asfw('tag', output, '--break-links', '--set', 'Description='.padEnd(20_000, '.')));
  });
}

function markers() {
  grow('import of 10,000 markers', 1000, 10_000, (count) => {
    fs.writeFileSync(list, Array.from({ length: count }, (_, i) => `${(i * 1e7) / count}ms Chapter ${i}\n`).join(''));
    fs.copyFileSync(lecture(180, 0), edited);
    return measure(asfw('marker', 'import', edited, list));
  });
  const files = [lecture(180, 1000), lecture(180, 10_000)];
  grow('info with 10,000 markers', ...files, (file) => measure(asfw('info', file)));
  grow('cut with 10,000 markers', ...files, (file) => writing('cut', file, '--from', '10'));
  return files;
}

export default async function () {
  try {
    largeFiles();
    grow('scan of 100,000 files', collection(10_000), collection(100_000), (folder) =>
      measure(asfw('scan', folder, '--json')),
    );
    const [usual, tenfold] = markers();
    const [few, many] = [await zoomAndPan(usual), await zoomAndPan(tenfold)];
    report('a timeline frame with 10,000 markers, work against a tenth of them', many / few, {
      atMost: LINEAR,
      detail: `${many.toFixed(1)} ms against ${few.toFixed(1)} ms`,
    });
  } finally {
    for (const file of [output, `${output}.png`, edited, list]) fs.rmSync(file, { force: true });
  }
}
