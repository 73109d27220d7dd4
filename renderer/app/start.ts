// Ties the page to its host: settings, menus, keys, dropped files and closing.
import { bridge } from '../api.js';
import { openPaths } from '../files/open.js';
import { commitFields } from '../ui/TextField.js';
import { attempt, toast } from '../ui/toasts.js';
import { handleKey, isEnabled, runCommand } from './commands.js';
import { contributed } from './contributions.js';
import { getPreference, shellApi, useApp } from './store.js';

/** Whether a command is enabled depends on any store, so the native menu is kept in step by looking. */
const MENU_CHECK_MS = 300;

async function followHost(): Promise<void> {
  for await (const event of shellApi.stream('events')) {
    if (event.kind === 'open') attempt(() => openPaths(event.paths));
    else runCommand(event.id);
  }
}

function keepMenuInStep(): void {
  let shown = '';
  setInterval(() => {
    const commands = contributed('commands').flatMap((command) => {
      const { id, label, menu, group, keys } = command;
      return menu ? { id, label, menu, group, keys: keys?.[0], enabled: isEnabled(command) } : [];
    });
    const menu = { commands, recent: useApp.getState().recent };
    if (shown === JSON.stringify(menu)) return;
    shown = JSON.stringify(menu);
    attempt(() => shellApi.call('setMenu', menu));
  }, MENU_CHECK_MS);
}

function openDropped(event: DragEvent): void {
  const files = [...(event.dataTransfer?.files ?? [])];
  if (event.defaultPrevented || files.length === 0) return;
  event.preventDefault();
  const paths = files.map((file) => bridge?.pathOf(file) ?? '').filter(Boolean);
  if (paths.length > 0) attempt(() => openPaths(paths));
  else toast('A browser does not tell where a dropped file is. Use Open files instead.');
}

function applyTheme(): void {
  document.documentElement.dataset.theme = getPreference<string>('theme', 'system');
}

export async function startShell(): Promise<void> {
  useApp.setState(await shellApi.call('start'));
  applyTheme();
  useApp.subscribe(applyTheme);
  window.addEventListener('keydown', handleKey);
  for (const type of ['keydown', 'pointerdown']) {
    window.addEventListener(
      type,
      () => document.documentElement.toggleAttribute('data-pointing', type !== 'keydown'),
      true,
    );
  }
  window.addEventListener('dragover', (event) => event.dataTransfer?.types.includes('Files') && event.preventDefault());
  window.addEventListener('drop', openDropped);
  window.addEventListener('beforeunload', (event) => {
    if (!commitFields() || contributed('unsavedWork').some((has) => has())) event.preventDefault();
  });
  if (useApp.getState().isDesktop) keepMenuInStep();
  for (const starter of contributed('starters')) attempt(starter);
  attempt(followHost);
}
