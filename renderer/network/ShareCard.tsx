import { FolderOpen, RefreshCw } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { Button } from '../ui/Button.js';
import { choosePath } from '../ui/choose.js';
import { Field } from '../ui/Field.js';
import { Notice } from '../ui/Notice.js';
import { attempt } from '../ui/toasts.js';
import { useAsync } from '../ui/useAsync.js';
import { Addresses, ListenFields, ServerCard } from './ServerCard.js';
import { serversApi, useServers } from './servers.js';
import { changeSettings, getSettings, listeningOf, useSettings, wholeNumber } from './settings.js';

async function chooseFolder(): Promise<string | undefined> {
  const folder = await choosePath({ kind: 'folder', title: 'Choose a folder to share' });
  if (folder) changeSettings('share', { folder });
  return folder;
}

async function share(): Promise<void> {
  const settings = getSettings('share');
  const options = { ...listeningOf(settings), maxAgeSeconds: wholeNumber(settings.maxAge, 'the cache time', 0) };
  const folder = settings.folder || (await chooseFolder());
  if (folder) await serversApi.call('share', { ...options, folder });
}

function ShareForm(): ReactNode {
  const { folder, maxAge } = useSettings('share');
  return (
    <>
      <p className="muted">
        Players choose a file and can seek in it. Every file in the folder and below it can be downloaded.
      </p>
      <div className="form-row">
        <Field label="Folder" className="spacer">
          <input readOnly placeholder="None chosen" title={folder} value={folder} />
        </Field>
        <Button onClick={() => attempt(chooseFolder)}>Choose…</Button>
      </div>
      <ListenFields name="share">
        <Field label="Cache time (s)" className="spacer">
          <input
            inputMode="numeric"
            placeholder="3600"
            value={maxAge}
            onChange={({ target }) => changeSettings('share', { maxAge: target.value })}
          />
        </Field>
      </ListenFields>
    </>
  );
}

const listFiles = (signal: AbortSignal): Promise<string[]> => serversApi.call('sharedFiles', undefined, signal);

function Sharing({ urls }: { urls: Record<string, string> }): ReactNode {
  const folder = useServers((servers) => servers.share.location);
  const [load, setLoad] = useState(() => listFiles);
  const { value: files } = useAsync(load);
  const [chosen, choose] = useState('');
  const file = files?.includes(chosen) ? chosen : files?.[0];
  return (
    <>
      <p className="muted truncate" title={folder}>
        {folder}
      </p>
      <div className="form-row">
        <Field label="Addresses of" className="spacer">
          <select value={file ?? ''} disabled={!file} onChange={({ target }) => choose(target.value)}>
            {files?.map((each) => (
              <option key={each} value={each}>
                {each}
              </option>
            ))}
          </select>
        </Field>
        <Button icon={RefreshCw} iconOnly onClick={() => setLoad(() => (signal: AbortSignal) => listFiles(signal))}>
          List the files again
        </Button>
      </div>
      {files?.length === 0 && <Notice>There are no Windows Media files in this folder yet.</Notice>}
      <Addresses urls={urls} path={file} />
    </>
  );
}

export function ShareCard(): ReactNode {
  return (
    <ServerCard
      name="share"
      icon={FolderOpen}
      labels={{ start: 'Start sharing', on: 'Sharing' }}
      start={share}
      form={<ShareForm />}
      running={(urls) => <Sharing urls={urls} />}
    />
  );
}
