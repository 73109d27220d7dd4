import { Fragment, useState, type ReactNode } from 'react';
import { Group, Panel, Separator } from 'react-resizable-panels';
import { getPreference, setPreference } from '../app/store.js';
import { ErrorBoundary } from './ErrorBoundary.js';

interface SplitProps {
  /** The sizes that the user drags to are remembered under this name. */
  id: string;
  direction?: 'horizontal' | 'vertical';
  /** `size` is in pixels or like `30%`; a pane without one takes the rest. */
  panes: { id: string; size?: number | string; minSize?: number; content: ReactNode }[];
}

export function Split({ id, direction = 'horizontal', panes }: SplitProps): ReactNode {
  const key = `split.${id}`;
  const [saved] = useState(() => getPreference<Record<string, number>>(key, {}));
  const fits = panes.every((pane) => typeof saved[`${id}-${pane.id}`] === 'number');
  return (
    <Group
      orientation={direction}
      className="pane"
      defaultLayout={fits ? saved : undefined}
      onLayoutChanged={(layout, { isUserInteraction }) => isUserInteraction && setPreference(key, layout)}
    >
      {panes.map((pane, i) => (
        <Fragment key={pane.id}>
          {i > 0 && <Separator className="split-handle" aria-label="Resize panes" />}
          <Panel id={`${id}-${pane.id}`} className="pane" defaultSize={pane.size} minSize={pane.minSize ?? 120}>
            <ErrorBoundary>{pane.content}</ErrorBoundary>
          </Panel>
        </Fragment>
      ))}
    </Group>
  );
}
