import { formatTime } from '../../asf/time.js';
import type { DecodeSummary } from '../../codec/decode/summary.js';
import { openFile } from '../../read/file.js';
import { summarizeSamples } from '../../read/summary.js';
import { defineCommand, jsonFlag } from '../command.js';
import { terminalProgress, warnOfLosses } from '../reading.js';
import { forEachFile, printJson, printTable, reportFailure } from '../terminal.js';

function printSummary({ streams }: DecodeSummary, decoded: boolean): void {
  const time = (timeMs: number | null): string => (timeMs === null ? '-' : formatTime(timeMs));
  const heading = [
    'Stream',
    'Type',
    'Samples',
    'Key',
    'Bytes',
    'First',
    'Last',
    ...(decoded ? ['Decoded'] : []),
    'Codec',
  ];
  const rows = streams.map((stream) => [
    ...[stream.number, stream.type, stream.samples, stream.keyFrames, stream.bytes].map(String),
    ...[stream.firstTimeMs, stream.lastTimeMs].map(time),
    ...(decoded ? [String(stream.decodedFrames ?? '-')] : []),
    stream.codec,
  ]);
  printTable([heading, ...rows], '');
}

export default defineCommand({
  summary: 'Reads every compressed sample and sums them up',
  operands: 'FILE',
  flags: { decode: { help: 'also decode the sound and pictures, and count their frames' }, ...jsonFlag },
  run: (paths, flags) =>
    forEachFile(paths, async (path) => {
      using file = openFile(path);
      const summarize = flags.decode
        ? (await import('../../codec/decode/summary.js')).summarizeDecoding
        : summarizeSamples;
      const summary: DecodeSummary = await summarize(file, terminalProgress('Reading'));
      warnOfLosses(path, summary.losses, summary.lossCount);
      if (flags.json) printJson(summary);
      else printSummary(summary, flags.decode);
      for (const { problem } of summary.streams) if (problem) reportFailure(problem, path);
    }),
});
