// What the cards of the shared folder and the broadcast have in common.
import { Copy, Play, Square, X, type LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { countOf } from '../../core/asf/units.js';
import type { ServerName } from '../../electron/api/network/servers.js';
import { Button } from '../ui/Button.js';
import { choosePath } from '../ui/choose.js';
import { askToConfirm } from '../ui/Dialog.js';
import { Field } from '../ui/Field.js';
import { Notice } from '../ui/Notice.js';
import { joinPath } from '../ui/paths.js';
import { attempt, sentenceOf, toast } from '../ui/toasts.js';
import { openAddress } from './reader.js';
import { SERVER_LABELS, serversApi, startServer, useServers } from './servers.js';
import { changeSettings, useSettings, type Settings } from './settings.js';

export const PROTOCOL_LABELS: Record<string, string> = {
  mmsh: 'MMS over HTTP',
  rtsp: 'RTSP',
  mmst: 'MMS over TCP',
  http: 'HTTP',
};

export function Addresses({ urls, path = '' }: { urls: Record<string, string>; path?: string }): ReactNode {
  const encoded = path.split('/').map(encodeURIComponent).join('/');
  const copy = (address: string): Promise<void> =>
    navigator.clipboard.writeText(address).then(() => toast(`Copied ${address}`, 'success'));
  return (
    <ul className="addresses" aria-label="Addresses">
      {Object.entries(urls).map(([protocol, url]) => (
        <li key={protocol} className="row">
          <code className="spacer truncate" title={`${PROTOCOL_LABELS[protocol]}: ${url}${encoded}`}>
            {url + encoded}
          </code>
          <Button icon={Copy} iconOnly onClick={() => attempt(() => copy(url + encoded))}>
            {`Copy the ${PROTOCOL_LABELS[protocol]} address`}
          </Button>
          <Button icon={Play} iconOnly onClick={() => openAddress(url + encoded)}>
            {`Play over ${PROTOCOL_LABELS[protocol]}`}
          </Button>
        </li>
      ))}
    </ul>
  );
}

/** @param children further options of one server */
export function ListenFields({ name, children }: { name: ServerName; children?: ReactNode }): ReactNode {
  const settings = useSettings(name);
  const change = (changes: Partial<Settings>): void => changeSettings(name, changes);
  const field = (
    label: string,
    key: 'port' | 'rtspPort' | 'mmsPort' | 'maxClients' | 'speed',
    placeholder: string,
  ): ReactNode => (
    <Field label={label} className="spacer">
      <input
        inputMode="decimal"
        placeholder={placeholder}
        value={settings[key]}
        onChange={({ target }) => change({ [key]: target.value })}
      />
    </Field>
  );
  async function chooseLog(): Promise<void> {
    const folder = await choosePath({ kind: 'folder', title: 'Choose a folder for the log' });
    if (folder) change({ log: joinPath(folder, `${name}.log`) });
  }
  return (
    <>
      <Field label="Who can connect" hint={settings.host === '127.0.0.1' ? undefined : 'No password is asked for.'}>
        <select value={settings.host} onChange={({ target }) => change({ host: target.value })}>
          <option value="127.0.0.1">Only this computer</option>
          <option value="0.0.0.0">Anyone who can reach this computer</option>
        </select>
      </Field>
      <details>
        <summary>Ports and options</summary>
        <div className="stack">
          <div className="form-row">
            {field('HTTP port', 'port', 'Any')}
            {field('RTSP port', 'rtspPort', 'Off')}
            {field('MMS port', 'mmsPort', 'Off')}
          </div>
          <div className="form-row">
            {field('Most clients', 'maxClients', 'No limit')}
            {field('Speed (×)', 'speed', 'Real time')}
            {children}
          </div>
          <div className="form-row">
            <Field label="Log file" className="spacer">
              <input readOnly placeholder="None" value={settings.log} />
            </Field>
            <Button onClick={() => attempt(chooseLog)}>Keep a log…</Button>
            <Button icon={X} iconOnly disabled={!settings.log} onClick={() => change({ log: '' })}>
              Keep no log
            </Button>
          </div>
        </div>
      </details>
    </>
  );
}

async function stopServer(name: ServerName): Promise<void> {
  const count = useServers.getState().clients.filter((client) => client.server === name).length;
  const question = {
    title: `Stop the ${SERVER_LABELS[name].toLowerCase()}?`,
    message: `${countOf(count, 'client')} will be disconnected.`,
  };
  if (count === 0 || (await askToConfirm({ ...question, action: 'Stop', danger: true })))
    await serversApi.call('stop', name);
}

interface ServerCardProps {
  name: ServerName;
  icon: LucideIcon;
  labels: { start: string; on: string };
  start(): Promise<unknown>;
  form: ReactNode;
  /** Takes the form's place while the server runs. */
  running(urls: Record<string, string>): ReactNode;
}

export function ServerCard({ name, icon: Icon, labels, start, form, running }: ServerCardProps): ReactNode {
  const { state, urls, warnings, error } = useServers((servers) => servers[name]);
  const refusal = useServers((servers) => servers.refusals[name]);
  const problem = refusal ?? (error && sentenceOf(error));
  return (
    <form
      className="pane server-card"
      aria-label={SERVER_LABELS[name]}
      onSubmit={(event) => {
        event.preventDefault();
        if (state === 'off') void startServer(name, start);
        if (state === 'on') attempt(() => stopServer(name));
      }}
    >
      <div className="toolbar">
        <Icon size={15} aria-hidden />
        <h2>{SERVER_LABELS[name]}</h2>
        {state === 'on' && <span className="on-air">{labels.on}</span>}
        <span className="spacer" />
        {/* One button throughout, and never disabled, so that it keeps the focus. */}
        <Button type="submit" icon={urls && Square} variant={urls ? 'plain' : 'primary'}>
          {{ off: labels.start, starting: 'Starting…', on: 'Stop', stopping: 'Stopping…' }[state]}
        </Button>
      </div>
      <div className="scroll padded stack">
        {problem && <Notice tone="error">{problem}</Notice>}
        {urls ? running(urls) : form}
        {warnings.map((warning) => (
          <Notice key={warning} tone="warning">
            {warning}
          </Notice>
        ))}
      </div>
    </form>
  );
}
