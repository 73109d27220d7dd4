import { formatDuration } from '../../core/asf/time.js';
import { formatBytes } from '../../core/asf/units.js';
import type create from '../../electron/api/codec/create.js';
import { connect } from '../api.js';
import { loadDocuments, openPaths } from '../files/open.js';
import { getDocument } from '../editor/documents.js';
import { enqueueJob, followProgress } from '../jobs/store.js';
import { whileReleased } from '../player/access.js';
import { baseName } from '../ui/paths.js';
import { sentenceOf } from '../ui/toasts.js';

export const createApi = connect<typeof create>('codec/create');

export const MEDIA_EXTENSIONS =
  `wmv wma asf dvr-ms mp4 m4v mov mkv webm avi mpg mpeg ts mts m2ts vob flv 3gp ogv mxf dv gif
  wav mp3 m4a aac flac ogg opus aif aiff ac3 jpg jpeg png bmp webp tif tiff srt vtt csv txt xml`.split(/\s+/);

interface Made {
  durationMs: number;
  size: number;
  warnings: string[];
}

type Steps = AsyncIterable<{ done: false; progress: number } | { done: true; result: Made }>;

const VERBS = ['Encode', 'Render'] as const;

export const isCreation = ({ title }: { title: string }): boolean => VERBS.some((verb) => title.startsWith(`${verb} `));

/** Queues the making of one file. */
export function queueCreation(
  verb: (typeof VERBS)[number],
  output: string,
  start: (signal: AbortSignal) => Steps,
): void {
  void enqueueJob({
    title: `${verb} ${baseName(output)}`,
    async run({ signal, progress }) {
      const work = (): Promise<Made> => followProgress(start(signal), (fraction) => progress(fraction || undefined));
      const { durationMs, size, warnings } = await whileReleased(output, work);
      if (getDocument(output)) await loadDocuments([output], { refresh: true });
      const summary = [`${formatDuration(durationMs)}, ${formatBytes(size)}.`, ...warnings.map(sentenceOf)].join(' ');
      return { summary, action: { label: 'Open', run: () => openPaths([output]) } };
    },
  });
}
