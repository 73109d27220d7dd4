import * as Tabs from '@radix-ui/react-tabs';
import type { ReactNode } from 'react';
import { contributed } from '../app/contributions.js';
import type { OpenDocument } from '../editor/documents.js';
import { ErrorBoundary } from '../ui/ErrorBoundary.js';
import { showInspectorTab, useFiles } from './store.js';

export function Inspector({ documents }: { documents: OpenDocument[] }): ReactNode {
  const wanted = useFiles((state) => state.inspectorTab);
  const single = documents.length === 1 ? documents[0] : undefined;
  const tabs = contributed('inspectorTabs').filter((tab) => single || tab.several);
  const shown = tabs.find((tab) => tab.id === wanted) ?? tabs[0];
  return (
    <Tabs.Root className="pane" value={shown?.id} onValueChange={showInspectorTab}>
      <Tabs.List className="tabs" aria-label="Inspector">
        {tabs.map(({ id, label, count }) => {
          const number = (single && count?.(single)) ?? 0;
          return (
            <Tabs.Trigger key={id} value={id}>
              {label} {number > 0 && <span className="badge">{number}</span>}
            </Tabs.Trigger>
          );
        })}
      </Tabs.List>
      {shown && (
        <Tabs.Content value={shown.id} className="pane" tabIndex={-1}>
          <ErrorBoundary key={`${shown.id} ${documents.length} ${documents[0]?.path}`}>
            {single ? <shown.component document={single} /> : shown.several && <shown.several documents={documents} />}
          </ErrorBoundary>
        </Tabs.Content>
      )}
    </Tabs.Root>
  );
}
