import { Fragment, useEffect, useRef, useState, type ReactNode } from 'react';
import { Group, Panel, Separator, usePanelRef } from 'react-resizable-panels';
import { getPreference, setPreference } from '../app/store.js';
import { ErrorBoundary } from './ErrorBoundary.js';

interface Pane {
  id: string;
  /** In pixels or like `30%`; a pane without one takes the rest. It follows changes until the user drags a handle. */
  size?: number | string;
  minSize?: number;
  /** Leaves a change of the whole to the other panes. */
  keepsSize?: boolean;
  content: ReactNode;
}

interface SplitProps {
  /** The sizes that the user drags to are remembered under this name. */
  id: string;
  direction?: 'horizontal' | 'vertical';
  panes: Pane[];
}

function SplitPane({
  id,
  size,
  minSize = 120,
  keepsSize,
  content,
  settingKey,
}: Pane & { settingKey: string }): ReactNode {
  const panel = usePanelRef();
  const applied = useRef(size);
  useEffect(() => {
    const wasDragged = Object.keys(getPreference(settingKey, {})).length > 0;
    if (size !== undefined && size !== applied.current && !wasDragged) panel.current?.resize(size);
    applied.current = size;
  }, [panel, settingKey, size]);
  const [firstSize] = useState(size);
  return (
    <Panel
      id={id}
      panelRef={panel}
      className="pane"
      defaultSize={firstSize}
      minSize={minSize}
      groupResizeBehavior={keepsSize ? 'preserve-pixel-size' : undefined}
    >
      <ErrorBoundary>{content}</ErrorBoundary>
    </Panel>
  );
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
          <SplitPane {...pane} id={`${id}-${pane.id}`} settingKey={key} />
        </Fragment>
      ))}
    </Group>
  );
}
