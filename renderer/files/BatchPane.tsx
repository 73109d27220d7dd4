import type { ReactNode } from 'react';
import { formatDuration } from '../../core/asf/time.js';
import { countOf, formatBytes } from '../../core/asf/units.js';
import { CommandButton } from '../app/CommandButton.js';
import { isEnabled } from '../app/commands.js';
import { contributed } from '../app/contributions.js';
import type { OpenDocument } from '../editor/documents.js';

export function BatchPane({ documents }: { documents: OpenDocument[] }): ReactNode {
  const total = (figure: (document: OpenDocument) => number): number =>
    documents.reduce((sum, each) => sum + figure(each), 0);
  const tools = contributed('commands').filter((command) => command.menu === 'Tools' && isEnabled(command));
  return (
    <div className="empty-state">
      <h2>{countOf(documents.length, 'file')} selected</h2>
      <p>
        {formatDuration(total((each) => each.endMs ?? 0))} · {formatBytes(total((each) => each.size))}
        <br />A field that you edit changes in all of them. The others keep each file’s own value.
      </p>
      <div className="batch-tools">
        {tools.map(({ id, label }) => (
          <CommandButton key={id} id={id}>
            {label}
          </CommandButton>
        ))}
      </div>
    </div>
  );
}
