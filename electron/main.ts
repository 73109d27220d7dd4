import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { app, BrowserWindow, protocol, session } from 'electron';
import { defaultDataDir, Host } from './api/host.js';
import { tellPage } from './api/shell-events.js';
import { PAGE_SCHEME, serveOverIpc } from './desktop/ipc.js';
import { setMenu } from './desktop/menu.js';
import { desktop, startUtilityProcess } from './desktop/services.js';
import { createWindow } from './desktop/window.js';
import { pageFile } from './page-files.js';

const paths = { appDir: path.resolve(__dirname, '../..'), dataDir: defaultDataDir() };
/** The page copies addresses and shows video full screen; it needs nothing else. */
const PERMISSIONS = ['clipboard-sanitized-write', 'fullscreen'];
/** Linux desktops may name a file by its URL. */
const LOCAL_URL = /^file:\/\/\/(?:[^%]|%(?!2f)[\da-f]{2})*$/i;

/** Chromium adds and reorders switches, and an unpackaged app gets its own folder as an argument. */
function filesIn(argv: string[], workingDirectory: string): string[] {
  return argv
    .slice(1)
    .filter((argument) => !argument.startsWith('-'))
    .map((argument) => (LOCAL_URL.test(argument) ? fileURLToPath(argument) : path.resolve(workingDirectory, argument)))
    .filter((file) => file !== paths.appDir && fs.existsSync(file));
}

function showWindow(): void {
  const window = BrowserWindow.getAllWindows()[0] ?? createWindow(paths);
  if (window.isMinimized()) window.restore();
  window.focus();
}

function start(): void {
  const host = new Host(paths, startUtilityProcess, desktop);
  const ready = app.whenReady().then(() => {
    protocol.handle(PAGE_SCHEME, (request) => pageFile(paths.appDir, new URL(request.url).pathname));
    session.defaultSession.setPermissionRequestHandler((_page, permission, grant) =>
      grant(PERMISSIONS.includes(permission)),
    );
    session.defaultSession.setPermissionCheckHandler((_page, permission) => PERMISSIONS.includes(permission));
    serveOverIpc(host);
    setMenu([], []);
  });
  const open = (files: string[]): void => {
    if (files.length > 0) tellPage({ kind: 'open', paths: files });
    void ready.then(showWindow);
  };

  open(filesIn(process.argv, process.cwd()));
  app.on('second-instance', (_event, argv, workingDirectory) => open(filesIn(argv, workingDirectory)));
  app.on('activate', () => open([]));
  app.on('open-file', (event, file) => {
    event.preventDefault();
    open([file]);
  });
  app.on('window-all-closed', () => process.platform !== 'darwin' && app.quit());
  app.once('will-quit', (event) => {
    event.preventDefault();
    void host.close().finally(() => app.exit());
  });
}

// All of this is due before `ready`. The single-instance lock is kept in userData, so that is set first.
const chromiumDir = path.join(paths.dataDir, 'chromium');
fs.mkdirSync(chromiumDir, { recursive: true });
app.setPath('userData', chromiumDir);
protocol.registerSchemesAsPrivileged([
  { scheme: PAGE_SCHEME, privileges: { standard: true, secure: true, supportFetchAPI: true, corsEnabled: true } },
]);
if (app.requestSingleInstanceLock()) start();
else app.quit();
