// What the commands that run a server have in common.
import { once } from 'node:events';
import type { ServerOptions } from '../net/server/model.js';
import { integerArgument, required, usageError, type FlagValues } from './command.js';

export const serverFlags = {
  port: { value: 'N', help: 'the port for MMS over HTTP and plain HTTP; 0 picks a free one' },
  'rtsp-port': { value: 'N', help: 'also serve RTSP on this port' },
  'mms-port': { value: 'N', help: 'also serve MMS over TCP on this port' },
  host: { value: 'ADDRESS', help: 'listen on this address instead of 127.0.0.1; 0.0.0.0 is all of them' },
  'max-clients': { value: 'N', help: 'refuse players beyond this many' },
  log: { value: 'FILE', help: 'append a W3C record of every play to FILE' },
} as const;

export const speedFlag = { speed: { value: 'X', help: 'send at X times real time' } } as const;

export function speedArgument(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (/^\d*\.?\d+$/.test(text) && Number(text) > 0) return Number(text);
  throw usageError(`--speed must be a number above 0, not "${text}"`);
}

export function serverOptions(flags: FlagValues<typeof serverFlags>): ServerOptions & { log?: string } {
  const number = (
    name: 'port' | 'rtsp-port' | 'mms-port' | 'max-clients',
    min: number,
    max?: number,
  ): number | undefined => {
    const text = flags[name];
    return text === undefined ? undefined : integerArgument(text, `--${name}`, min, max);
  };
  return {
    host: flags.host,
    port: required(number('port', 0, 0xffff), '--port'),
    rtspPort: number('rtsp-port', 0, 0xffff),
    mmsPort: number('mms-port', 0, 0xffff),
    maxClients: number('max-clients', 1),
    log: flags.log,
  };
}

export async function untilAborted(signal: AbortSignal): Promise<void> {
  if (!signal.aborted) await once(signal, 'abort');
}
