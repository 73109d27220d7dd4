import type { ReactNode } from 'react';
import { countOf } from '../../core/asf/units.js';
import { Button } from '../ui/Button.js';
import { Dialog, type DialogProps } from '../ui/Dialog.js';
import { ChangeTable } from './ChangeTable.js';
import type { OpenDocument } from './documents.js';

export interface PendingProps {
  title: string;
  documents: OpenDocument[];
}

export type PendingChoice = 'save' | 'discard';

export function PendingDialog({ title, documents, close }: PendingProps & DialogProps<PendingChoice>): ReactNode {
  const changes = documents.flatMap(({ path, changes: own }) => own.map((change) => ({ path, ...change })));
  const discard = (
    <Button variant="danger" onClick={() => close('discard')}>
      Discard changes
    </Button>
  );
  const save = { label: `Save ${countOf(documents.length, 'file')}`, run: () => close('save') };
  return (
    <Dialog title={title} close={close} size="large" actions={discard} submit={save}>
      <p className="muted">A save writes these changes and nothing else.</p>
      <ChangeTable changes={changes} />
    </Dialog>
  );
}
