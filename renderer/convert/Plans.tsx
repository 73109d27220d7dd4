// What a conversion will carry and leave out, shown before it starts.
import { useEffect, useState, type ReactNode } from 'react';
import { countOf } from '../../core/asf/units.js';
import { showCarried, showStream } from '../../core/tools/wording.js';
import type { ConvertRequest, PlannedFile } from '../../electron/api/codec/convert.js';
import { capitalised, LineList, useRevisions } from '../tools/parts.js';
import { Grid, type Column } from '../ui/Grid.js';
import { Notice } from '../ui/Notice.js';
import { baseName } from '../ui/paths.js';
import { sentenceOf, showError } from '../ui/toasts.js';
import { convertApi } from './write.js';

const DRAW_MS = 150;

/** The plans that have been made so far. */
export function usePlans(paths: string[], request: ConvertRequest): PlannedFile[] {
  const [made, setMade] = useState<{ paths: string[]; request: ConvertRequest; plans: PlannedFile[] }>();
  const revisions = useRevisions(paths);
  useEffect(() => {
    const controller = new AbortController();
    const follow = async (): Promise<void> => {
      const plans: PlannedFile[] = [];
      let drawn = 0;
      for await (const plan of convertApi.stream('plan', { ...request, paths }, controller.signal)) {
        if (plans.push(plan) < paths.length && Date.now() - drawn < DRAW_MS) continue;
        drawn = Date.now();
        if (!controller.signal.aborted) setMade({ paths, request, plans: [...plans] });
      }
    };
    follow().catch((error: unknown) => controller.signal.aborted || showError(error));
    return () => controller.abort();
  }, [paths, request, revisions]);
  return made?.paths === paths && made.request === request ? made.plans : [];
}

export function SinglePlan({ planned }: { planned: PlannedFile | undefined }): ReactNode {
  if (!planned) return <p className="muted">Reading the file…</p>;
  const { plan, error } = planned;
  if (!plan) return <Notice tone="error">{sentenceOf(error)}</Notice>;
  return (
    <>
      <LineList
        title={`Carried into ${plan.format.toUpperCase()}`}
        tone="success"
        lines={[...plan.streams.map(showStream), showCarried(plan)].filter(Boolean)}
      />
      <LineList title="Not carried" tone="warning" lines={plan.omitted.map(({ message }) => message)} />
      {plan.omitted.length === 0 && <p className="muted">Nothing is left out.</p>}
    </>
  );
}

const omissionsOf = ({ plan, error = '' }: PlannedFile): string[] =>
  plan?.omitted.map(({ message }) => message) ?? [capitalised(error)];

function leftOut(planned: PlannedFile): ReactNode {
  const { plan } = planned;
  const text = omissionsOf(planned).join('. ');
  return (
    <span className={`truncate ${plan ? 'warning' : 'danger'}`} title={text}>
      {text}
    </span>
  );
}

const COLUMNS: Column<PlannedFile>[] = [
  {
    id: 'file',
    label: 'File',
    width: 170,
    grow: 1,
    cell: ({ path }) => (
      <span className="truncate" title={path}>
        {baseName(path)}
      </span>
    ),
  },
  { id: 'format', label: 'Format', width: 64, cell: ({ plan }) => plan?.format.toUpperCase() },
  {
    id: 'carried',
    label: 'Carried besides the media',
    width: 170,
    grow: 1,
    cell: ({ plan }) => plan && showCarried(plan),
  },
  { id: 'omitted', label: 'Not carried', width: 240, grow: 3, cell: leftOut },
];

/** Files that will fail come first, then those that lose something. */
export function BatchPlan({ plans, total }: { plans: readonly PlannedFile[]; total: number }): ReactNode {
  const rank = ({ plan }: PlannedFile): number => (!plan ? 0 : plan.omitted.length > 0 ? 1 : 2);
  const count = (wanted: number): number => plans.filter((each) => rank(each) === wanted).length;
  const rows = plans.toSorted((a, b) => rank(a) - rank(b));
  const [activePath, setActivePath] = useState<string>();
  const activeIndex = rows.findIndex(({ path }) => path === activePath);
  const active = rows[activeIndex];
  return (
    <>
      <Grid
        label="What will be converted"
        rows={rows}
        columns={COLUMNS}
        activeIndex={activeIndex}
        onSelect={({ path }) => setActivePath(path)}
      />
      {active && (
        <LineList title={`Not carried from ${baseName(active.path)}`} tone="warning" lines={omissionsOf(active)} />
      )}
      <p className="muted" role="status">
        {plans.length < total
          ? `Reading file ${plans.length + 1} of ${total}…`
          : `${countOf(count(2), 'file')} with nothing left out, ${count(1)} with something left out, ${count(0)} that cannot be converted.`}{' '}
        The folder structure is kept.
      </p>
    </>
  );
}
