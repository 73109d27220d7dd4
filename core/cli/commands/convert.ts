import fs from 'node:fs';
import path from 'node:path';
import { formatTime } from '../../asf/time.js';
import type { PcmEncoding } from '../../codec/decode/types.js';
import { convertToWav } from '../../codec/decode/wav.js';
import { defineCommand, outputFlags, required, usageError } from '../command.js';
import { streamArgument, terminalProgress, warnOfLosses } from '../reading.js';
import { forEachFile, print, stopSignal } from '../terminal.js';

const ENCODINGS = new Map<string | undefined, PcmEncoding | undefined>([
  [undefined, undefined],
  ['16', 's16'],
  ['24', 's24'],
  ['32', 's32'],
  ['float', 'f32'],
]);

export default defineCommand({
  summary: 'Decodes the sound into a .wav file',
  operands: 'FILE...',
  flags: {
    ...outputFlags,
    output: { ...outputFlags.output, help: 'the file to write, or a folder for several' },
    stream: { value: 'N', help: 'the audio stream, where there are several' },
    language: { value: 'TAG', help: 'the language, such as de or en-us' },
    bits: { value: 'BITS', help: '16, 24, 32 or float; default: as many as the file has' },
  },
  run(inputs, flags) {
    const output = required(flags.output, '-o');
    const intoFolder = fs.statSync(output, { throwIfNoEntry: false })?.isDirectory();
    if (!intoFolder && inputs.length > 1) throw usageError('with several files, -o must name a folder');
    if (!intoFolder && path.extname(output).toLowerCase() !== '.wav') throw usageError('-o must end in .wav');
    if (!ENCODINGS.has(flags.bits)) throw usageError('--bits must be 16, 24, 32 or float');
    const { language, force } = flags;
    const options = { stream: streamArgument(flags.stream), encoding: ENCODINGS.get(flags.bits), language, force };
    const signal = stopSignal();
    return forEachFile(inputs, async (input) => {
      const target = intoFolder ? path.join(output, `${path.parse(input).name}.wav`) : output;
      const { losses, durationMs } = await convertToWav(input, target, {
        ...options,
        ...terminalProgress(input, signal),
      });
      warnOfLosses(input, losses);
      print(`${target}: ${formatTime(durationMs)}`);
    });
  },
});
