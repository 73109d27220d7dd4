import { FolderOpen, Plus, X } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { OriginMapping, ProxyConfig } from '../../core/proxy/settings.js';
import { Button } from '../ui/Button.js';
import { choosePath } from '../ui/choose.js';
import { Dialog, type DialogProps } from '../ui/Dialog.js';
import { attempt } from '../ui/toasts.js';
import { useForm } from './form.js';
import { changeConfig } from './store.js';

const MODES = { forward: 'Forward: players use it as their proxy', reverse: 'Reverse: it stands in for origins' };

type OriginRow = Record<'path' | 'url' | 'fallbacks', string>;

const listIn = (text: string): string[] => text.split(/[\s,;]+/).filter(Boolean);

function Origins({ rows, onChange }: { rows: OriginRow[]; onChange(rows: OriginRow[]): void }): ReactNode {
  const cell = (i: number, name: keyof OriginRow, label: string, placeholder: string): ReactNode => (
    <input
      aria-label={`${label} ${i + 1}`}
      value={rows[i]![name]}
      placeholder={placeholder}
      spellCheck={false}
      onChange={({ target }) => onChange(rows.with(i, { ...rows[i]!, [name]: target.value }))}
    />
  );
  return (
    <>
      <div className="row">
        <h3 className="spacer">Origins: the longest path that fits is taken</h3>
        <Button icon={Plus} onClick={() => onChange([...rows, { path: '/', url: '', fallbacks: '' }])}>
          Add origin
        </Button>
      </div>
      {rows.map((_, i) => (
        <div key={i} className="traffic-origin">
          {cell(i, 'path', 'Path', '/')}
          {cell(i, 'url', 'Origin', 'http://, mms:// or rtsp://host/folder')}
          {cell(i, 'fallbacks', 'Fallbacks', 'Fallback addresses, if any')}
          <Button icon={X} iconOnly onClick={() => onChange(rows.toSpliced(i, 1))}>{`Remove origin ${i + 1}`}</Button>
        </div>
      ))}
    </>
  );
}

export function SettingsDialog({ config, close }: { config: ProxyConfig } & DialogProps): ReactNode {
  const {
    mode,
    host,
    port,
    rtspPort,
    mmsPort,
    cache,
    quotaMegabytes,
    log,
    speed,
    maxClients,
    timeoutSeconds,
    remoteEvents,
  } = config;
  const { values, set, text, number, input, select, check } = useForm({
    ...{
      mode,
      host,
      port,
      rtspPort,
      mmsPort,
      cache,
      quotaMegabytes,
      log,
      speed,
      maxClients,
      timeoutSeconds,
      remoteEvents,
    },
    allow: config.allow.join(', '),
  });
  const [origins, setOrigins] = useState<OriginRow[]>(() =>
    (config.origins.length > 0 ? config.origins : [{ path: '/', url: '' }]).map(
      ({ path, url, fallbacks = [] }: OriginMapping) => ({ path, url, fallbacks: fallbacks.join(' ') }),
    ),
  );

  async function run(): Promise<void> {
    const filled = origins.filter(({ url }) => url.trim() !== '');
    await changeConfig({
      mode: values.mode === 'reverse' ? 'reverse' : 'forward',
      host: text('host'),
      port: number('port', 'the HTTP port'),
      rtspPort: number('rtspPort', 'the RTSP port'),
      mmsPort: number('mmsPort', 'the MMS port'),
      allow: listIn(values.allow),
      origins: filled.map(({ path, url, fallbacks }) => ({
        path,
        url,
        fallbacks: fallbacks.trim() ? listIn(fallbacks) : undefined,
      })),
      cache: text('cache'),
      quotaMegabytes: number('quotaMegabytes', 'the quota'),
      log: text('log'),
      speed: number('speed', 'the speed'),
      maxClients: number('maxClients', 'the most players'),
      timeoutSeconds: number('timeoutSeconds', 'the wait'),
      remoteEvents: values.remoteEvents !== '',
    });
    close();
  }

  const browse = (name: 'cache' | 'log', title: string): ReactNode => {
    const options =
      name === 'cache' ? ({ kind: 'folder' } as const) : ({ kind: 'save', defaultPath: 'proxy.log' } as const);
    return (
      <Button
        icon={FolderOpen}
        iconOnly
        onClick={() => attempt(async () => set(name, (await choosePath({ title, ...options })) ?? values[name]))}
      >
        {title}
      </Button>
    );
  };

  return (
    <Dialog title="Proxy settings" size="wide" close={close} submit={{ label: 'Save', run }}>
      <div className="form-row">
        {select('mode', 'Mode', MODES)}
        <div className="form-row spacer">
          {input('port', 'HTTP port', '8080')}
          {input('rtspPort', 'RTSP port', 'Off')}
          {input('mmsPort', 'MMS port', 'Off')}
        </div>
      </div>
      {values.mode === 'reverse' && <Origins rows={origins} onChange={setOrigins} />}
      <h3>Access</h3>
      <div className="form-row">
        {input('host', 'Listen on', '127.0.0.1', '127.0.0.1 is this machine only; 0.0.0.0 is every network.')}
        {input('allow', 'Clients to allow', '192.168.1.0/24, 10.0.0.7', 'Needed for any address but 127.0.0.1.')}
      </div>
      <h3>Cache and log</h3>
      <div className="form-row">
        {input('cache', 'Cache folder')}
        {browse('cache', 'Choose the cache folder')}
        <div className="traffic-narrow">{input('quotaMegabytes', 'Quota (MB)', '10000')}</div>
      </div>
      <div className="form-row">
        {input('log', 'W3C log file', 'None')}
        {browse('log', 'Choose the log file')}
      </div>
      <h3>Delivery</h3>
      <div className="traffic-form">
        {input('speed', 'Speed (times real time)', '1')}
        {input('maxClients', 'Most players at once', 'No limit')}
        {input('timeoutSeconds', 'Wait for an origin (seconds)', '20')}
      </div>
      {check('remoteEvents', 'Tell origins that subscribe about each play from the cache')}
    </Dialog>
  );
}
