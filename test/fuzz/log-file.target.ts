import { logFormatter } from '../../core/log/export.js';
import { LogDecoder } from '../../core/log/reader.js';
import { valueIn } from '../../core/log/row.js';
import { LogSummary } from '../../core/log/summary.js';
import { sampleLog } from '../support/logs.js';

const own =
  '#TimeFormat: Local(480)\r\n#Date: 2024-02-01\r\n#Fields: date time cs(User-Agent) x-edge\r\n2024-02-01 10:00:00 "a ""b""" lon\r\n';

export default {
  seeds: () => [
    Buffer.from(sampleLog(3)),
    Buffer.from(sampleLog(2, 47).replace(/#.*\n/g, ''), 'latin1'),
    Buffer.from(own),
    Buffer.from(`\uFEFF${own}`, 'utf16le'),
  ],
  run(bytes: Uint8Array) {
    const [decoder, summary, all] = [new LogDecoder(), new LogSummary(), Buffer.from(bytes)];
    const batches = [all.subarray(0, all.length >> 1), all.subarray(all.length >> 1), undefined].map((chunk) =>
      decoder.push(chunk),
    );
    const rows = batches.flatMap((batch) => batch.rows);
    for (const row of rows) summary.add((field) => valueIn(row, field));
    return [summary.result(), rows.map(logFormatter('csv', batches[2]!.extraFields).line)];
  },
};
