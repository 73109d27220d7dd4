import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { decodeMessage, encodeMessage } from '../../electron/api/rpc/wire.js';
import { readSettings, updateSettings } from '../../electron/api/settings.js';
import { startBrowserHost } from '../../electron/browser/server.js';
import { root } from '../../scripts/lib/project.js';
import { scratch, scratchFile } from '../support/files.js';

describe('the browser host', () => {
  let host: Awaited<ReturnType<typeof startBrowserHost>>;
  beforeAll(async () => void (host = await startBrowserHost({ appDir: root, dataDir: scratch() }, 0, [])));
  afterAll(() => host.close());

  async function statusOf(relative: string, headers = {}) {
    const [response] = await once(http.get(new URL(relative, host.url), { headers }), 'response');
    return response.resume().statusCode;
  }

  const socketFrom = (origin?: string) => new WebSocket(`${host.url.replace('http', 'ws')}api`, { origin });

  it('listens on loopback and needs its token, its host name and its origin', async () => {
    expect(host.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/[\w-]{24}\/$/);
    const statuses = [
      statusOf(''),
      statusOf('/'),
      statusOf(`/${'x'.repeat(24)}/`),
      statusOf('', { Host: 'rebound.invalid' }),
      statusOf('', { Origin: 'http://other.invalid' }),
    ];
    expect(await Promise.all(statuses)).toEqual([200, 403, 403, 403, 403]);
  });

  it.each([undefined, 'http://other.invalid'])('refuses a socket whose origin is %s', async (origin) => {
    await expect(once(socketFrom(origin), 'open')).rejects.toThrow(/403/);
  });

  it('answers its own page, and drops a socket that sends garbage', async () => {
    const socket = socketFrom(new URL(host.url).origin);
    await once(socket, 'open');
    socket.send(encodeMessage({ kind: 'call', id: 1, method: 'main/shell/start', stream: false }));
    expect(decodeMessage((await once(socket, 'message'))[0])).toMatchObject({ id: 1, value: { isDesktop: false } });
    socket.send('garbage');
    expect((await once(socket, 'close'))[0]).toBe(1007);
  });
});

it('carries every kind of value over the socket unchanged', () => {
  const loneSurrogate = fc.constant('\ud800');
  const values = [
    fc.string(),
    loneSurrogate,
    fc.bigInt(),
    fc.uint8Array({ minLength: 1 }),
    fc.integer(),
    fc.constantFrom(undefined, null, NaN, true, ['bytes', 0, 1]),
  ];
  const property = fc.property(
    fc.anything({ values }),
    (value) => void expect(decodeMessage(encodeMessage(value))).toEqual(value),
  );
  fc.assert(property, { seed: 1 });
});

describe('settings', () => {
  const folderWith = (content: string) => path.dirname(scratchFile('settings.json', content));

  it('keep fields that this release does not know', async () => {
    const folder = folderWith('{"version":1,"recent":["/a"],"later":5}');
    await updateSettings(folder, () => ({ preferences: { theme: 'dark' } }));
    expect(readSettings(folder)).toEqual({ version: 1, recent: ['/a'], later: 5, preferences: { theme: 'dark' } });
  });

  it('of a newer release are never overwritten, and unreadable ones are set aside', async () => {
    const [newer, broken] = [folderWith('{"version":2}'), folderWith('{"vers')];
    for (const folder of [newer, broken]) await updateSettings(folder, () => ({ recent: ['/a'] }));
    expect(fs.readFileSync(path.join(newer, 'settings.json'), 'utf8')).toBe('{"version":2}');
    expect(fs.readdirSync(broken).sort()).toEqual(['settings.json', expect.stringMatching(/unreadable/)]);
  });
});
