import fs from 'node:fs';
import { findFrame, findTimecode } from '../../core/read/frames.js';
import { indexFile, indexStatus, openFile, parseTimecode } from '../../core/read/public.js';
import { findCleanPoint } from '../../core/read/seek.js';
import { scratchFile } from '../support/files.js';
import { buildShow, VIDEO } from '../support/show.js';

const bare = buildShow(2);

async function trailerOf(kinds) {
  const path = scratchFile('show.asf', bare);
  await indexFile(path, { kinds });
  using file = openFile(path);
  return fs.readFileSync(path).subarray(file.extent.trailing[0].offset);
}

/** The input is what follows sound packets, so every mutation lands in an index. */
export default {
  seeds: () => Promise.all([['time'], ['frame'], ['timecode'], undefined].map(trailerOf)),
  run(bytes: Uint8Array) {
    const file = openFile(Buffer.concat([bare, bytes]));
    const video = file.layout.streams.find((stream) => stream.number === VIDEO)!;
    for (const timeMs of [0, 999, 1500]) {
      const found = findCleanPoint(file, video, timeMs)?.timeMs;
      if (found !== Math.floor(timeMs / 1000) * 1000) throw new Error(`an index led from ${timeMs} ms to ${found} ms`);
    }
    const timeMs = findTimecode(file, video, parseTimecode('01:00:01:05'))?.timeMs;
    if (timeMs !== 1200) throw new Error(`an index led from a timecode to ${timeMs} ms`);
    return [indexStatus(file), findFrame(file, VIDEO, 30)];
  },
};
