import { ArrowUp, File, Folder, House } from 'lucide-react';
import { useCallback, useMemo, useState, type ReactNode } from 'react';
import { AsfError } from '../../core/asf/error.js';
import type { ChooseOptions } from '../../electron/api/desktop.js';
import { shellApi, useApp } from '../app/store.js';
import { Button } from './Button.js';
import { askToConfirm, Dialog, type DialogProps } from './Dialog.js';
import { Field } from './Field.js';
import { Grid, type Column } from './Grid.js';
import { Notice } from './Notice.js';
import { baseName, folderOf, joinPath } from './paths.js';
import { selectIn, type Selection } from './selection.js';
import { attempt } from './toasts.js';
import { useAsync } from './useAsync.js';

interface Entry {
  name: string;
  isFolder: boolean;
}

const NOTHING: Selection = { selected: new Set() };
const ACTIONS = { file: 'Open', files: 'Open', folder: 'Choose folder', save: 'Save' };
const byName = new Intl.Collator(undefined, { numeric: true });

const COLUMNS: Column<Entry>[] = [
  {
    id: 'name',
    label: 'Name',
    width: 200,
    grow: 1,
    cell: ({ name, isFolder }) => (
      <span className="row">
        {isFolder ? (
          <Folder size={15} className="warning" aria-hidden />
        ) : (
          <File size={15} className="muted" aria-hidden />
        )}
        <span className="truncate">{name}</span>
      </span>
    ),
  },
];

/** Browses the host's disk, which a browser's own dialog cannot. */
export function FileChooser({
  kind,
  title,
  defaultPath,
  extensions,
  close,
}: ChooseOptions & { defaultPath: string } & DialogProps<string[]>): ReactNode {
  const [folder, setFolder] = useState(kind === 'save' ? folderOf(defaultPath) : defaultPath);
  const [typed, setTyped] = useState(kind === 'save' ? baseName(defaultPath) : '');
  const [selection, setSelection] = useState(NOTHING);
  const [showAll, setShowAll] = useState(false);
  const { value: listing, error } = useAsync(useCallback(() => shellApi.call('listFolder', folder), [folder]));
  const entries = useMemo(() => {
    const wanted = ({ name }: Entry): boolean =>
      kind !== 'folder' && (showAll || (extensions?.some((each) => name.toLowerCase().endsWith(`.${each}`)) ?? true));
    return (listing?.entries ?? [])
      .filter((entry) => entry.isFolder || wanted(entry))
      .sort((a, b) => Number(b.isFolder) - Number(a.isFolder) || byName.compare(a.name, b.name));
  }, [listing, kind, extensions, showAll]);

  function enter(path: string): void {
    setFolder(path);
    setSelection(NOTHING);
    if (kind !== 'save') setTyped('');
  }

  async function choose(name: string): Promise<void> {
    const path = /^([a-z]:)?[\\/]/i.test(name) ? name : name ? joinPath(folder, name) : folder;
    const found = await shellApi.call('kindOf', path);
    if (found === 'folder') return kind === 'folder' ? close([path]) : enter(path);
    if (kind !== 'save' && (!found || kind === 'folder')) {
      throw new AsfError('not-found', `there is no ${kind === 'folder' ? 'folder' : 'file'} ${path}`);
    }
    const question = {
      title: `Replace ${baseName(path)}?`,
      message: 'A file of that name exists.',
      action: 'Replace',
      danger: true,
    };
    if (kind !== 'save' || !found || (await askToConfirm(question))) close([path]);
  }

  const several = entries.filter((entry) => !entry.isFolder && selection.selected.has(entry.name));
  const run = (): unknown =>
    several.length > 1 ? close(several.map(({ name }) => joinPath(folder, name))) : choose(typed);
  const filterBox = extensions && (
    <label className="row">
      <input type="checkbox" checked={showAll} onChange={(event) => setShowAll(event.target.checked)} /> Show all files
    </label>
  );
  return (
    <Dialog
      title={title}
      close={close}
      size="large"
      actions={filterBox}
      submit={{ label: ACTIONS[kind], run, disabled: kind !== 'folder' && !typed }}
    >
      <div className="row">
        <Button icon={ArrowUp} iconOnly onClick={() => enter(listing?.parent ?? folderOf(folder))}>
          Parent folder
        </Button>
        <Button icon={House} iconOnly onClick={() => enter(useApp.getState().home)}>
          Home folder
        </Button>
        <span className="truncate">{listing?.folder ?? folder}</span>
      </div>
      {error && <Notice tone="error">{error}</Notice>}
      <Grid
        label="Folder contents"
        rows={entries}
        columns={COLUMNS}
        activeIndex={entries.findIndex((entry) => entry.name === selection.active)}
        isSelected={(entry) => selection.selected.has(entry.name)}
        onSelect={({ name, isFolder }, _, gesture) => {
          const names = entries.map((entry) => entry.name);
          setSelection(selectIn(names, selection, name, kind === 'files' ? gesture : { range: false, toggle: false }));
          if (kind !== 'save' || !isFolder) setTyped(name);
        }}
        onActivate={({ name, isFolder }) => (isFolder ? enter(joinPath(folder, name)) : attempt(run))}
      />
      <Field label="Name or full path">
        <input
          data-autofocus
          spellCheck={false}
          value={typed}
          onChange={(event) => {
            setTyped(event.target.value);
            setSelection(NOTHING);
          }}
        />
      </Field>
    </Dialog>
  );
}
