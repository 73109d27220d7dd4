import { useState, type ReactNode } from 'react';
import { formatBytes } from '../../core/asf/units.js';
import type { CacheEntryInfo } from '../../core/proxy/model.js';
import { hideSecrets } from '../../core/proxy/secrets.js';
import { enqueueJob } from '../jobs/store.js';
import { Dialog, type DialogProps } from '../ui/Dialog.js';
import { Field } from '../ui/Field.js';
import { startProxy } from './actions.js';
import { proxyApi, useTraffic } from './store.js';

export function PrefetchDialog({ close }: DialogProps): ReactNode {
  const reverse = useTraffic((state) => state.config?.mode === 'reverse');
  const [text, setText] = useState('');
  const [kind, setKind] = useState<CacheEntryInfo['kind']>('stream');
  const [pin, setPin] = useState(false);

  async function run(): Promise<void> {
    close();
    if (!(await startProxy())) return;
    await enqueueJob({
      title: `Prefetch ${hideSecrets(text)}`,
      immediate: true,
      run: async ({ signal }) => ({
        summary: `stored ${formatBytes((await proxyApi.call('prefetch', { url: text, kind, pin }, signal)).size)}`,
      }),
    });
  }

  return (
    <Dialog title="Prefetch" close={close} submit={{ label: 'Prefetch', run, disabled: text.trim() === '' }}>
      <Field
        label={reverse ? 'Path' : 'Address'}
        hint="As a client would ask for it. This starts the proxy if it is off."
      >
        <input
          value={text}
          spellCheck={false}
          placeholder={reverse ? '/talks/keynote.wmv' : 'mmsh://host/keynote.wmv'}
          onChange={(event) => setText(event.target.value)}
        />
      </Field>
      <div className="form-row">
        <Field label="For" className="spacer">
          <select value={kind} onChange={(event) => setKind(event.target.value === 'web' ? 'web' : 'stream')}>
            <option value="stream">Players, as a stream</option>
            <option value="web">Browsers, over plain HTTP</option>
          </select>
        </Field>
        <label className="row">
          <input type="checkbox" checked={pin} onChange={(event) => setPin(event.target.checked)} /> Pin it
        </label>
      </div>
    </Dialog>
  );
}
