import { useCallback, useState, type ReactNode } from 'react';
import { AsfError, codeOf } from '../../core/asf/error.js';
import { countOf } from '../../core/asf/units.js';
import { SIGNATURE_WARNING } from '../../core/edit/warnings.js';
import { showIndexResult } from '../../core/read/index-wording.js';
import type { IndexKind, IndexStatus } from '../../core/read/indexing.js';
import type indexes from '../../electron/api/codec/indexes.js';
import { connect } from '../api.js';
import { CommandButton } from '../app/CommandButton.js';
import type { DocumentProps } from '../app/contributions.js';
import { loadDocuments } from '../files/open.js';
import { ResultsDialog } from '../jobs/ResultsDialog.js';
import { enqueueJob, followProgress, type JobControls } from '../jobs/store.js';
import { askToConfirm, Dialog, openDialog, type DialogProps } from '../ui/Dialog.js';
import { Field } from '../ui/Field.js';
import { Notice } from '../ui/Notice.js';
import { baseName } from '../ui/paths.js';
import { sentenceOf } from '../ui/toasts.js';
import { useAsync } from '../ui/useAsync.js';
import { whileReleased } from './access.js';

const api = connect<typeof indexes>('codec/indexes');

const KINDS: Record<IndexKind, { label: string; use: string }> = {
  time: { label: 'Time', use: 'lets any player seek' },
  frame: { label: 'Frame', use: 'finds a frame by its number' },
  timecode: { label: 'Timecode', use: 'finds a frame by SMPTE timecode' },
};
const STATES: Record<IndexStatus['state'], string> = {
  present: 'Present',
  missing: 'None',
  damaged: 'Damaged',
  impossible: '',
};
const INTERVALS_MS = [250, 500, 1000, 2000, 5000, 10_000];

interface Choice {
  kinds: IndexKind[];
  intervalMs: number;
}

const possibleKinds = (status: IndexStatus[]): IndexKind[] =>
  status.filter(({ state }) => state !== 'impossible').map(({ kind }) => kind);

interface IndexDialogProps {
  count: number;
  signed: boolean;
  possible: IndexKind[];
}

function IndexDialog({ count, signed, possible, close }: IndexDialogProps & DialogProps<Choice>): ReactNode {
  const [kinds, setKinds] = useState(possible);
  const [intervalMs, setIntervalMs] = useState(1000);
  const submit = { label: 'Build', run: () => close({ kinds, intervalMs }), disabled: kinds.length === 0 };
  return (
    <Dialog
      title={count === 1 ? 'Build indexes' : `Build indexes for ${countOf(count, 'file')}`}
      close={close}
      submit={submit}
    >
      {(Object.keys(KINDS) as IndexKind[]).map((kind) => (
        <label key={kind} className="row">
          <input
            type="checkbox"
            checked={kinds.includes(kind)}
            disabled={!possible.includes(kind)}
            onChange={({ target }) =>
              setKinds(target.checked ? [...kinds, kind] : kinds.filter((each) => each !== kind))
            }
          />
          {KINDS[kind].label}
          <span className="muted">{possible.includes(kind) ? KINDS[kind].use : 'does not apply to this file'}</span>
        </label>
      ))}
      <Field label="Time between entries">
        <select
          value={intervalMs}
          disabled={!kinds.includes('time')}
          onChange={({ target }) => setIntervalMs(Number(target.value))}
        >
          {INTERVALS_MS.map((each) => (
            <option key={each} value={each}>
              {each / 1000} s
            </option>
          ))}
        </select>
      </Field>
      <p className="muted">
        This is written at once. Sound and picture stay as they are, and unsaved edits stay pending.
      </p>
      {signed && <Notice tone="warning">{SIGNATURE_WARNING}</Notice>}
    </Dialog>
  );
}

async function indexOne(
  path: string,
  choice: Choice,
  controls: Omit<JobControls, 'report'>,
  breakLinks = false,
): Promise<string> {
  const { signal, progress } = controls;
  const kinds = possibleKinds(await api.call('status', path, signal)).filter((kind) => choice.kinds.includes(kind));
  if (kinds.length === 0) throw new AsfError('invalid-request', 'the file can have none of the chosen indexes');
  try {
    const request = { ...choice, path, kinds, breakLinks };
    const result = await whileReleased(path, () => followProgress(api.stream('build', request, signal), progress));
    await loadDocuments([path], { refresh: true });
    return sentenceOf(showIndexResult(result));
  } catch (error) {
    if (codeOf(error) !== 'hard-linked') throw error;
    const message = 'Indexing rewrites the file. Its other names would keep the old content.';
    if (
      await askToConfirm({ title: `${baseName(path)} has other hard links`, message, action: 'Index this name only' })
    ) {
      return indexOne(path, choice, controls, true);
    }
    throw new AsfError('hard-linked', 'not indexed, because it has other hard links');
  }
}

/** Asks which indexes to build, and builds them as a job. */
export async function indexFiles(paths: readonly string[]): Promise<void> {
  const single = paths.length === 1 ? paths[0] : undefined;
  const possible = single ? possibleKinds(await api.call('status', single)) : (Object.keys(KINDS) as IndexKind[]);
  const signed = (await loadDocuments(paths)).some((document) => document.signed);
  const choice = await openDialog<IndexDialogProps, Choice>(IndexDialog, { count: paths.length, signed, possible });
  if (!choice) return;
  const job = await enqueueJob({
    title: `Index ${single ? baseName(single) : countOf(paths.length, 'file')}`,
    quiet: !single,
    async run({ signal, progress, report }) {
      if (single) return { summary: await indexOne(single, choice, { signal, progress }) };
      let indexed = 0;
      for (const [i, path] of paths.entries()) {
        const onProgress = (fraction = 0): void => progress((i + fraction) / paths.length, baseName(path));
        try {
          report({ path, outcome: 'done', message: await indexOne(path, choice, { signal, progress: onProgress }) });
          indexed++;
        } catch (error) {
          signal.throwIfAborted();
          report({ path, outcome: 'failed', message: sentenceOf(error) });
        }
      }
      return { summary: `Indexed ${indexed} of ${countOf(paths.length, 'file')}.` };
    },
  });
  if (!single && job.results.length > 0) await openDialog(ResultsDialog, { job });
}

function IndexStates({ path }: { path: string }): ReactNode {
  const { value = [], error } = useAsync(
    useCallback((signal: AbortSignal) => api.call('status', path, signal), [path]),
  );
  if (error) return <p className="danger">{error}</p>;
  return (
    <dl className="facts">
      {value.flatMap(({ kind, state }) =>
        state === 'impossible'
          ? []
          : [
              <dt key={kind}>{KINDS[kind].label}</dt>,
              <dd key={`${kind} state`} className={state === 'damaged' ? 'danger' : undefined}>
                {STATES[state]}
              </dd>,
            ],
      )}
    </dl>
  );
}

export function IndexPanel({ document: { path, revision } }: DocumentProps): ReactNode {
  return (
    <section className="card field" aria-label="Indexes">
      <div className="row">
        <strong className="spacer">Indexes</strong>
        <CommandButton id="player.index">Build indexes…</CommandButton>
      </div>
      <IndexStates key={revision} path={path} />
    </section>
  );
}
