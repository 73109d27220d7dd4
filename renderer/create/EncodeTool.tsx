import { Clapperboard, FileAudio, FileText, FileVideo, FolderOpen, Pencil, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { formatDuration, formatTime, parseTime } from '../../core/asf/time.js';
import { parseTimecode } from '../../core/asf/timecode.js';
import { countOf, formatBytes } from '../../core/asf/units.js';
import { canFeed, type Assignment, type SourceInfo } from '../../core/codec/encode/mapping.js';
import { estimateSize } from '../../core/profile/estimate.js';
import { describeStream } from '../../core/profile/summary.js';
import { CommandButton } from '../app/CommandButton.js';
import { showView } from '../app/store.js';
import { Choice, Tick } from '../profiles/fields.js';
import { ProfileSelect } from '../profiles/ProfileSelect.js';
import { importProfile, selectEntry, useProfileLibrary } from '../profiles/store.js';
import { streamTitle } from '../profiles/StreamForm.js';
import { Button } from '../ui/Button.js';
import { ASF_EXTENSIONS, choosePath } from '../ui/choose.js';
import { EmptyState } from '../ui/EmptyState.js';
import { Field } from '../ui/Field.js';
import { Notice } from '../ui/Notice.js';
import { baseName } from '../ui/paths.js';
import { Split } from '../ui/Split.js';
import { TextField } from '../ui/TextField.js';
import { attempt } from '../ui/toasts.js';
import {
  currentProposal,
  encodeWithProfile,
  inputsKey,
  isReady,
  setSources,
  useCreate,
  type Proposal,
} from './encode-store.js';
import { QueuedJobs } from './QueuedJobs.js';

const FITS = [
  ['keep', 'Keep its shape'],
  ['pad', 'Add black bars'],
  ['crop', 'Crop the edges'],
  ['stretch', 'Stretch'],
] as const;

function SourceCard({ source, onRemove }: { source: SourceInfo; onRemove(): void }): ReactNode {
  const has = (type: string): boolean => source.tracks.some((track) => track.type === type);
  const Icon = has('video') ? FileVideo : has('audio') ? FileAudio : FileText;
  return (
    <section className="card field" aria-label={baseName(source.path)}>
      <div className="row">
        <Icon size={15} className="muted" aria-hidden />
        <strong className="spacer truncate" title={source.path}>
          {baseName(source.path)}
        </strong>
        {source.durationMs > 0 && <span className="muted numeric">{formatDuration(source.durationMs)}</span>}
        <Button icon={X} iconOnly onClick={onRemove}>
          Remove input
        </Button>
      </div>
      {source.tracks.map(({ number, description, language }) => (
        <small key={number} className="muted truncate" title={description}>
          {[number, description, language].filter(Boolean).join(' · ')}
        </small>
      ))}
    </section>
  );
}

function Inputs(): ReactNode {
  const sources = useCreate((state) => state.sources);
  if (sources.length === 0) {
    return (
      <EmptyState
        icon={Clapperboard}
        title="Nothing to encode yet"
        actions={<CommandButton id="create.addInputs" variant="primary" />}
      >
        Add video, sound, a picture or a caption file, in almost any format.
      </EmptyState>
    );
  }
  return (
    <>
      <div className="toolbar">
        <CommandButton id="create.addInputs" />
        <span className="spacer" />
        <Button variant="quiet" onClick={() => setSources([])}>
          Remove all
        </Button>
      </div>
      <div className="scroll padded stack">
        {sources.map((source, i) => (
          <SourceCard key={source.path} source={source} onRemove={() => setSources(sources.toSpliced(i, 1))} />
        ))}
      </div>
    </>
  );
}

function Mapping({ proposal, assignment: { input, from } }: { proposal: Proposal; assignment: Assignment }): ReactNode {
  const { profile, map, jobs } = proposal;
  const streams = profile.streams.filter((each) => input.streams.includes(each.number));
  const tracks = jobs[0]!.sources.flatMap(({ path, tracks: all }, file) =>
    all
      .filter((track) => canFeed(track, input))
      .map(
        (track) => [`${file}:${track.number}`, `${baseName(path)} · ${track.number} · ${track.description}`] as const,
      ),
  );
  const choose = (value: string): void => {
    const [file, track] = value.split(':').map(Number);
    const choice = value === 'none' ? null : { file: file!, track };
    useCreate.setState({
      separately: false,
      chosen: { inputs: inputsKey(profile), map: { ...map, [input.number]: choice } },
    });
  };
  return (
    <Choice<string>
      label={[...new Set(streams.map(streamTitle))].join(', ')}
      value={from ? `${from.file}:${from.track}` : 'none'}
      options={[
        ...tracks,
        [
          'none',
          input.type === 'audio' || input.type === 'video' ? 'Nothing: leave it out' : 'Nothing: leave it empty',
        ],
      ]}
      hint={streams.length > 3 ? `${streams.length} streams from one decode` : streams.map(describeStream).join('; ')}
      onChange={choose}
    />
  );
}

function Options(): ReactNode {
  const options = useCreate((state) => state.options);
  const set = (change: Partial<typeof options>): void => useCreate.setState({ options: { ...options, ...change } });
  return (
    <div className="field">
      <h3>Options</h3>
      <div className="form-grid">
        <Choice label="Picture of another shape" value={options.fit} options={FITS} onChange={(fit) => set({ fit })} />
        <Field label="Stop after">
          <TextField
            placeholder="The end"
            value={options.durationMs ? formatTime(options.durationMs) : ''}
            onCommit={(text) => set({ durationMs: (text.trim() && parseTime(text)) || undefined })}
          />
        </Field>
        <Field label="Timecode starts at">
          <TextField
            placeholder="None, or 01:00:00:00"
            value={options.timecode ?? ''}
            onCommit={(text) => set({ timecode: text.trim() && parseTimecode(text) ? text.trim() : undefined })}
          />
        </Field>
      </div>
      <div className="ticks">
        <Tick checked={options.tags} onChange={(tags) => set({ tags })}>
          Carry tags and cover art over
        </Tick>
        <Tick checked={options.chapters} onChange={(chapters) => set({ chapters })}>
          Carry chapters over as markers
        </Tick>
      </div>
    </div>
  );
}

function summaryOf({ jobs }: Proposal, limitMs = Infinity): string {
  const lengths = jobs.map(({ sources }) => Math.min(limitMs, Math.max(...sources.map((each) => each.durationMs))));
  const size = jobs.reduce((sum, { plan }, i) => sum + (estimateSize(plan.profile, lengths[i]!) ?? NaN), 0);
  const length = formatDuration(lengths.reduce((sum, each) => sum + each, 0));
  return jobs.length === 0
    ? ''
    : `${countOf(jobs.length, 'file')}, ${length}${size > 0 ? `, about ${formatBytes(size)}` : ''}`;
}

async function openProfile(): Promise<void> {
  const path = await choosePath({
    kind: 'file',
    title: 'Use a profile, or that of a media file',
    extensions: ['prx', ...ASF_EXTENSIONS],
  });
  if (path) encodeWithProfile(await importProfile(path));
}

function Settings(): ReactNode {
  const state = useCreate();
  const proposal = currentProposal(state, useProfileLibrary());
  const { profile, separately, jobs, substitutions, problem } = proposal;
  const editProfile = (): void => {
    selectEntry(state.profileId);
    showView('profiles');
  };
  return (
    <>
      <div className="scroll padded stack designer">
        <div className="field">
          <div className="form-row">
            <Field label="Profile" className="spacer">
              <ProfileSelect value={state.profileId} onChange={encodeWithProfile} />
            </Field>
            <Button icon={Pencil} onClick={editProfile}>
              Edit
            </Button>
            <Button icon={FolderOpen} onClick={() => attempt(openProfile)}>
              From a file
            </Button>
          </div>
          <p className="muted">{profile.description}</p>
        </div>
        {state.sources.length > 1 && (
          <Choice
            label="Several inputs"
            value={separately ? 'each' : 'one'}
            options={[
              ['one', 'Combine their tracks into one file'],
              ['each', 'Encode each into a file of its own'],
            ]}
            onChange={(value) => useCreate.setState({ separately: value === 'each' })}
          />
        )}
        {!separately && jobs[0] && (
          <div className="field">
            <h3>What feeds each stream</h3>
            {jobs[0].plan.assignments.map((assignment) => (
              <Mapping key={assignment.input.number} proposal={proposal} assignment={assignment} />
            ))}
          </div>
        )}
        <Options />
      </div>
      <div className="consent stack">
        {problem && <Notice tone="error">{problem}</Notice>}
        {!problem && substitutions.length > 0 && (
          <Notice tone="warning">
            <div className="substitutions" tabIndex={0} role="group" aria-label="Substitutions">
              {substitutions.map((each) => (
                <p key={each}>{each}</p>
              ))}
            </div>
            <Tick
              checked={isReady(proposal)}
              onChange={(agreed) => useCreate.setState({ accepted: agreed ? substitutions : [] })}
            >
              <strong>Accept these substitutions</strong>
            </Tick>
          </Notice>
        )}
        <div className="row">
          <span className="spacer muted numeric">{problem ? '' : summaryOf(proposal, state.options.durationMs)}</span>
          <CommandButton id="create.encode" variant="primary" disabled={!isReady(proposal)} />
        </div>
      </div>
    </>
  );
}

export function EncodeTool(): ReactNode {
  return (
    <Split
      id="encode"
      panes={[
        { id: 'inputs', size: '26%', minSize: 240, content: <Inputs /> },
        { id: 'settings', minSize: 440, content: <Settings /> },
        {
          id: 'queue',
          size: '26%',
          minSize: 240,
          content: (
            <div className="scroll padded stack designer">
              <QueuedJobs empty="Encodes wait here and run in turn. You can go on working meanwhile." />
            </div>
          ),
        },
      ]}
    />
  );
}
