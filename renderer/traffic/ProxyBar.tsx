import { Copy, Play, Square } from 'lucide-react';
import type { ReactNode } from 'react';
import type { ProxyConfig } from '../../core/proxy/settings.js';
import type { Listening } from '../../electron/api/proxy/keeper.js';
import { CommandButton } from '../app/CommandButton.js';
import { showView, useApp, usePreference } from '../app/store.js';
import { Button } from '../ui/Button.js';
import { attempt } from '../ui/toasts.js';
import { copyText } from './actions.js';
import { useTraffic } from './store.js';

const PLAYERS = { VLC: 'vlc URL', FFmpeg: 'ffmpeg -i URL -c copy copy.wmv', FFplay: 'ffplay URL' };

/** Both players take a proxy for MMS only from the environment. */
function playerLine(player: string, { urls }: Listening, { mode, origins }: ProxyConfig, windows: boolean): string {
  const command = Object.entries(PLAYERS).find(([name]) => name === player)?.[1] ?? PLAYERS.VLC;
  if (mode === 'reverse') {
    const folder = (origins[0]?.path ?? '')
      .split('/')
      .filter(Boolean)
      .map((name) => `${name.replace(/[^\w.%-]/g, (odd) => encodeURIComponent(odd).replace(/[!'()*~]/, '_'))}/`);
    return command.replace('URL', `${urls.mmsh}${folder.join('')}NAME.wmv`);
  }
  const [proxy, rest] = [urls.http?.replace(/\/$/, ''), command.replace('URL', 'mmsh://HOST/NAME.wmv')];
  return windows ? `set "http_proxy=${proxy}" && ${rest}` : `http_proxy=${proxy} no_proxy= ${rest}`;
}

export function ProxyBar(): ReactNode {
  const { status, config, trying } = useTraffic();
  const [player, setPlayer] = usePreference<string>('traffic.player', 'VLC');
  const windows = useApp((state) => state.separator === '\\');
  const { state, listening } = status;
  const line = listening && config && playerLine(player, listening, config, windows);
  const { host, port, rtspPort, mmsPort } = listening ?? config ?? {};
  const others = [rtspPort !== undefined && `RTSP ${rtspPort}`, mmsPort !== undefined && `MMS ${mmsPort}`].filter(
    Boolean,
  );
  return (
    <div className="toolbar">
      <CommandButton
        id="traffic.toggle"
        icon={state === 'stopped' ? Play : Square}
        variant={state === 'stopped' ? 'primary' : 'plain'}
      >
        {state === 'stopped' ? 'Start proxy' : 'Stop proxy'}
      </CommandButton>
      {config && (
        <span className="traffic-summary" role="status">
          {config.mode === 'reverse' ? 'Reverse' : 'Forward'} · {[`${host}:${port}`, ...others].join(', ')}
          {state !== 'running' && ` · ${state}`}
        </span>
      )}
      {line ? (
        <>
          <select aria-label="Player" value={player} onChange={(event) => setPlayer(event.target.value)}>
            {Object.keys(PLAYERS).map((name) => (
              <option key={name}>{name}</option>
            ))}
          </select>
          <input
            className="mono spacer"
            aria-label="Command for the player"
            readOnly
            value={line}
            onFocus={(event) => event.target.select()}
          />
          <Button icon={Copy} iconOnly onClick={() => attempt(() => copyText(line))}>
            Copy the command
          </Button>
        </>
      ) : (
        <span className="spacer" />
      )}
      <CommandButton id="traffic.try" disabled={trying} />
      <CommandButton id="traffic.settings">Settings…</CommandButton>
    </div>
  );
}

export function ProxyStatusItem(): ReactNode {
  const { state, listening, notice } = useTraffic((all) => all.status);
  const failed = state === 'stopped' && notice?.kind === 'failed';
  return (
    <Button variant="quiet" title="Show the proxy's traffic" onClick={() => showView('traffic')}>
      Proxy <span className="traffic-lamp" data-state={failed ? 'failed' : state} aria-hidden />
      <span className="muted numeric">
        {state === 'running' ? `:${listening?.port}` : failed ? 'failed' : state === 'stopped' ? 'off' : state}
      </span>
    </Button>
  );
}
