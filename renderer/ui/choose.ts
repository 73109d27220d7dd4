// Asking for files: native dialogs under Electron, our own chooser in a browser.
import type { ChooseOptions } from '../../electron/api/desktop.js';
import { getPreference, setPreference, shellApi, useApp } from '../app/store.js';
import { openDialog } from './Dialog.js';
import { FileChooser } from './FileChooser.js';
import { baseName, folderOf, joinPath } from './paths.js';
import { toast } from './toasts.js';

export const ASF_EXTENSIONS = ['wma', 'wmv', 'asf', 'wm', 'dvr-ms'];
export const IMAGE_EXTENSIONS = ['jpg', 'jpeg', 'png', 'gif', 'bmp', 'webp', 'tif', 'tiff'];

/**
 * Empty when the user cancels. For `save`, `defaultPath` may be a bare name, and the user has agreed to
 * replace a file that exists.
 */
export async function choosePaths(options: ChooseOptions): Promise<string[]> {
  const { isDesktop, home } = useApp.getState();
  const lastFolder = getPreference('lastFolder', home);
  const { defaultPath: given = lastFolder } = options;
  const defaultPath = /^([a-z]:)?[\\/]/i.test(given) ? given : joinPath(lastFolder, given);
  const asked = { ...options, defaultPath };
  const paths =
    (isDesktop ? await shellApi.call('choose', asked) : await openDialog<typeof asked, string[]>(FileChooser, asked)) ??
    [];
  if (paths[0]) setPreference('lastFolder', options.kind === 'folder' ? paths[0] : folderOf(paths[0]));
  return paths;
}

export async function choosePath(options: ChooseOptions): Promise<string | undefined> {
  return (await choosePaths(options))[0];
}

/** Asks where to put a small export, and writes it. False when the user cancels. */
export async function exportFile(title: string, defaultPath: string, data: string | Uint8Array): Promise<boolean> {
  const path = await choosePath({ kind: 'save', title, defaultPath, extensions: defaultPath.split('.').slice(-1) });
  if (!path) return false;
  await shellApi.call('writeFile', { path, data });
  toast(`Exported ${baseName(path)}`, 'success');
  return true;
}
