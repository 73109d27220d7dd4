import type { ReactNode } from 'react';
import { LOG_FIELDS } from '../../core/log/fields.js';
import { CACHE_FIELDS } from '../../core/log/row.js';
import { usePreference } from '../app/store.js';
import { Button } from '../ui/Button.js';
import { Dialog, type DialogProps } from '../ui/Dialog.js';
import { DEFAULT_FIELDS, FIELD_DESCRIPTIONS } from './columns.js';
import { useTraffic } from './store.js';

const LOG_DEFAULTS = ['date', ...DEFAULT_FIELDS];

/** Live traffic and log files each remember their own. */
export function useShownFields(): [string[], (fields: string[]) => void, string[]] {
  const source = useTraffic((state) => state.source);
  const defaults = source === 'live' ? DEFAULT_FIELDS : LOG_DEFAULTS;
  return [...usePreference<string[]>(`traffic.columns.${source}`, defaults), defaults];
}

export function ColumnsDialog({ close }: DialogProps): ReactNode {
  const [shown, setShown, defaults] = useShownFields();
  const { source, logs } = useTraffic();
  const own = source === 'live' ? ['x-state', 'x-error'] : (logs?.extraFields ?? []);
  const fields = [...new Set([...CACHE_FIELDS, ...own, ...LOG_FIELDS, ...shown])];
  const toggle = (field: string): void =>
    setShown(shown.includes(field) ? shown.filter((each) => each !== field) : [...shown, field]);
  return (
    <Dialog
      title="Columns"
      size="wide"
      close={close}
      actions={<Button onClick={() => setShown(defaults)}>Reset</Button>}
    >
      <div className="traffic-columns">
        {fields.map((field) => (
          <label key={field} className="row" title={FIELD_DESCRIPTIONS[field]}>
            <input
              type="checkbox"
              checked={shown.includes(field)}
              disabled={shown.length === 1 && shown[0] === field}
              onChange={() => toggle(field)}
            />
            <span className="truncate">{field}</span>
          </label>
        ))}
      </div>
    </Dialog>
  );
}
