// The results of several checks, as a table and as a report.
import { Download } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { CheckResult } from '../../core/tools/check/check.js';
import type { Verdict } from '../../core/tools/check/findings.js';
import { formatReport, REPORT_FORMATS } from '../../core/tools/check/report.js';
import { selectPaths, showInspectorTab } from '../files/store.js';
import { Button } from '../ui/Button.js';
import { exportFile } from '../ui/choose.js';
import { Grid, type Column } from '../ui/Grid.js';
import { baseName } from '../ui/paths.js';
import { attempt } from '../ui/toasts.js';

export const VERDICTS: Record<Verdict, { label: string; className: string }> = {
  damaged: { label: 'Damaged', className: 'danger' },
  warnings: { label: 'Warnings', className: 'warning' },
  healthy: { label: 'Healthy', className: 'success' },
};

const COLUMNS: Column<CheckResult>[] = [
  {
    id: 'file',
    label: 'File',
    width: 120,
    grow: 1,
    cell: ({ path }) => (
      <span className="truncate" title={path}>
        {baseName(path)}
      </span>
    ),
  },
  {
    id: 'verdict',
    label: 'Health',
    width: 84,
    cell: ({ verdict }) => <span className={VERDICTS[verdict].className}>{VERDICTS[verdict].label}</span>,
  },
  {
    id: 'findings',
    label: 'Findings',
    width: 110,
    grow: 2,
    cell: ({ findings }) => findings.map(({ message }) => message).join(' '),
  },
];

/** The worst first. Enter or a double click shows a file's Health tab. */
export function ResultGrid({ results, onShow }: { results: readonly CheckResult[]; onShow?(): void }): ReactNode {
  const [activeIndex, setActiveIndex] = useState<number>();
  const rows = Object.keys(VERDICTS).flatMap((verdict) => results.filter((result) => result.verdict === verdict));
  const show = ({ path }: CheckResult): void => {
    onShow?.();
    selectPaths([path]);
    showInspectorTab('health');
  };
  return (
    <Grid
      label="Checked files"
      rows={rows}
      columns={COLUMNS}
      activeIndex={activeIndex}
      onSelect={(_, index) => setActiveIndex(index)}
      onActivate={show}
    />
  );
}

export function ExportButtons({ results }: { results: readonly CheckResult[] }): ReactNode {
  return REPORT_FORMATS.map((format) => (
    <Button
      key={format}
      icon={Download}
      variant="quiet"
      aria-label={`Export the report as ${format.toUpperCase()}`}
      onClick={() =>
        attempt(() => exportFile('Export the report', `check-report.${format}`, formatReport(results, format)))
      }
    >
      {format.toUpperCase()}
    </Button>
  ));
}
