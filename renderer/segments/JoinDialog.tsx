import { ArrowDown, ArrowUp } from 'lucide-react';
import { useCallback, useState, type ReactNode } from 'react';
import { formatTime } from '../../core/asf/time.js';
import { countOf } from '../../core/asf/units.js';
import { leftOutOfJoin, showEvents } from '../../core/tools/wording.js';
import { useApp } from '../app/store.js';
import { LineList, UnsavedNotice, useRevisions } from '../tools/parts.js';
import { Button } from '../ui/Button.js';
import { Dialog, type DialogProps } from '../ui/Dialog.js';
import { Notice } from '../ui/Notice.js';
import { baseName, commonFolder } from '../ui/paths.js';
import { useAsync } from '../ui/useAsync.js';
import { segmentsApi } from './store.js';
import { startJoin } from './write.js';

export function JoinDialog({ selected, close }: { selected: readonly string[] } & DialogProps): ReactNode {
  const [paths, setPaths] = useState(selected);
  const [markParts, setMarkParts] = useState(false);
  const revision = useRevisions(paths);
  const { value, error } = useAsync(
    useCallback(
      async (signal) => ({ revision, plan: await segmentsApi.call('planJoin', { paths, markParts }, signal) }),
      [paths, markParts, revision],
    ),
  );
  const plan = value?.plan;
  const swap = (i: number, j: number): void => setPaths(paths[j] ? paths.with(i, paths[j]).with(j, paths[i]!) : paths);
  const run = async (): Promise<unknown> => (await startJoin(paths, markParts)) && close();
  const folder = commonFolder(paths) + useApp.getState().separator;

  return (
    <Dialog
      title={`Join ${countOf(paths.length, 'file')}`}
      close={close}
      size="wide"
      submit={{ label: 'Join…', run, disabled: !plan }}
    >
      <UnsavedNotice paths={paths} />
      <div className="tool-rows">
        <table className="tool-table">
          <thead>
            <tr>
              <th>File</th>
              <th>Starts at</th>
              <th>Length</th>
              <th>Order</th>
            </tr>
          </thead>
          <tbody>
            {paths.map((path, i) => (
              <tr key={path}>
                <td className="fills" title={path}>
                  {baseName(path)}
                </td>
                <td className="numeric">{plan && formatTime(plan.parts[i]!.atMs)}</td>
                <td className="numeric">{plan && formatTime(plan.parts[i]!.durationMs)}</td>
                <td>
                  <Button icon={ArrowUp} iconOnly onClick={() => swap(i, i - 1)}>{`Move ${baseName(path)} up`}</Button>
                  <Button
                    icon={ArrowDown}
                    iconOnly
                    onClick={() => swap(i, i + 1)}
                  >{`Move ${baseName(path)} down`}</Button>
                </td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <label className="row">
        <input type="checkbox" checked={markParts} onChange={({ target }) => setMarkParts(target.checked)} />
        Add a marker where each file starts
      </label>
      {error && <Notice tone="error">{folder.length > 2 ? error.replaceAll(folder, '') : error}</Notice>}
      {plan && (
        <p className="muted">
          {formatTime(plan.durationMs)} in all, with {showEvents(plan)} and the first file’s tags. Nothing is
          re-encoded.
        </p>
      )}
      <LineList title="Left out" tone="warning" lines={plan ? leftOutOfJoin(plan) : []} />
    </Dialog>
  );
}
