import { ArrowLeftToLine, ArrowRightToLine, Combine, Layers, Scissors, Split } from 'lucide-react';
import { CommandButton } from '../app/CommandButton.js';
import type { Command, Contribution } from '../app/contributions.js';
import { currentDocument, selectedPaths } from '../files/store.js';
import { useTimeline } from '../timeline/store.js';
import { TOOL } from '../tools/jobs.js';
import { openDialog } from '../ui/Dialog.js';
import { CutDialog, ensureSpan, type CutMode } from './CutDialog.js';
import { JoinDialog } from './JoinDialog.js';
import { SegmentLane } from './SegmentLane.js';
import { invert, setInPoint, setOutPoint, type Span } from './spans.js';
import { editSpans, spansOf } from './store.js';

const byName = new Intl.Collator('en', { numeric: true });
const hasFile = (): boolean => !!currentDocument();
const hasSpans = (): boolean => hasFile() && spansOf(currentDocument()!.path).length > 0;

function edit(
  id: string,
  label: string,
  change: (spans: readonly Span[], timeMs: number, endMs: number) => readonly Span[],
): Command {
  const run = (): void =>
    editSpans(currentDocument()!.path, (spans, endMs) =>
      change(spans, Math.round(useTimeline.getState().playheadMs), endMs),
    );
  return { id: `segments.${id}`, label, view: 'files', menu: 'Edit', group: 'Segments', enabled: hasFile, run };
}

function cut(id: string, label: string, initialMode: CutMode): Command {
  const run = (): unknown => {
    const document = currentDocument()!;
    if (initialMode === 'merge') ensureSpan(document.path);
    return openDialog(CutDialog, { document, initialMode });
  };
  return { ...TOOL, id: `segments.${id}`, label, enabled: hasFile, run };
}

export default {
  lanes: [{ id: 'segments', label: 'Segments', order: 80, height: 24, component: SegmentLane }],
  timelineTools: ['in', 'out', 'cut'].map((id) => () => <CommandButton id={`segments.${id}`} iconOnly />),
  commands: [
    { ...edit('in', 'Set in point', setInPoint), keys: ['I'], icon: ArrowLeftToLine },
    { ...edit('out', 'Set out point', setOutPoint), keys: ['O'], icon: ArrowRightToLine },
    {
      ...edit('invert', 'Invert segments', (spans, _, endMs) => invert(spans, endMs)),
      keys: ['Shift+I'],
      enabled: hasSpans,
    },
    { ...edit('clear', 'Clear segments', () => []), keys: ['Shift+X'], enabled: hasSpans },
    { ...cut('cut', 'Cut…', 'merge'), keys: ['X'], icon: Scissors },
    { ...cut('split', 'Split at markers…', 'markers'), icon: Split },
    { ...cut('streams', 'Drop or extract streams…', 'whole'), icon: Layers },
    {
      ...TOOL,
      id: 'segments.join',
      label: 'Join…',
      icon: Combine,
      enabled: () => selectedPaths().length > 1,
      run: () => openDialog(JoinDialog, { selected: selectedPaths().sort(byName.compare) }),
    },
  ],
} satisfies Contribution;
