import type { ReactNode } from 'react';
import type { CheckResult } from '../../core/tools/check/check.js';
import { summarizeVerdicts } from '../../core/tools/check/report.js';
import { Dialog, type DialogProps } from '../ui/Dialog.js';
import { ExportButtons, ResultGrid } from './results.js';

export function ReportDialog({ results, close }: { results: readonly CheckResult[] } & DialogProps): ReactNode {
  return (
    <Dialog title="Check report" close={close} size="large" actions={<ExportButtons results={results} />}>
      <p>
        {summarizeVerdicts(results)}.{' '}
        <span className="muted">Open a row to see its findings. An export adds codec versions and hashes.</span>
      </p>
      <ResultGrid results={results} onShow={() => close()} />
    </Dialog>
  );
}
