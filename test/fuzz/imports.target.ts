import { AsfError } from '../../core/asf/error.js';
import { applyTagRow } from '../../core/edit/exchange/tag-cells.js';
import { formatTagTable, parseTagTable } from '../../core/edit/exchange/tag-table.js';
import * as edit from '../../core/edit/public.js';
import { decodeText } from '../../core/io/text.js';
import { TAGS } from '../support/tagged.js';

const markers = [0, 61_500, 3_725_000].map((timeMs, i) => ({ timeMs, name: `Part ${i}, "größer" <b>` }));
const scripts = markers.map(({ timeMs, name }) => ({ timeMs, type: 'CAPTION', argument: name }));

const READERS = [
  (text: string) => edit.mergeMarkers(markers, edit.parseMarkerList(text)),
  (text: string) => edit.mergeScripts(scripts, edit.parseScriptList(text)),
  (text: string) => parseTagTable(text).map((row) => applyTagRow(TAGS, row)),
];

export default {
  seeds: () =>
    [
      ...(['csv', 'txt', 'xml'] as const).map((format) => edit.formatMarkerList(markers, format)),
      ...(['csv', 'txt', 'xml', 'srt', 'vtt'] as const).map((format) => edit.formatScriptList(scripts, format)),
      formatTagTable([{ path: 'a.wma', attributes: TAGS }]),
    ].flatMap((text) => [Buffer.from(text), Buffer.from(text, 'utf16le')]),
  run(bytes: Uint8Array) {
    const { text } = decodeText(bytes);
    for (const read of READERS) {
      try {
        read(text);
      } catch (error) {
        if (!(error instanceof AsfError)) throw error;
      }
    }
  },
};
