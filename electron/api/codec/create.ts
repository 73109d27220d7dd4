// Encoding and slideshows.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { z } from 'zod';
import { loadAv } from '../../../core/codec/av.js';
import { encode } from '../../../core/codec/encode/encode.js';
import { probeSource } from '../../../core/codec/encode/probe.js';
import { loadPhoto } from '../../../core/codec/video-image/photo.js';
import { previewSound } from '../../../core/codec/video-image/preview-sound.js';
import { renderSlideshow } from '../../../core/codec/video-image/render.js';
import { slideshowSchema } from '../../../core/codec/video-image/schema.js';
import { openFile } from '../../../core/read/file.js';
import { summarizeSamples } from '../../../core/read/summary.js';
import { absolutePath, call, noInput, onShutdown, stream, withProgress } from '../define.js';
import { encodeJobSchema } from '../encode-job.js';

const destination = { output: absolutePath, force: z.boolean() };
const trialFolders: string[] = [];

function discardTrials(): void {
  for (const folder of trialFolders.splice(0)) fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}

onShutdown(discardTrials);

export default {
  probe: call(absolutePath, probeSource),

  encode: stream(encodeJobSchema.extend(destination), ({ files, profile, output, ...options }, { signal }) =>
    withProgress(async (onProgress: (fraction: number) => void) => {
      const { durationMs, warnings } = await encode(files, profile, output, { ...options, signal, onProgress });
      return { durationMs, warnings, size: fs.statSync(output).size };
    }),
  ),

  /** Encodes into a temporary file, which lasts until `discardTrials`, and measures it. */
  trial: stream(encodeJobSchema, ({ files, profile, ...options }, { signal }) =>
    withProgress(async (onProgress: (fraction: number) => void) => {
      trialFolders.push(fs.mkdtempSync(path.join(os.tmpdir(), 'asfw-trial-')));
      const output = path.join(trialFolders.at(-1)!, 'Test encode.asf');
      const { durationMs, warnings } = await encode(files, profile, output, { ...options, signal, onProgress });
      using file = openFile(output);
      const streams = (await summarizeSamples(file)).streams.map(({ number, samples, bytes }) => ({
        number,
        samples,
        bytes,
      }));
      return { output, durationMs, warnings, streams, size: fs.statSync(output).size };
    }),
  ),

  discardTrials: call(noInput, discardTrials),

  photo: call(z.object({ path: absolutePath, side: z.int().min(16).max(2048) }), async ({ path: file, side }) => {
    const { width, height, pixels } = loadPhoto(await loadAv(), file, { width: side, height: side });
    return { width, height, rgba: new Uint8Array(pixels.buffer) };
  }),

  sound: call(absolutePath, (file, { signal }) => previewSound(file, signal)),

  renderSlideshow: stream(
    z.object({ show: slideshowSchema, quality: z.int(), ...destination }),
    ({ show, output, ...options }, { signal }) =>
      withProgress(async (onProgress: (fraction: number) => void) => {
        const { durationMs, warnings } = await renderSlideshow(show, output, { ...options, signal, onProgress });
        return { durationMs, warnings, size: fs.statSync(output).size };
      }),
  ),
};
