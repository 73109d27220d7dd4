// Streams that exclude one another, and streams that share bandwidth.
import { Plus, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { BandwidthSharing, Profile, ProfileExclusion } from '../../core/profile/model.js';
import { LIMITS, type Problem } from '../../core/profile/validate.js';
import { Button } from '../ui/Button.js';
import { Notice } from '../ui/Notice.js';
import { sentenceOf } from '../ui/toasts.js';
import { Choice, NumberField, Tick } from './fields.js';
import { editProfile } from './store.js';
import { streamTitle } from './StreamForm.js';

type Kind = 'exclusions' | 'sharing';

interface GroupsProps {
  profile: Profile;
  findings: Problem[];
}

interface GroupProps extends GroupsProps {
  index: number;
}

const EXCLUSION_KINDS = [
  ['bitrate', 'Bit rate'],
  ['language', 'Language'],
  ['presentation', 'Presentation'],
] as const;
const SHARING_KINDS = [
  ['partial', 'May send together'],
  ['exclusive', 'Never send together'],
] as const;

function GroupCard(
  props: GroupProps & {
    kind: Kind;
    title: string;
    members: number[];
    onToggle(stream: number, wanted: boolean): void;
    children: ReactNode;
  },
): ReactNode {
  const { profile, findings, index, kind, title, members, onToggle, children } = props;
  // A file may name streams that it lacks, and they must be removable.
  const numbers = [...new Set([...profile.streams.map((each) => each.number), ...members])];
  return (
    <section className="card stack" aria-label={`${title} ${index + 1}`}>
      <div className="form-row">
        <div className="form-grid spacer">{children}</div>
        <Button
          icon={Trash2}
          iconOnly
          onClick={() => editProfile((each) => ({ ...each, [kind]: each[kind].toSpliced(index, 1) }))}
        >
          Remove group
        </Button>
      </div>
      <div className="ticks">
        {numbers.map((number) => (
          <Tick key={number} checked={members.includes(number)} onChange={(wanted) => onToggle(number, wanted)}>
            {number}{' '}
            {streamTitle(
              profile.streams.find((each) => each.number === number) ?? { name: '(missing)', type: '', number },
            )}
          </Tick>
        ))}
      </div>
      {findings
        .filter((each) => each.field === kind && each.index === index)
        .map(({ severity, message }) => (
          <Notice key={message} tone={severity}>
            {sentenceOf(message)}
          </Notice>
        ))}
    </section>
  );
}

function Exclusion(props: GroupProps): ReactNode {
  const { profile, index } = props;
  const exclusion = profile.exclusions[index]!;
  const { kind, records } = exclusion;
  const set = (change: Partial<ProfileExclusion>): void =>
    editProfile((each) => ({ ...each, exclusions: each.exclusions.with(index, { ...exclusion, ...change }) }));
  const toggle = (stream: number, wanted: boolean): void => {
    const others = records
      .map((record) => record.filter((each) => each !== stream))
      .filter((record) => record.length > 0);
    set({ records: wanted ? [...others, [stream]] : others });
  };
  const together = records.filter((record) => record.length > 1).map((record) => record.join(' + '));
  return (
    <GroupCard {...props} kind="exclusions" title="Exclusion group" members={records.flat()} onToggle={toggle}>
      <Choice<ProfileExclusion['kind']>
        label="One plays, chosen by"
        className="wide"
        value={kind}
        options={EXCLUSION_KINDS}
        describe={() => 'The player'}
        hint={together.length > 0 ? `Streams ${together.join(', and ')} play together` : undefined}
        onChange={(chosen) => set({ kind: chosen })}
      />
    </GroupCard>
  );
}

function Sharing(props: GroupProps): ReactNode {
  const { profile, index } = props;
  const shared = profile.sharing[index]!;
  const set = (change: Partial<BandwidthSharing>): void =>
    editProfile((each) => ({ ...each, sharing: each.sharing.with(index, { ...shared, ...change }) }));
  const toggle = (stream: number, wanted: boolean): void =>
    set({ streams: wanted ? [...shared.streams, stream] : shared.streams.filter((each) => each !== stream) });
  return (
    <GroupCard {...props} kind="sharing" title="Sharing group" members={shared.streams} onToggle={toggle}>
      <Choice label="These streams" value={shared.kind} options={SHARING_KINDS} onChange={(kind) => set({ kind })} />
      <NumberField
        label="Together (kbit/s)"
        value={shared.bitrate}
        range={LIMITS.bitrate}
        scale={1000}
        onChange={(bitrate) => set({ bitrate })}
      />
      <NumberField
        label="Shared buffer (s)"
        value={shared.bufferMs}
        range={LIMITS.bufferMs}
        scale={1000}
        onChange={(bufferMs) => set({ bufferMs })}
      />
    </GroupCard>
  );
}

export function Groups(props: GroupsProps): ReactNode {
  const { streams, exclusions, sharing } = props.profile;
  const bitrate = Math.max(1, ...streams.map((each) => each.bitrate));
  const heading = (title: string, purpose: string, label: string, change: Partial<Profile>): ReactNode => (
    <div className="row">
      <h3>{title}</h3>
      <span className="spacer truncate muted">{purpose}</span>
      <Button
        icon={Plus}
        aria-label={label}
        disabled={streams.length < 2}
        onClick={() => editProfile((each) => ({ ...each, ...change }))}
      >
        Add group
      </Button>
    </div>
  );
  return (
    <>
      <div className="field">
        {heading('Exclusions', 'Only one stream of a group plays', 'Add group of exclusive streams', {
          exclusions: [...exclusions, { kind: 'bitrate', name: '', records: [] }],
        })}
        {exclusions.map((_, index) => (
          <Exclusion key={index} {...props} index={index} />
        ))}
      </div>
      <div className="field">
        {heading('Shared bandwidth', 'A group needs less than its sum', 'Add group that shares bandwidth', {
          sharing: [...sharing, { kind: 'partial', bitrate, bufferMs: 3000, streams: [] }],
        })}
        {sharing.map((_, index) => (
          <Sharing key={index} {...props} index={index} />
        ))}
      </div>
    </>
  );
}
