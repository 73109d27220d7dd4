import { useState, type ReactNode } from 'react';
import { formatDuration, parseTime } from '../../core/asf/time.js';
import { formatBytes } from '../../core/asf/units.js';
import { estimateSize } from '../../core/profile/estimate.js';
import type { Profile } from '../../core/profile/model.js';
import { CommandButton } from '../app/CommandButton.js';
import { Field } from '../ui/Field.js';
import { Notice } from '../ui/Notice.js';
import { Split } from '../ui/Split.js';
import { TextField } from '../ui/TextField.js';
import { sentenceOf } from '../ui/toasts.js';
import { findingsOf } from './findings.js';
import { Groups } from './Groups.js';
import { Library } from './Library.js';
import { Priorities } from './Priorities.js';
import { editProfile, isUnsaved, selectedEntry, useProfileLibrary, type Entry } from './store.js';
import { StreamList } from './StreamList.js';

function whereItIs({ preset, file }: Entry): string {
  if (preset) return 'A preset: changing it makes a copy';
  return !file ? 'Not saved yet' : file.own ? 'In my profiles' : file.path;
}

function Designer(): ReactNode {
  const entry = useProfileLibrary(selectedEntry);
  const { present: profile } = entry;
  const findings = findingsOf(profile);
  return (
    <>
      <div className="toolbar">
        <CommandButton id="profiles.save" disabled={!isUnsaved(entry)}>
          Save
        </CommandButton>
        <CommandButton id="profiles.saveAs">Save as .prx</CommandButton>
        <CommandButton id="profiles.undo" iconOnly disabled={entry.past.length === 0} />
        <CommandButton id="profiles.redo" iconOnly disabled={entry.future.length === 0} />
        <span className="spacer truncate muted" title={entry.file?.path}>
          {whereItIs(entry)}
        </span>
      </div>
      <div className="scroll padded stack designer">
        <div className="form-grid">
          <Field label="Profile name">
            <TextField
              value={profile.name}
              maxLength={256}
              onCommit={(name) => editProfile((each) => ({ ...each, name }))}
            />
          </Field>
          <Field label="Description" className="wide">
            <TextField
              value={profile.description}
              title={profile.description}
              onCommit={(description) => editProfile((each) => ({ ...each, description }))}
            />
          </Field>
        </div>
        <StreamList profile={profile} findings={findings} />
        <Groups profile={profile} findings={findings} />
      </div>
    </>
  );
}

function SizeEstimate({ profile }: { profile: Profile }): ReactNode {
  const [durationMs, setDurationMs] = useState(3_600_000);
  const size = estimateSize(profile, durationMs);
  return (
    <div className="field">
      <h3>File size</h3>
      <div className="row">
        <TextField
          aria-label="Length for the estimate"
          size={8}
          value={formatDuration(durationMs)}
          onCommit={(text) => setDurationMs(parseTime(text))}
        />
        <span className="numeric">
          {size === undefined ? (
            'takes what its content needs'
          ) : (
            <>
              takes about <strong>{formatBytes(size)}</strong>
            </>
          )}
        </span>
      </div>
    </div>
  );
}

function Outcome(): ReactNode {
  const profile = useProfileLibrary(selectedEntry).present;
  const errors = findingsOf(profile).filter((each) => each.severity === 'error');
  return (
    <>
      <div className="toolbar">
        <span className="spacer" />
        <CommandButton id="profiles.test" disabled={errors.length > 0} />
        <CommandButton id="profiles.encode" variant="primary" disabled={errors.length > 0} />
      </div>
      <div className="scroll padded stack designer">
        {errors
          .filter((each) => each.field === 'priorities')
          .map(({ message }) => (
            <Notice key={message} tone="error">
              {sentenceOf(message)} Reorder or clear the list to mend it.
            </Notice>
          ))}
        {profile.streams.length > 0 ? (
          <>
            <Priorities source={profile} onChange={(priorities) => editProfile((each) => ({ ...each, priorities }))} />
            <SizeEstimate profile={profile} />
          </>
        ) : (
          <p className="muted">Once there are streams, this shows which of them survive as bandwidth falls.</p>
        )}
      </div>
    </>
  );
}

export function ProfilesView(): ReactNode {
  return (
    <Split
      id="profiles"
      panes={[
        { id: 'library', size: '20%', minSize: 220, content: <Library /> },
        { id: 'designer', minSize: 420, content: <Designer /> },
        { id: 'outcome', size: '31%', minSize: 320, content: <Outcome /> },
      ]}
    />
  );
}
