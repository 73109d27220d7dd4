import { ChevronDown, FileWarning, MousePointerClick, Wrench } from 'lucide-react';
import { useMemo, type ReactNode } from 'react';
import { countOf } from '../../core/asf/units.js';
import { CommandButton } from '../app/CommandButton.js';
import { menuItemsOf } from '../app/commands.js';
import { contributed } from '../app/contributions.js';
import { unsavedDocuments, useDocuments, type OpenDocument } from '../editor/documents.js';
import { Timeline, timelineHeight } from '../timeline/Timeline.js';
import { Button } from '../ui/Button.js';
import { EmptyState } from '../ui/EmptyState.js';
import { Menu } from '../ui/Menu.js';
import { baseName } from '../ui/paths.js';
import { Split } from '../ui/Split.js';
import { sentenceOf } from '../ui/toasts.js';
import { BatchPane } from './BatchPane.js';
import './files.css';
import { FileTable } from './FileTable.js';
import { Inspector } from './Inspector.js';
import { PreviewPane } from './PreviewPane.js';
import { useFiles } from './store.js';
import { Welcome } from './Welcome.js';

function Toolbar(): ReactNode {
  const state = useDocuments();
  const selected = useFiles((files) => files.selected);
  const unsaved = unsavedDocuments(state);
  const changes = unsaved.reduce((sum, document) => sum + document.changes.length, 0);
  const commandsIn = (menu: string, group?: string) => () =>
    menuItemsOf(
      contributed('commands').filter((command) => command.menu === menu && (group ?? command.group) === command.group),
    );
  return (
    <div className="toolbar">
      <CommandButton id="files.open" variant="quiet" />
      <CommandButton id="files.openFolder" variant="quiet" />
      <Menu items={() => [...commandsIn('Tools')(), ...commandsIn('File', 'File table')()]}>
        <Button icon={Wrench} variant="quiet">
          Tools <ChevronDown size={13} aria-hidden />
        </Button>
      </Menu>
      <span className="spacer" />
      <CommandButton id="editor.undo" iconOnly disabled={state.undoable.length === 0} />
      <CommandButton id="editor.redo" iconOnly disabled={state.redoable.length === 0} />
      <CommandButton id="editor.review" variant="quiet" disabled={changes === 0}>
        {changes === 0 ? 'No pending changes' : countOf(changes, 'pending change')}
      </CommandButton>
      <CommandButton id="editor.saveAll" disabled={changes === 0} />
      <CommandButton
        id="editor.save"
        variant="primary"
        disabled={!unsaved.some((document) => selected.has(document.path))}
      />
    </div>
  );
}

function Editor({ documents }: { documents: OpenDocument[] }): ReactNode {
  const single = documents.length === 1 ? documents[0] : undefined;
  const centre = single ? <PreviewPane document={single} /> : <BatchPane documents={documents} />;
  const upper = (
    <Split
      id="editor"
      panes={[
        { id: 'preview', minSize: 240, content: centre },
        { id: 'inspector', size: 430, keepsSize: true, minSize: 340, content: <Inspector documents={documents} /> },
      ]}
    />
  );
  if (!single) return upper;
  return (
    <Split
      id="timeline"
      direction="vertical"
      panes={[
        { id: 'upper', minSize: 200, content: upper },
        {
          id: 'lanes',
          size: timelineHeight(single),
          keepsSize: true,
          minSize: 110,
          content: <Timeline document={single} />,
        },
      ]}
    />
  );
}

function SelectionPane(): ReactNode {
  const { selected, rows } = useFiles();
  const open = useDocuments((state) => state.documents);
  const documents = useMemo(() => [...selected].flatMap((path) => open.get(path) ?? []), [selected, open]);
  const chosen = [...selected].flatMap((path) => rows.get(path) ?? []);
  const loading = chosen.filter((row) => !row.error && !open.has(row.path)).length;
  const [first] = chosen;
  if (!first)
    return (
      <EmptyState icon={MousePointerClick} title="Select a file">
        Hold Shift or Ctrl to edit several together.
      </EmptyState>
    );
  // An edit must never reach only the part of a selection that happens to have loaded.
  if (loading > 0) return chosen.length > 20 ? <EmptyState title={`Reading ${countOf(loading, 'file')}…`} /> : null;
  if (documents.length > 0) return <Editor documents={documents} />;
  return (
    <EmptyState
      icon={FileWarning}
      title={`${baseName(first.path)} cannot be opened`}
      actions={<CommandButton id="health.repair" />}
    >
      {sentenceOf(first.error)}
    </EmptyState>
  );
}

export function FilesView(): ReactNode {
  const isEmpty = useFiles(({ rows, scans }) => rows.size === 0 && scans.length === 0);
  const isBatch = useFiles(({ selected }) => selected.size > 1);
  if (isEmpty) return <Welcome />;
  return (
    <>
      <Toolbar />
      <Split
        id="files"
        panes={[
          { id: 'table', size: isBatch ? '46%' : '30%', minSize: 220, content: <FileTable /> },
          { id: 'selection', minSize: 600, content: <SelectionPane /> },
        ]}
      />
    </>
  );
}
