// Encodes a few seconds with a profile, to look at and to measure.
import { FilePlus2 } from 'lucide-react';
import { useCallback, useEffect, useState, type ReactNode } from 'react';
import { formatDuration } from '../../core/asf/time.js';
import { formatBitrate, formatBytes } from '../../core/asf/units.js';
import type { SourceInfo } from '../../core/codec/encode/mapping.js';
import type { Profile } from '../../core/profile/model.js';
import { describeRate } from '../../core/profile/summary.js';
import { followProgress } from '../jobs/store.js';
import { SourcePlayer } from '../player/SourcePlayer.js';
import { streamTitle } from '../profiles/StreamForm.js';
import { Button } from '../ui/Button.js';
import { Dialog, type DialogProps } from '../ui/Dialog.js';
import { Notice } from '../ui/Notice.js';
import { baseName } from '../ui/paths.js';
import { attempt, sentenceOf } from '../ui/toasts.js';
import { useAsync } from '../ui/useAsync.js';
import { createApi } from './api.js';
import './create.css';
import { chooseInputs, probeAll, propose, useCreate } from './encode-store.js';

const TRIAL_MS = 10_000;
let lastSources: SourceInfo[] | undefined;

function Trial({ profile, sources }: { profile: Profile; sources: SourceInfo[] }): ReactNode {
  const [fraction, setFraction] = useState(0);
  const run = useCallback(
    (signal: AbortSignal) => {
      const job = { files: sources.map(({ path }) => path), profile, substitute: true, durationMs: TRIAL_MS };
      return followProgress(createApi.stream('trial', job, signal), setFraction);
    },
    [profile, sources],
  );
  const { value: result, error } = useAsync(run);
  if (error) return <Notice tone="error">{error}</Notice>;
  if (!result) return <progress value={fraction} aria-label="Encoding" />;
  const { output, durationMs, size, streams, warnings } = result;
  return (
    <div className="trial">
      <SourcePlayer source={{ path: output }} />
      <div className="scroll stack" tabIndex={0} role="group" aria-label="Measured">
        <p>
          {formatDuration(durationMs)} took <strong>{formatBytes(size)}</strong>, so an hour would take{' '}
          {formatBytes((size * 3_600_000) / durationMs)}.
        </p>
        {streams.map(({ number, bytes, samples }) => {
          const stream = profile.streams.find((each) => each.number === number)!;
          const pace = stream.type === 'video' ? `, ${Number(((samples * 1000) / durationMs).toFixed(1))} fps` : '';
          return (
            <div key={number} className="numeric">
              <h3>{streamTitle(stream)}</h3>
              {formatBitrate((bytes * 8000) / durationMs)}
              {pace} <span className="muted">(asked: {describeRate(stream)})</span>
            </div>
          );
        })}
        {warnings.map((each) => (
          <Notice key={each} tone="warning">
            {sentenceOf(each)}
          </Notice>
        ))}
      </div>
    </div>
  );
}

export function TrialDialog({ profile, close }: { profile: Profile } & DialogProps): ReactNode {
  const [sources, setSources] = useState(lastSources ?? useCreate.getState().sources);
  const [started, setStarted] = useState(false);
  useEffect(() => () => attempt(() => createApi.call('discardTrials')), []);
  const { problem, substitutions } = propose(profile, sources, { separately: false });
  const choose = async (): Promise<void> => {
    const chosen = await probeAll(await chooseInputs());
    if (chosen.length === 0) return;
    setSources((lastSources = chosen));
    setStarted(false);
  };
  const label = substitutions.length > 0 ? 'Encode with these substitutions' : 'Encode ten seconds';
  return (
    <Dialog
      title="Test encode"
      size={started ? 'large' : undefined}
      close={close}
      submit={started ? undefined : { label, disabled: sources.length === 0 || !!problem, run: () => setStarted(true) }}
    >
      <div className="row">
        <Button icon={FilePlus2} onClick={() => attempt(choose)}>
          Choose files
        </Button>
        <span className="truncate muted">
          {sources.map(({ path }) => baseName(path)).join(', ') || 'Their first ten seconds are encoded.'}
        </span>
      </div>
      {problem && <Notice tone="error">{problem}</Notice>}
      {!started &&
        !problem &&
        substitutions.map((each) => (
          <Notice key={each} tone="warning">
            {each}
          </Notice>
        ))}
      {started && <Trial profile={profile} sources={sources} />}
    </Dialog>
  );
}
