import type { ReactNode } from 'react';
import { groupBy } from '../../core/edit/lists.js';
import type codecStatus from '../../electron/api/codec/status.js';
import { connect } from '../api.js';
import { Dialog, type DialogProps } from '../ui/Dialog.js';
import { useAsync } from '../ui/useAsync.js';
import { showKeys } from './commands.js';
import { contributed } from './contributions.js';
import { useApp } from './store.js';

const codecApi = connect<typeof codecStatus>('codec/status');

export function ShortcutsDialog({ close }: DialogProps): ReactNode {
  const groups = groupBy(
    contributed('commands').filter((command) => command.keys),
    (command) => command.group,
  );
  return (
    <Dialog title="Keyboard shortcuts" close={close} size="sheet">
      <div className="shortcut-sheet" tabIndex={0} role="group" aria-label="Shortcuts">
        {[...groups].map(([group, commands]) => (
          <section key={group}>
            <h3>{group}</h3>
            {commands.map(({ id, label, keys = [] }) => (
              <div className="row" key={id}>
                <span className="spacer">{label.replace('…', '')}</span>
                <kbd>{showKeys(keys[0]!)}</kbd>
              </div>
            ))}
          </section>
        ))}
      </div>
    </Dialog>
  );
}

const describeCodecs = (): Promise<{ ffmpeg: string }> => codecApi.call('describe');

export function AboutDialog({ close }: DialogProps): ReactNode {
  const { version, isDesktop } = useApp();
  const codecs = useAsync(describeCodecs);
  return (
    <Dialog title="About ASF Workbench" close={close}>
      <dl className="facts">
        <dt>Version</dt>
        <dd>{version}</dd>
        <dt>Host</dt>
        <dd>{isDesktop ? 'Electron' : 'Browser'}</dd>
        <dt>Codecs</dt>
        <dd>{codecs.error ?? (codecs.value ? `FFmpeg ${codecs.value.ffmpeg}, through node-av` : 'Loading…')}</dd>
      </dl>
      <p className="muted">FFmpeg is included under the GNU General Public License, version 3.</p>
    </Dialog>
  );
}
