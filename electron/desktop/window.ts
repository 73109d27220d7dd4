import path from 'node:path';
import { BrowserWindow, dialog, nativeTheme, screen, type Rectangle } from 'electron';
import type { HostPaths } from '../api/define.js';
import { readSettings, updateSettings } from '../api/settings.js';
import { PAGE_URL } from './ipc.js';

/** The display that the window was on may have been unplugged since. */
function isOnScreen({ x, y, width }: Rectangle): boolean {
  return screen
    .getAllDisplays()
    .some(
      ({ workArea: area }) =>
        x + width > area.x + 100 && x < area.x + area.width - 100 && y >= area.y - 20 && y < area.y + area.height - 100,
    );
}

export function createWindow({ appDir, dataDir }: HostPaths): BrowserWindow {
  const saved = readSettings(dataDir).window;
  const window = new BrowserWindow({
    width: Math.round(saved?.width ?? 1360),
    height: Math.round(saved?.height ?? 860),
    ...(saved && isOnScreen(saved) && { x: Math.round(saved.x), y: Math.round(saved.y) }),
    minWidth: 1000,
    minHeight: 620,
    title: 'ASF Workbench',
    icon: path.join(appDir, 'assets/icon.png'),
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#15171c' : '#f3f4f7',
    webPreferences: {
      preload: path.join(appDir, 'dist/electron/preload.cjs'),
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
      spellcheck: false,
    },
  });
  if (saved?.maximized) window.maximize();
  window.on('close', () => {
    const state = { ...window.getNormalBounds(), maximized: window.isMaximized() };
    updateSettings(dataDir, () => ({ window: state })).catch((error: unknown) => console.error(error));
  });

  const { webContents } = window;
  webContents.setWindowOpenHandler(() => ({ action: 'deny' }));
  webContents.on('will-navigate', (event) => event.preventDefault());
  webContents.on('preload-error', (_event, _path, error) => console.error(error));
  webContents.on('render-process-gone', (_event, { reason }) => {
    if (reason === 'clean-exit') return;
    const message = `The window stopped (${reason}). Your files are whole, but edits that were not saved are gone.`;
    const choice = dialog.showMessageBoxSync(window, {
      type: 'error',
      message,
      buttons: ['Reload', 'Close'],
      cancelId: 1,
    });
    // Navigating from inside this event can crash Electron.
    setImmediate(() => (choice === 0 ? webContents.reload() : window.destroy()));
  });
  // The page vetoes closing while it has unsaved work. Electron shows nothing for that by itself.
  webContents.on('will-prevent-unload', (event) => {
    const choice = dialog.showMessageBoxSync(window, {
      type: 'warning',
      message: 'There are unsaved changes or unfinished jobs.',
      detail: 'If you close the window now, they are lost.',
      buttons: ['Keep Working', 'Discard and Close'],
      defaultId: 0,
      cancelId: 0,
    });
    if (choice === 1) event.preventDefault();
  });
  window.loadURL(PAGE_URL).catch((error: unknown) => console.error(error));
  return window;
}
