// The forms of the two servers, as they are typed and remembered.
import { AsfError } from '../../core/asf/error.js';
import type { Listening, ServerName } from '../../electron/api/network/servers.js';
import { getPreference, setPreference, useApp } from '../app/store.js';

const COMMON = { host: '127.0.0.1', maxClients: '', speed: '', log: '' };
const DEFAULTS = {
  share: { ...COMMON, port: '8100', rtspPort: '8554', mmsPort: '1755', folder: '', maxAge: '' },
  broadcast: { ...COMMON, port: '8200', rtspPort: '8555', mmsPort: '1756', loop: true },
};

export type Settings<Name extends ServerName = ServerName> = (typeof DEFAULTS)[Name];

export function getSettings<Name extends ServerName>(name: Name): Settings<Name> {
  const stored = getPreference<Record<string, string>>(`network.${name}`, {});
  const entries = Object.entries(DEFAULTS[name]).map(([key, value]) => [
    key,
    typeof stored[key] === typeof value ? stored[key] : value,
  ]);
  return Object.fromEntries(entries) as Settings<Name>;
}

export function changeSettings<Name extends ServerName>(name: Name, change: Partial<Settings<Name>>): void {
  const changed: Settings = { ...getSettings(name), ...change };
  setPreference(`network.${name}`, changed);
}

export function useSettings<Name extends ServerName>(name: Name): Settings<Name> {
  useApp((state) => state.preferences[`network.${name}`]);
  return getSettings(name);
}

/** Undefined for an empty field. */
export function wholeNumber(
  text: string,
  label: string,
  min: number,
  max = Number.MAX_SAFE_INTEGER,
): number | undefined {
  if (text.trim() === '') return undefined;
  if (/^\s*\d+\s*$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
  const range = max < Number.MAX_SAFE_INTEGER ? `from ${min} to ${max}` : `of at least ${min}`;
  throw new AsfError('invalid-value', `${label} must be a whole number ${range}, not "${text}"`);
}

export function listeningOf({ host, port, rtspPort, mmsPort, maxClients, speed, log }: Settings): Listening {
  const multiple = speed.trim() === '' ? undefined : Number(speed.replace(',', '.'));
  if (!((multiple ?? 1) > 0)) throw new AsfError('invalid-value', `the speed must be a number above 0, not "${speed}"`);
  return {
    host,
    port: wholeNumber(port, 'the HTTP port', 0, 0xffff) ?? 0,
    rtspPort: wholeNumber(rtspPort, 'the RTSP port', 0, 0xffff),
    mmsPort: wholeNumber(mmsPort, 'the MMS port', 0, 0xffff),
    maxClients: wholeNumber(maxClients, 'the limit on clients', 1),
    speed: multiple,
    log: log || undefined,
  };
}
