import fs from 'node:fs';
import path from 'node:path';
import { collection, mutagenScan, track } from './collection.js';
import { asfw, benchFolder, compare, execute, ffmpeg, largeFile, measure, report } from './harness.js';

function scanning() {
  const folder = collection(10_000);
  const { ours, peer, detail } = compare(
    () => measure(asfw('scan', folder, '--json')),
    () => measure(mutagenScan(folder)),
  );
  report('scan of 10,000 files, speed against mutagen', peer.seconds / ours.seconds, { atLeast: 1.5, detail });
}

function startUp() {
  const { ours, peer, detail } = compare(
    () => measure(asfw('info', track())),
    () => measure([process.execPath, '-e', '0']),
    21,
  );
  report('info, time against node -e 0', ours.seconds / peer.seconds, { atMost: 1.5, detail });
}

function saving() {
  const [file, copy] = ['edited.wmv', 'peer.wmv'].map((name) => path.join(benchFolder, name));
  /** Neither side pays for what the other left unwritten. */
  const settled = (command) => {
    fs.rmSync(copy, { force: true });
    execute(['sync']);
    return measure(command);
  };
  let edits = 0;
  const setComment = (length) => settled(asfw('tag', file, '--set', `Description=${++edits}`.padEnd(length, '.')));
  fs.copyFileSync(largeFile(1000), file);
  try {
    const rewrite = compare(
      // Each comment outgrows the padding that the last rewrite left.
      () => setComment(10_000 * (edits + 1)),
      () => settled(['sh', '-c', 'cp --reflink=never "$0" "$1" && sync', file, copy]),
    );
    const { ours, peer, detail } = rewrite;
    report('edit that rewrites 1 GB, time against cp and sync', ours.seconds / peer.seconds, { atMost: 1.3, detail });
    report('its memory', ours.megabytes, { atMost: 150, unit: 'MB' });

    const fits = compare(
      () => setComment(40),
      () => settled(ffmpeg('-i', file, '-c', 'copy', '-metadata', 'comment=new', copy)),
    );
    const speed = fits.peer.seconds / fits.ours.seconds;
    report('edit within the padding of 1 GB, speed against ffmpeg', speed, { atLeast: 20, detail: fits.detail });
  } finally {
    for (const each of [file, copy]) fs.rmSync(each, { force: true });
  }
}

export default function benchmark() {
  scanning();
  startUp();
  saving();
}
