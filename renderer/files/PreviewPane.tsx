import type { ReactNode } from 'react';
import { formatDuration } from '../../core/asf/time.js';
import { formatBytes } from '../../core/asf/units.js';
import { contributed, type DocumentProps } from '../app/contributions.js';
import { ErrorBoundary } from '../ui/ErrorBoundary.js';
import { Notice } from '../ui/Notice.js';
import { baseName } from '../ui/paths.js';

export function PreviewPane({ document }: DocumentProps): ReactNode {
  const { path, endMs, size, warnings } = document;
  const [Preview] = contributed('previews');
  return (
    <section className="pane" aria-label="Preview">
      <div className="toolbar">
        <strong className="spacer truncate" title={path}>
          {baseName(path)}
        </strong>
        <span className="muted numeric preview-facts">
          {[endMs && formatDuration(endMs), formatBytes(size)].filter(Boolean).join(' · ')}
        </span>
      </div>
      {warnings.map((warning) => (
        <Notice key={warning} tone="warning">
          {warning}
        </Notice>
      ))}
      <div className="pane">
        <ErrorBoundary key={path}>{Preview && <Preview document={document} />}</ErrorBoundary>
      </div>
    </section>
  );
}
