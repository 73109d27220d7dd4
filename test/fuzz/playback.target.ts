import fs from 'node:fs';
import path from 'node:path';
import { measureLevels } from '../../core/codec/preview/analysis.js';
import { describePlayback } from '../../core/codec/preview/describe.js';
import { feed } from '../../core/codec/preview/feed.js';
import { openFile } from '../../core/read/public.js';
import { buildShow } from '../support/show.js';

const box = { width: 64, height: 64 };

/** Damaged formats and samples on their way through the decoders. */
export default {
  seeds: () => [
    buildShow(1),
    fs.readFileSync(path.join(import.meta.dirname, '../../assets/sample.wmv')).subarray(0, 80_000),
  ],
  async run(bytes: Uint8Array) {
    const file = openFile(bytes);
    const { video, sound } = await describePlayback(file);
    const batches: unknown[] = [];
    for await (const batch of feed(file, { video, sound, fromMs: 100, rate: 2, box, sampleRate: 8000 }))
      batches.push(batch);
    for await (const batch of sound ? measureLevels(file, sound) : []) batches.push(batch);
    return batches;
  },
};
