// A small generated programme whose every picture and sound sample says when it is.
import { PayloadExtensionGuid } from '../../core/asf/guids.js';
import { parseTimecode } from '../../core/asf/timecode.js';
import { serializeTimecodeExtension } from '../../core/asf/payload-extensions.js';
import { buildFile, packetize, scriptData, type FileSpec, type PayloadSpec } from './packets.js';

export const [AUDIO, VIDEO, SCRIPT] = [1, 2, 3];

/** Counts from 01:00:00:00 at 25 a second; from frame 150 on, range 1 starts again from 00:30:00:00. */
function timecodeOf(frame: number) {
  const [range, start, count] = frame < 150 ? [0, '01:00', frame] : [1, '00:30', frame - 150];
  return { range, value: parseTimecode(`${start}:${Math.floor(count / 25) % 60}:${count % 25}`).value };
}

/**
 * 25 frames a second with a key frame each second, each filled with its number; PCM whose values count up, in samples
 * of 100 ms that are stored 300 ms early; and a caption in a script stream at 1.5 s, 3.5 s and so on.
 */
export function showSamples(seconds = 10) {
  const video = Array.from({ length: seconds * 25 }, (_, frame) => ({
    stream: VIDEO,
    timeMs: frame * 40,
    keyFrame: frame % 25 === 0,
    data: new Uint8Array(96).fill(frame),
    extensionData: serializeTimecodeExtension(timecodeOf(frame)),
  }));
  const audio = Array.from({ length: seconds * 10 }, (_, i) => ({
    stream: AUDIO,
    timeMs: i * 100,
    data: new Uint8Array(Int16Array.from({ length: 800 }, (_, k) => i * 800 + k).buffer),
  }));
  const script = Array.from({ length: seconds >> 1 }, (_, i) => ({
    stream: SCRIPT,
    timeMs: 1500 + i * 2000,
    keyFrame: true,
    data: scriptData('caption', `line ${i}`),
  }));
  const sent = (sample: PayloadSpec) => sample.timeMs - (sample.stream === VIDEO ? 0 : 300);
  return [...video, ...audio, ...script].sort((a, b) => sent(a) - sent(b));
}

export function showSpec(seconds = 10): FileSpec {
  const extensions = [{ system: PayloadExtensionGuid.timecode, dataSize: 14 }];
  return {
    durationMs: seconds * 1000,
    streams: [
      { number: AUDIO, type: 'audio' },
      { number: VIDEO, type: 'video', frameMs: 40, extensions },
      { number: SCRIPT, type: 'script' },
    ],
    markers: [6500, 2020],
    scripts: [
      [4000, 'TEXT', 'second'],
      [500, 'TEXT', 'first'],
    ],
  };
}

export function buildShow(seconds = 10, changes: Partial<FileSpec> = {}) {
  return buildFile({ ...showSpec(seconds), ...changes }, packetize(showSamples(seconds)));
}
