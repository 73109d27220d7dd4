import type { ReactNode } from 'react';
import type { RepairResult } from '../../core/tools/repair.js';
import { showWritten } from '../../core/tools/wording.js';
import { openPaths } from '../files/open.js';
import { LineList } from '../tools/parts.js';
import { Button } from '../ui/Button.js';
import { Dialog, type DialogProps } from '../ui/Dialog.js';
import { Notice } from '../ui/Notice.js';
import { baseName } from '../ui/paths.js';
import { attempt } from '../ui/toasts.js';

export function RepairDialog({ result, close }: { result: RepairResult } & DialogProps): ReactNode {
  const { path, mended, lost, remaining } = result;
  const messages = (list: readonly { message: string }[]): string[] => list.map(({ message }) => message);
  const sound = !remaining.some(({ severity }) => severity === 'error');
  const open = (): Promise<void> => {
    close();
    return openPaths([path]);
  };
  return (
    <Dialog
      title={`Repaired as ${baseName(path)}`}
      close={close}
      size="wide"
      actions={
        <Button variant="primary" onClick={() => attempt(open)}>
          Open the copy
        </Button>
      }
    >
      <Notice tone={sound ? 'success' : 'warning'}>
        The copy holds {showWritten(result)}, and {sound ? 'passes' : 'does not pass'} the check.
        {lost.length === 0 && ' Nothing was lost.'} The original is unchanged.
      </Notice>
      <LineList title="Mended" lines={messages(mended)} />
      <LineList title="Lost" tone="warning" lines={messages(lost)} />
      <LineList title="Still there" lines={messages(remaining)} />
    </Dialog>
  );
}
