import { useCallback, useState, type ReactNode } from 'react';
import { countOf } from '../../core/asf/units.js';
import { showDropped } from '../../core/tools/wording.js';
import type { OpenDocument } from '../editor/documents.js';
import { StreamBoxes } from '../tools/StreamBoxes.js';
import { LineList, UnsavedNotice, useRevisions } from '../tools/parts.js';
import { Dialog, type DialogProps } from '../ui/Dialog.js';
import { Field } from '../ui/Field.js';
import { Notice } from '../ui/Notice.js';
import { baseName } from '../ui/paths.js';
import { useAsync } from '../ui/useAsync.js';
import { SegmentTable } from './SegmentTable.js';
import { setInPoint } from './spans.js';
import { editSpans, segmentsApi, spansOf, useSpans } from './store.js';
import { startCut, startSplit } from './write.js';

export type CutMode = 'merge' | 'each' | 'markers' | 'whole';

const WHOLE = [{}];

/** The table needs a segment to type times into. */
export function ensureSpan(path: string): void {
  if (spansOf(path).length === 0) editSpans(path, (spans, endMs) => setInPoint(spans, 0, endMs));
}

export function CutDialog({
  document,
  initialMode,
  close,
}: { document: OpenDocument; initialMode: CutMode } & DialogProps): ReactNode {
  const { path, streams } = document;
  const spans = useSpans(path);
  const [mode, setMode] = useState(initialMode);
  const [drop, setDrop] = useState<readonly number[]>([]);
  const marked = mode === 'merge' || mode === 'each';
  const segments = marked ? spans : mode === 'whole' ? WHOLE : 'markers';
  const revision = useRevisions([path]);
  const { value, error } = useAsync(
    useCallback(
      async (signal) => ({ revision, plan: await segmentsApi.call('planCut', { path, segments, drop }, signal) }),
      [path, segments, drop, revision],
    ),
  );
  const plan = value?.plan;
  const splits = segments === 'markers' || mode === 'each';

  async function run(): Promise<void> {
    if (await (splits ? startSplit({ path, segments, drop }) : startCut({ path, segments, drop }, plan!))) close();
  }

  const label = splits ? `Write ${plan ? countOf(plan.segments.length, 'file') : 'files'}…` : 'Cut…';
  return (
    <Dialog
      title={`Cut ${baseName(path)}`}
      close={close}
      size="wide"
      submit={{ label, run, disabled: !!error || !plan }}
    >
      <UnsavedNotice paths={[path]} />
      <Field
        label="What to write"
        hint="Nothing is re-encoded, so video starts at a key frame and sound at the edge of a block."
      >
        <select
          value={mode}
          onChange={({ target }) => {
            if (target.value === 'merge' || target.value === 'each') ensureSpan(path);
            setMode(target.value as CutMode);
          }}
        >
          <option value="merge">{spans.length > 1 ? 'The segments, joined into one file' : 'The segment'}</option>
          {(spans.length > 1 || mode === 'each') && <option value="each">Each segment as a file of its own</option>}
          <option value="markers">The whole file, split at its markers</option>
          <option value="whole">The whole file, with fewer streams</option>
        </select>
      </Field>
      {(marked || plan) && <SegmentTable path={path} spans={marked ? spans : undefined} planned={plan?.segments} />}
      {streams.length > 1 && <StreamBoxes streams={streams} off={drop} onChange={setDrop} />}
      {error && <Notice tone="error">{error}</Notice>}
      <LineList title="Left out" tone="warning" lines={plan?.dropped.map(showDropped) ?? []} />
    </Dialog>
  );
}
