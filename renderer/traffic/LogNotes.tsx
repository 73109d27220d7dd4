// What was wrong with the open logs, or had to be guessed.
import { useState, type ReactNode } from 'react';
import { countOf } from '../../core/asf/units.js';
import { Button } from '../ui/Button.js';
import { Dialog, openDialog, type DialogProps } from '../ui/Dialog.js';
import { EncodingField } from '../ui/EncodingField.js';
import { Field } from '../ui/Field.js';
import { Grid, type Column } from '../ui/Grid.js';
import { Notice } from '../ui/Notice.js';
import { baseName } from '../ui/paths.js';
import { readLogs } from './actions.js';
import type { OpenLogs } from './store.js';

const COLUMNS: Column<OpenLogs['problems'][number]>[] = [
  { id: 'file', label: 'File', width: 160, grow: 1, cell: ({ path }) => baseName(path) },
  { id: 'line', label: 'Line', width: 80, align: 'end', cell: ({ line }) => String(line) },
  { id: 'problem', label: 'Why it was left out', width: 300, grow: 4, cell: ({ message }) => message },
];

const OFFSETS = Array.from({ length: 105 }, (_, i) => (i - 48) * 15).filter(
  (minutes) => minutes % 30 === 0 || [345, 525, 765].includes(minutes),
);

function showOffset(minutes: number): string {
  return `UTC${minutes < 0 ? '−' : '+'}${new Date(Math.abs(minutes) * 60_000).toISOString().slice(11, 16)}`;
}

export function LogsDialog({ logs, close }: { logs: OpenLogs } & DialogProps): ReactNode {
  const [{ encoding, utcOffsetMinutes }, setOptions] = useState<Pick<OpenLogs, 'encoding' | 'utcOffsetMinutes'>>(logs);
  const run = (): Promise<void> => (close(), readLogs({ paths: logs.paths, encoding, utcOffsetMinutes }));
  return (
    <Dialog
      title="How the log was read"
      size={logs.problems.length > 0 ? 'large' : undefined}
      close={close}
      submit={{ label: 'Read again', run }}
    >
      <div className="form-row">
        <EncodingField value={encoding} onChange={(next) => setOptions({ encoding: next, utcOffsetMinutes })} />
        <Field label="Time zone, where the log names none">
          <select
            value={utcOffsetMinutes ?? ''}
            onChange={({ target }) =>
              setOptions({ encoding, utcOffsetMinutes: target.value ? Number(target.value) : undefined })
            }
          >
            <option value="">UTC</option>
            {OFFSETS.map((minutes) => (
              <option key={minutes} value={minutes}>
                {showOffset(minutes)}
              </option>
            ))}
          </select>
        </Field>
      </div>
      {logs.warnings.map((text) => (
        <Notice key={text} tone="warning">
          {text}
        </Notice>
      ))}
      {logs.problems.length > 0 && <Grid label="Bad lines" rows={logs.problems} columns={COLUMNS} />}
      {logs.problemCount > logs.problems.length && (
        <p className="muted">These are the first of {countOf(logs.problemCount, 'bad line')}.</p>
      )}
    </Dialog>
  );
}

export function LogNotes({ logs }: { logs: OpenLogs }): ReactNode {
  const { problems, problemCount, warnings } = logs;
  const [first] = problems;
  if (!first && warnings.length === 0) return null;
  return (
    <Notice tone="warning">
      <div className="row">
        <span className="spacer truncate">
          {first ? `${countOf(problemCount, 'line')} left out. Line ${first.line}: ${first.message}` : warnings[0]}
        </span>
        <Button onClick={() => void openDialog(LogsDialog, { logs })}>Review</Button>
      </div>
    </Notice>
  );
}
