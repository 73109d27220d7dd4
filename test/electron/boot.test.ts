import { once } from 'node:events';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { readInfo } from '../../core/index.js';
import { scratchFile } from '../support/files.js';
import { buildTagged, text } from '../support/tagged.js';
import { collect, loadMain, openWindow } from './boot.js';

const [first, early, second] = ['first.wmv', 'early.wmv', 'second.wmv'].map((name) => scratchFile(name, buildTagged()));
let app: Awaited<ReturnType<typeof openWindow>>;
let events: AsyncGenerator<unknown>;
const nextEvent = async () => (await events.next()).value;

beforeAll(async () => {
  const main = loadMain({ argv: [first] });
  main.electron.app.emit('open-file', { preventDefault() {} }, early);
  app = await openWindow(main);
  events = app.api.stream('main/shell/events', undefined);
});
afterAll(() => app.quit());

it('opens one sandboxed, isolated window that can go nowhere else', () => {
  expect(app.seen.windows).toHaveLength(1);
  expect(app.window.options.webPreferences).toMatchObject({
    sandbox: true,
    contextIsolation: true,
    nodeIntegration: false,
  });
  const [preventDefault, grant] = [vi.fn(), vi.fn()];
  app.window.webContents.emit('will-navigate', { preventDefault });
  app.seen.askPermission({}, 'media', grant);
  expect([preventDefault.mock.calls.length, grant.mock.calls, app.window.onOpen()]).toEqual([
    1,
    [[false]],
    { action: 'deny' },
  ]);
});

it('serves the page and all that it names under a strict policy, and nothing outside', async () => {
  const page = await app.window.fetch('');
  expect(page.headers.get('Content-Security-Policy')).toMatch(/^default-src 'none'; script-src 'self';/);
  const named = [...(await page.text()).matchAll(/(?:src|href)="([^"]+)"/g)].map((match) => match[1]);
  expect(named.join()).toMatch(/\.js\b.*\.css\b/);
  for (const file of named) expect((await app.window.fetch(file)).status, file).toBe(200);
  expect((await app.window.fetch('..%2Flib%2Findex.js')).status).toBe(404);
});

it('hands the page the files of its command line, of macOS before ready, and of a second instance', async () => {
  app.electron.app.emit('second-instance', {}, ['app', '--switch', pathToFileURL(second).href], '/');
  expect([await nextEvent(), await nextEvent(), await nextEvent()]).toEqual(
    [first, early, second].map((file) => ({ kind: 'open', paths: [file] })),
  );
  expect(app.window.page.asfwBridge.pathOf({ onDisk: first })).toBe(first);
});

it('opens and saves a file over IPC, and refuses a save from a stale revision', async () => {
  const [[{ document }]] = await collect(app.api.stream('main/files/open', [first]));
  const changes = { attributes: [...document.saved.attributes, text('WM/Genre', 'Over IPC')] };
  const save = () =>
    collect(
      app.api.stream('main/files/save', { path: first, revision: document.revision, changes, breakLinks: false }),
    );
  expect((await save()).at(-1).result.method).toBe('in-place');
  expect((await readInfo(first)).attributes).toContainEqual(text('WM/Genre', 'Over IPC'));
  await expect(save()).rejects.toMatchObject({ code: 'changed' });
});

it('validates every message', async () => {
  const refusals = [
    app.api.call('main/files/structure', 'relative.wma'),
    app.api.call('main/files/structure', { path: first }),
    app.api.call('main/shell/openExternal', 'file:///etc/hosts'),
    app.api.call('main/files/constructor', undefined),
  ].map((call) => call.catch((error) => error.code));
  expect(await Promise.all(refusals)).toEqual([
    'invalid-request',
    'invalid-request',
    'invalid-request',
    'no-such-method',
  ]);
  expect(app.seen.opened).toEqual([]);
});

it('hears only the top frame of its own page', async () => {
  const { webContents } = app.window;
  const frames = [
    null,
    { ...webContents.mainFrame, parent: {} },
    { ...webContents.mainFrame, url: 'app://other/' },
    webContents.mainFrame,
  ];
  frames.forEach((senderFrame, i) => {
    const request = {
      kind: 'call',
      id: 1000 + i,
      method: 'main/shell/openExternal',
      input: `http://frame.invalid/${i}`,
      stream: false,
    };
    app.electron.ipcMain.emit('asfw:message', { sender: webContents, senderFrame }, request);
  });
  await app.api.call('main/shell/start', undefined);
  expect(app.seen.opened).toEqual(['http://frame.invalid/3']);
});

it('starts the network thread and the codec process, which restarts after a crash', async () => {
  expect(await app.api.call('network/status/describe', undefined)).toMatchObject({ threadId: expect.any(Number) });
  const before: any = await app.api.call('codec/status/describe', undefined);
  const [child] = app.seen.children;
  expect(before).toEqual({ pid: child.pid, ffmpeg: expect.stringMatching(/8\.1/) });
  child.kill('SIGKILL');
  await once(child, 'exit');
  expect(await app.api.call('codec/status/describe', undefined)).toMatchObject({ pid: app.seen.children[1].pid });
});

it('builds the native menu from the page’s commands and recent files, and asks through native dialogs', async () => {
  const commands = [{ id: 'save', label: 'Save & go', menu: 'File', keys: 'Mod+S', enabled: true }];
  await app.api.call('main/shell/setMenu', { commands, recent: [second] });
  const { submenu } = app.seen.menu.find((menu) => menu.label === 'File');
  expect(submenu[0]).toMatchObject({ label: 'Save && go', accelerator: 'CmdOrCtrl+S' });
  submenu[0].click();
  submenu.find((item) => item.label === 'Open Recent').submenu[0].click();
  expect([await nextEvent(), await nextEvent()]).toEqual([
    { kind: 'command', id: 'save' },
    { kind: 'open', paths: [second] },
  ]);
  expect(await app.api.call('main/shell/choose', { kind: 'folder', title: 'Open' })).toEqual(['/chosen/openDirectory']);
});

it('asks before closing over unsaved work', () => {
  const closes = [0, 1].map((answer) => {
    const preventDefault = vi.fn();
    app.seen.answer = answer;
    app.window.webContents.emit('will-prevent-unload', { preventDefault });
    return preventDefault.mock.calls.length;
  });
  expect(closes).toEqual([0, 1]);
});

it('remembers the window and recent files for the next start', async () => {
  const earlier = await openWindow(loadMain());
  await earlier.api.call('main/shell/addRecent', [first]);
  earlier.window.emit('close');
  await earlier.quit();
  const later = await openWindow(loadMain({ dataDir: earlier.dataDir }));
  expect(later.window.options).toMatchObject({ x: 40, y: 50, width: 1100, height: 700 });
  expect(await later.api.call('main/shell/start', undefined)).toMatchObject({ recent: [first], isDesktop: true });
  await later.quit();
});

it('leaves the window to an instance that is already running', async () => {
  const main = loadMain({ hasLock: false });
  main.start();
  await main.electron.app.whenReady();
  expect([main.seen.quit, main.seen.windows]).toEqual([true, []]);
});
