import { Link, Plus, RadioTower, X } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { create } from 'zustand';
import { formatDuration } from '../../core/asf/time.js';
import { isUrl, parseStreamUrl, withoutCredentials } from '../../core/net/urls.js';
import { ProfileSelect } from '../profiles/ProfileSelect.js';
import { SortableList } from '../profiles/SortableList.js';
import { useProfileLibrary } from '../profiles/store.js';
import { Button } from '../ui/Button.js';
import { ASF_EXTENSIONS, choosePaths } from '../ui/choose.js';
import { Dialog, openDialog, type DialogProps } from '../ui/Dialog.js';
import { Field } from '../ui/Field.js';
import { baseName } from '../ui/paths.js';
import { attempt } from '../ui/toasts.js';
import { PLAYLIST_EXTENSIONS } from './reader.js';
import { Addresses, ListenFields, ServerCard } from './ServerCard.js';
import { serversApi, useServers } from './servers.js';
import { changeSettings, getSettings, listeningOf, useSettings } from './settings.js';

/** Not remembered between runs: addresses may hold passwords, and a profile's id lasts only as long as the window. */
const useLineUp = create(() => ({
  sources: [] as { id: number; location: string }[],
  encode: false,
  profile: 'video-360p',
  combine: false,
}));
let lastId = 0;

const nameOf = (location: string): string => (isUrl(location) ? withoutCredentials(location) : baseName(location));

export function addSources(locations: string[]): void {
  useLineUp.setState(({ sources }) => ({
    sources: [...sources, ...locations.map((location) => ({ id: ++lastId, location }))],
  }));
}

async function addFiles(): Promise<void> {
  const extensions = useLineUp.getState().encode ? undefined : [...ASF_EXTENSIONS, ...PLAYLIST_EXTENSIONS];
  addSources(await choosePaths({ kind: 'files', title: 'Choose files to broadcast', extensions }));
}

async function broadcast(): Promise<void> {
  const settings = getSettings('broadcast');
  const options = { ...listeningOf(settings), loop: settings.loop };
  if (useLineUp.getState().sources.length === 0) await addFiles();
  const { sources, encode, profile: id, combine } = useLineUp.getState();
  if (sources.length === 0) return;
  const { entries } = useProfileLibrary.getState();
  const profile = (entries.find((entry) => entry.id === id) ?? entries[0]!).present;
  await serversApi.call('broadcast', {
    ...options,
    sources: sources.map((source) => source.location),
    encode: encode ? { profile, combine, substitute: true } : undefined,
  });
}

function AddressDialog({ close }: DialogProps): ReactNode {
  const [address, setAddress] = useState('');
  const run = (): void => {
    addSources([parseStreamUrl(address.trim()).href]);
    close();
  };
  return (
    <Dialog title="Pass a stream on" close={close} submit={{ label: 'Add', run }}>
      <Field label="Address">
        <input
          spellCheck={false}
          placeholder="mms://host/name"
          value={address}
          onChange={({ target }) => setAddress(target.value)}
        />
      </Field>
    </Dialog>
  );
}

function Sources(): ReactNode {
  const sources = useLineUp((state) => state.sources);
  if (sources.length === 0)
    return <p className="muted">Everyone sees the same live feed, made of files that play one after another.</p>;
  const items = sources.map(({ id, location }) => ({
    id,
    name: nameOf(location),
    content: (
      <>
        <span className="spacer truncate" title={withoutCredentials(location)}>
          {nameOf(location)}
        </span>
        <Button
          icon={X}
          iconOnly
          onClick={() => useLineUp.setState({ sources: sources.filter((each) => each.id !== id) })}
        >
          {`Remove ${nameOf(location)}`}
        </Button>
      </>
    ),
  }));
  const move = (from: number, to: number): void =>
    useLineUp.setState({ sources: sources.toSpliced(from, 1).toSpliced(to, 0, sources[from]!) });
  return <SortableList label="Sources" items={items} onMove={move} />;
}

function BroadcastForm(): ReactNode {
  const { loop } = useSettings('broadcast');
  const { encode, profile, combine } = useLineUp();
  const tickBox = (label: string, checked: boolean, set: (checked: boolean) => void): ReactNode => (
    <label className="row">
      <input type="checkbox" checked={checked} onChange={({ target }) => set(target.checked)} /> {label}
    </label>
  );
  return (
    <>
      <Sources />
      <div className="row">
        <Button icon={Plus} onClick={() => attempt(addFiles)}>
          Add files…
        </Button>
        <Button icon={Link} onClick={() => void openDialog(AddressDialog, {})}>
          Add address…
        </Button>
        <span className="spacer" />
        {tickBox('Loop', loop, (checked) => changeSettings('broadcast', { loop: checked }))}
      </div>
      {tickBox('Encode live, from files of any format', encode, (checked) => useLineUp.setState({ encode: checked }))}
      {encode && (
        <>
          <Field label="Profile" hint="A codec that cannot be encoded here is replaced by the nearest that can.">
            <ProfileSelect value={profile} onChange={(id) => useLineUp.setState({ profile: id })} />
          </Field>
          {tickBox('Play the files together, such as camera and slides', combine, (checked) =>
            useLineUp.setState({ combine: checked }),
          )}
        </>
      )}
      <ListenFields name="broadcast" />
    </>
  );
}

function NowSending(): ReactNode {
  const { location, timeMs = 0 } = useServers((servers) => servers.broadcast);
  return (
    <dl className="facts">
      <dt>Now sending</dt>
      <dd className="truncate" title={location}>
        {location === undefined ? 'Opening…' : nameOf(location)}
      </dd>
      <dt>On air for</dt>
      <dd className="numeric">{formatDuration(timeMs)}</dd>
    </dl>
  );
}

export function BroadcastCard(): ReactNode {
  return (
    <ServerCard
      name="broadcast"
      icon={RadioTower}
      labels={{ start: 'Start broadcast', on: 'On air' }}
      start={broadcast}
      form={<BroadcastForm />}
      running={(urls) => (
        <>
          <NowSending />
          <Addresses urls={urls} />
        </>
      )}
    />
  );
}
