// Import and export of lists and tag tables. Imports only compute; the page decides what becomes an edit.
import { z } from 'zod';
import { exportList, importList } from '../../../core/edit/exchange/lists.js';
import { formatTagTable, parseTagTable } from '../../../core/edit/exchange/tag-table.js';
import { readTextFile } from '../../../core/io/text.js';
import { absolutePath, call } from '../define.js';
import { attributesSchema, contentsSchema } from '../schemas.js';

const encoding = z.string().max(40).optional();
const list = {
  kind: z.enum(['markers', 'scripts']),
  own: contentsSchema.pick({ markers: true, scripts: true }),
  endMs: z.number().optional(),
};

export default {
  importList: call(
    z.object({ ...list, path: absolutePath, replace: z.boolean(), encoding }),
    ({ kind, path, own, ...options }) => importList(kind, path, own, options),
  ),

  exportList: call(
    z.object({ ...list, format: z.enum(['csv', 'txt', 'xml', 'srt', 'vtt']) }),
    ({ kind, own, format, endMs }) => exportList(kind, own, format, endMs),
  ),

  readTagTable: call(z.object({ path: absolutePath, encoding }), (input) => {
    const { text, warning } = readTextFile(input.path, input.encoding);
    return { rows: parseTagTable(text), notes: warning ? [warning] : [] };
  }),

  formatTagTable: call(
    z.array(z.object({ path: z.string(), durationMs: z.number(), attributes: attributesSchema })),
    formatTagTable,
  ),
};
