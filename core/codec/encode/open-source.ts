import { startsLikeAsf } from '../../asf/header.js';
import { countOf } from '../../asf/units.js';
import { importList } from '../../edit/exchange/lists.js';
import { FileSource } from '../../io/source.js';
import { scriptSample } from '../../write/writer.js';
import { loadAv } from '../av.js';
import { openAsfSource } from './asf-source.js';
import { openForeignSource } from './foreign-source.js';
import { aboutFile, type Warn } from './messages.js';
import type { Source } from './source.js';

const LIST_NAME = /\.(srt|vtt|csv|tsv|txt|xml)$/i;

function openListSource(path: string, warn: Warn): Source {
  const { changes, notes } = importList('scripts', path, { markers: [], scripts: [] }, {});
  const { scripts = [] } = changes;
  for (const note of notes) warn(`${path}: ${note}`);
  return {
    path,
    durationMs: 0,
    tracks: [{ number: 1, type: 'script', description: countOf(scripts.length, 'script command') }],
    contents: async (streamed) => ({
      attributes: [],
      languages: [],
      markers: [],
      scripts: streamed.length > 0 ? [] : scripts,
    }),
    *frames() {},
    samples: () => scripts.map(scriptSample),
    [Symbol.dispose]() {},
  };
}

export async function openSource(path: string, warn: Warn = () => undefined): Promise<Source> {
  const av = await loadAv();
  try {
    using file = new FileSource(path);
    if (startsLikeAsf(file.read(0, 16))) return openAsfSource(av, path);
    return LIST_NAME.test(path) ? openListSource(path, warn) : openForeignSource(av, path);
  } catch (error) {
    throw aboutFile(path, error);
  }
}
