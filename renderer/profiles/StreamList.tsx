import {
  AudioLines,
  Binary,
  ChevronDown,
  ChevronRight,
  CircleAlert,
  CopyMinus,
  Film,
  Plus,
  ScrollText,
  Trash2,
  TriangleAlert,
} from 'lucide-react';
import type { ReactNode } from 'react';
import { codecNameOf, type Profile, type ProfileStream } from '../../core/profile/model.js';
import {
  addLowerBitrate,
  addStream,
  audioStream,
  dataStream,
  nextStreamNumber,
  removeStream,
  scriptStream,
  videoStream,
} from '../../core/profile/streams.js';
import { describeStream } from '../../core/profile/summary.js';
import { LIMITS, type Problem } from '../../core/profile/validate.js';
import { Button } from '../ui/Button.js';
import { Menu } from '../ui/Menu.js';
import { seriesColour } from './BandwidthChart.js';
import { editProfile, openStream, useProfileLibrary } from './store.js';
import { StreamForm, streamTitle } from './StreamForm.js';

const KINDS = [
  { type: 'audio', label: 'Audio', icon: AudioLines, make: audioStream },
  { type: 'video', label: 'Video', icon: Film, make: videoStream },
  { type: 'script', label: 'Script commands', icon: ScrollText, make: scriptStream },
  { type: 'binary', label: 'Other data', icon: Binary, make: dataStream },
];

interface ListProps {
  profile: Profile;
  findings: Problem[];
}

function StreamCard({ profile, findings: all, index }: ListProps & { index: number }): ReactNode {
  const stream = profile.streams[index]!;
  const { number } = stream;
  const isOpen = useProfileLibrary((state) => state.stream === number);
  const findings = all.filter((each) => each.stream === number);
  const Icon = KINDS.find(({ type }) => type === stream.type)?.icon ?? Binary;
  const Chevron = isOpen ? ChevronDown : ChevronRight;
  const change = (changed: ProfileStream): void =>
    editProfile((each) => ({ ...each, streams: each.streams.with(index, changed) }));
  return (
    <section className="stream-card" aria-label={`Stream ${number}`}>
      <div className="row">
        <button
          type="button"
          className="stream-head row spacer"
          aria-expanded={isOpen}
          onClick={() => openStream(isOpen ? undefined : number)}
        >
          <Chevron size={14} className="muted" aria-hidden />
          <Icon size={16} color={seriesColour(index)} aria-hidden />
          <span className="numeric muted">{number}</span>
          <strong className="truncate">{streamTitle(stream)}</strong>
          <span className="spacer truncate muted" title={codecNameOf(stream)}>
            {describeStream(stream)}
          </span>
          {findings.some((each) => each.severity === 'error') ? (
            <CircleAlert size={15} className="danger" role="img" aria-label="Has an error" />
          ) : (
            findings.length > 0 && <TriangleAlert size={15} className="warning" role="img" aria-label="Has a warning" />
          )}
        </button>
        {(stream.type === 'audio' || stream.type === 'video') && (
          <Button
            icon={CopyMinus}
            iconOnly
            disabled={profile.streams.length >= LIMITS.streamNumber[1]}
            onClick={() => editProfile((each) => addLowerBitrate(each, stream))}
          >
            Add a lower bit rate
          </Button>
        )}
        <Button icon={Trash2} iconOnly onClick={() => editProfile((each) => removeStream(each, number))}>
          Remove stream
        </Button>
      </div>
      {isOpen && <StreamForm profile={profile} stream={stream} findings={findings} onChange={change} />}
    </section>
  );
}

export function StreamList({ profile, findings }: ListProps): ReactNode {
  const add = (make: (number: number) => ProfileStream): void => {
    const number = nextStreamNumber(profile);
    editProfile((each) => addStream(each, make(number)));
    openStream(number);
  };
  return (
    <div className="field">
      <div className="row">
        <h3 className="spacer">Streams</h3>
        <Menu items={() => KINDS.map(({ label, icon, make }) => ({ label, icon, run: () => add(make) }))}>
          <Button icon={Plus} disabled={profile.streams.length >= LIMITS.streamNumber[1]}>
            Add stream
          </Button>
        </Menu>
      </div>
      {profile.streams.length === 0 && (
        <p className="card muted">
          No streams yet. Add one for each sound, picture or set of captions that the file will hold.
        </p>
      )}
      {profile.streams.map((_, index) => (
        <StreamCard key={index} profile={profile} findings={findings} index={index} />
      ))}
    </div>
  );
}
