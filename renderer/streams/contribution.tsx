import { AudioLines, Binary, Film, Image, ScrollText, type LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Exclusion, StreamType } from '../../core/asf/layout.js';
import type { StreamSummary } from '../../core/edit/info.js';
import { showStreamFormat } from '../../core/edit/wording.js';
import { contributed, type Contribution, type DocumentProps } from '../app/contributions.js';

const ICONS: Partial<Record<StreamType, LucideIcon>> = {
  audio: AudioLines,
  video: Film,
  script: ScrollText,
  image: Image,
};
const EXCLUSIONS: Record<Exclusion['kind'], string> = {
  language: 'by language',
  bitrate: 'by bit rate',
  presentation: 'by presentation',
  unknown: 'by the player',
};

function StreamCard({ stream }: { stream: StreamSummary }): ReactNode {
  const { number, type, codec, codecId, language, name, hidden, encrypted } = stream;
  const Icon = ICONS[type] ?? Binary;
  return (
    <section className="card field" aria-label={`Stream ${number}`}>
      <div className="row">
        <Icon size={15} className="muted" aria-hidden />
        <strong className="spacer">{codec}</strong>
        {hidden && (
          <span className="badge" title="Declared where players older than version 9 do not look">
            hidden
          </span>
        )}
        {encrypted && <span className="badge">encrypted</span>}
      </div>
      <p>{showStreamFormat(stream)}</p>
      <p className="muted">{[`Stream ${number}`, type, codecId, language, name].filter(Boolean).join(' · ')}</p>
    </section>
  );
}

function StreamsTab({ document }: DocumentProps): ReactNode {
  return (
    <div className="scroll padded stack" tabIndex={0} role="group" aria-label="Streams">
      {document.streams.map((stream) => (
        <StreamCard key={stream.number} stream={stream} />
      ))}
      {document.exclusions.map(({ kind, records }, i) => (
        <p key={i} className="muted">
          One of streams {records.map((record) => record.join(' + ')).join(', ')} plays at a time, chosen{' '}
          {EXCLUSIONS[kind]}.
        </p>
      ))}
      {contributed('streamPanels').map((Panel, i) => (
        <Panel key={i} document={document} />
      ))}
    </div>
  );
}

export default {
  inspectorTabs: [{ id: 'streams', label: 'Streams', order: 40, component: StreamsTab }],
} satisfies Contribution;
