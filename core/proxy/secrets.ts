// Keeps credentials out of logs, traces and the window.
import type { HeaderList } from './model.js';

const HIDDEN = '[hidden]';
const SECRET_PARAMETER =
  /([?&;](?:[\w-]{0,40}(?:token|password|passwd|secret|signature|credential|api[-_]?key)|pwd|pass|key|sig|auth)=)[^&;#\s]*/gi;

/** Takes user names, passwords and tokens out of every URL in a text. */
export function hideSecrets(text: string): string {
  if (!/[@=]/.test(text)) return text;
  return text.replace(/(:\/\/)[^/?#\s]*@/g, '$1').replace(SECRET_PARAMETER, `$1${HIDDEN}`);
}

function shownValue(name: string, value: string): string {
  if (name.endsWith('authorization')) return value.replace(/^(\S+ )?.*/s, `$1${HIDDEN}`);
  if (name.endsWith('cookie'))
    return [...value.matchAll(/(?:^|[;,] ?)([\w.-]+)=/g)].map(([, key]) => `${key}=${HIDDEN}`).join('; ');
  return /token|secret|password|api-?key|authentication-info/.test(name) ? HIDDEN : hideSecrets(value);
}

export function shownHeaders(headers: Readonly<Record<string, string | string[] | undefined>>): HeaderList {
  return Object.fromEntries(
    Object.entries(headers).flatMap(([name, value]) =>
      value === undefined ? [] : [[name.toLowerCase(), shownValue(name.toLowerCase(), [value].flat().join(', '))]],
    ),
  );
}
