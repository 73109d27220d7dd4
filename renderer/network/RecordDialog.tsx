import { useState, type ReactNode } from 'react';
import { create } from 'zustand';
import { AsfError } from '../../core/asf/error.js';
import { formatDuration, parseTime } from '../../core/asf/time.js';
import { formatBytes } from '../../core/asf/units.js';
import { decodeLoosely, parseStreamUrl, withoutCredentials } from '../../core/net/urls.js';
import type { ReadRequest } from '../../electron/api/network/reader.js';
import { loadDocuments, openPaths } from '../files/open.js';
import { enqueueJob, followProgress, useJobs } from '../jobs/store.js';
import { choosePath } from '../ui/choose.js';
import { Dialog, type DialogProps } from '../ui/Dialog.js';
import { Field } from '../ui/Field.js';
import { baseName } from '../ui/paths.js';
import { attempt, sentenceOf } from '../ui/toasts.js';
import { readerApi } from './reader.js';

interface Choices {
  durationMs?: number;
  speed?: number;
  log: false | { urls: string[] };
}

/** The jobs that are recordings. */
export const useRecordings = create<number[]>(() => []);

const FASTEST = 100;

function suggestedName(location: string): string {
  const [, stem, suffix] =
    /([^/\\:?*"<>|]+)\.(asf|wm[av]|asx|wax|wvx)$/i.exec(decodeLoosely(location.split('?')[0]!)) ?? [];
  const media: Record<string, string> = { wma: 'wma', wax: 'wma', wmv: 'wmv', wvx: 'wmv' };
  return `${stem ?? 'Recording'}.${media[suffix?.toLowerCase() ?? ''] ?? 'asf'}`;
}

function record(request: ReadRequest & Choices & { output: string }): void {
  const id = crypto.randomUUID();
  void enqueueJob({
    title: `Record ${baseName(request.output)}`,
    immediate: true,
    cancelLabel: 'Stop and keep',
    async run({ signal, progress, report }) {
      signal.addEventListener('abort', () => attempt(() => readerApi.call('stop', id)));
      const { files, warnings, ending } = await followProgress(
        readerApi.stream('record', { ...request, id }),
        ({ recordedMs, expectedMs, bytes }) =>
          progress(
            expectedMs && Math.min(1, recordedMs / expectedMs),
            `${formatDuration(recordedMs)} recorded, ${formatBytes(bytes)}`,
          ),
      );
      const paths = files.map((file) => file.path);
      if (ending === 'incomplete')
        for (const message of warnings) report({ path: request.output, outcome: 'failed', message });
      await loadDocuments(paths, { refresh: true });
      const saved = files.map(
        (file) =>
          `${formatDuration(file.durationMs)} (${formatBytes(file.bytes)})${files.length > 1 ? ` as ${baseName(file.path)}` : ''}`,
      );
      return {
        summary: [`Saved ${saved.join(' and ')}.`, ...warnings.slice(0, 2).map(sentenceOf)].join(' '),
        action: { label: 'Open', run: () => openPaths(paths) },
      };
    },
  });
  useRecordings.setState((ids) => [...ids, useJobs.getState()[0]!.id], true);
}

export function RecordDialog({ request, close }: { request: ReadRequest } & DialogProps): ReactNode {
  const [form, setForm] = useState({ duration: '', fast: true, sendLog: true, logUrl: '' });
  const change = (changes: Partial<typeof form>): void => setForm({ ...form, ...changes });

  async function run(): Promise<void> {
    const durationMs = form.duration.trim() === '' ? undefined : parseTime(form.duration);
    if (durationMs === 0) throw new AsfError('invalid-time', 'the length must be more than 0');
    const log = form.sendLog && { urls: form.logUrl.trim() === '' ? [] : [parseStreamUrl(form.logUrl).href] };
    const output = await choosePath({
      kind: 'save',
      title: 'Save the recording',
      defaultPath: suggestedName(request.location),
    });
    if (!output) return;
    record({ ...request, output, durationMs, log, speed: form.fast ? FASTEST : undefined });
    close();
  }

  return (
    <Dialog title="Record" close={close} submit={{ label: 'Record to…', run }}>
      <code>{withoutCredentials(request.location)}</code>
      <Field label="Length" hint="Such as 90 or 1:30:00. What has arrived is kept also if the connection is lost.">
        <input
          placeholder="Until it ends or you stop it"
          value={form.duration}
          onChange={({ target }) => change({ duration: target.value })}
        />
      </Field>
      <label className="row">
        <input type="checkbox" checked={form.fast} onChange={({ target }) => change({ fast: target.checked })} /> Fetch
        what is not live as fast as the server allows
      </label>
      <label className="row">
        <input type="checkbox" checked={form.sendLog} onChange={({ target }) => change({ sendLog: target.checked })} />{' '}
        Send the server an anonymous log of the reception
      </label>
      <Field label="Also send the log to">
        <input
          spellCheck={false}
          placeholder="http://host/scripts/wmsiislog.dll"
          disabled={!form.sendLog}
          value={form.logUrl}
          onChange={({ target }) => change({ logUrl: target.value })}
        />
      </Field>
    </Dialog>
  );
}
