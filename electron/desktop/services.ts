// Electron's side of the api: dialogs, the shell and the codec process.
import { app, BrowserWindow, dialog, shell, utilityProcess } from 'electron';
import type { ChooseOptions, Desktop } from '../api/desktop.js';
import type { StartWorker } from '../workers/supervisor.js';
import { setMenu } from './menu.js';

async function choose({ kind, title, defaultPath, extensions }: ChooseOptions): Promise<string[]> {
  const [window] = BrowserWindow.getAllWindows();
  if (!window) return [];
  const everything = { name: 'All files', extensions: ['*'] };
  const filters = extensions && [{ name: extensions.join(', ').toUpperCase(), extensions }, everything];
  if (kind === 'save') {
    const properties = ['showOverwriteConfirmation' as const, 'createDirectory' as const];
    const { canceled, filePath } = await dialog.showSaveDialog(window, { title, defaultPath, filters, properties });
    return canceled ? [] : [filePath];
  }
  const properties = {
    file: ['openFile'],
    files: ['openFile', 'multiSelections'],
    folder: ['openDirectory', 'createDirectory'],
  } as const;
  const options = { title, defaultPath, filters, properties: [...properties[kind]] };
  const { canceled, filePaths } = await dialog.showOpenDialog(window, options);
  return canceled ? [] : filePaths;
}

export const desktop: Desktop = {
  choose,
  setMenu,
  // Linux has no list of recent documents; the File menu has ours.
  addRecentDocument: (path) => process.platform !== 'linux' && app.addRecentDocument(path),
  showInFolder: (path) => shell.showItemInFolder(path),
  openExternal: (url) => shell.openExternal(url),
};

export const startUtilityProcess: StartWorker = (script, paths) => {
  const child = utilityProcess.fork(script, [JSON.stringify(paths)], { serviceName: 'ASF Workbench codecs' });
  child.on('error', (type, location) => console.error(`The codec process failed: ${type} in ${location}`));
  return {
    post: (message) => child.postMessage(message),
    listen: (onMessage, onClose) => child.on('message', onMessage).once('exit', onClose),
    kill: () => child.kill(),
  };
};
