// What the dialogs of check, repair, cut, join and convert have in common.
import type { ReactNode } from 'react';
import { countOf } from '../../core/asf/units.js';
import { useDocuments } from '../editor/documents.js';
import { saveDocuments } from '../editor/save.js';
import { Button } from '../ui/Button.js';
import { Notice } from '../ui/Notice.js';
import { attempt } from '../ui/toasts.js';
import './tools.css';

const LISTED = 200;

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** Shows nothing for an empty list. */
export function LineList({
  title,
  lines,
  tone,
}: {
  title: string;
  lines: readonly string[];
  tone?: 'warning' | 'success';
}): ReactNode {
  if (lines.length === 0) return null;
  return (
    <section className="line-list" aria-label={title}>
      <h3 className={tone}>{title}</h3>
      <ul tabIndex={lines.length > 4 ? 0 : undefined}>
        {lines.slice(0, LISTED).map((line, i) => (
          <li key={i}>{capitalised(line)}</li>
        ))}
        {lines.length > LISTED && <li className="muted">And {lines.length - LISTED} more</li>}
      </ul>
    </section>
  );
}

/** Changes whenever one of the files is saved, so that a plan for them is made again. */
export function useRevisions(paths: readonly string[]): string {
  return useDocuments(({ documents }) => paths.map((path) => documents.get(path)?.revision ?? '').join(''));
}

/** The tools read files from the disk. */
export function UnsavedNotice({ paths }: { paths: readonly string[] }): ReactNode {
  const count = useDocuments(({ documents }) =>
    paths.reduce((sum, path) => sum + (documents.get(path)?.changes.length ?? 0), 0),
  );
  if (count === 0) return null;
  return (
    <Notice tone="warning">
      <div className="row">
        <span className="spacer">{countOf(count, 'pending change')} will be left out unless you save first.</span>
        <Button onClick={() => attempt(() => saveDocuments(paths))}>Save now</Button>
      </div>
    </Notice>
  );
}
