// The native menu, built from the commands that the page declares.
import { Menu, type MenuItemConstructorOptions as Item } from 'electron';
import { groupBy } from '../../core/edit/lists.js';
import type { MenuCommand } from '../api/desktop.js';
import { tellPage } from '../api/shell-events.js';

const SEPARATOR: Item = { type: 'separator' };
const isMac = process.platform === 'darwin';

/** A lone `&` would mark the next letter as the item's access key. */
const literal = (label: string): string => label.replaceAll('&', '&&');

function itemsOf(commands: MenuCommand[], menu: string): Item[] {
  const own = commands.filter((command) => command.menu === menu);
  return [...groupBy(own, (command) => command.group).values()]
    .flat()
    .flatMap(({ id, label, keys, enabled, group }, i, all): Item[] => [
      ...(i > 0 && all[i - 1]?.group !== group ? [SEPARATOR] : []),
      {
        id,
        label: literal(label),
        enabled,
        // The page owns every shortcut, and the menu only shows it. macOS registers what it shows, but only
        // after the page has passed; a bare key there would be taken from text fields, so it is left off.
        accelerator: keys?.startsWith('Mod+') ? keys.replace('Mod', 'CmdOrCtrl').replace('Arrow', '') : undefined,
        registerAccelerator: false,
        click: () => tellPage({ kind: 'command', id }),
      },
    ]);
}

export function setMenu(commands: MenuCommand[], recent: string[]): void {
  const submenu = (menu: string, ...native: Item[]): Item => {
    const own = itemsOf(commands, menu);
    return { label: menu, submenu: [...own, ...(own.length > 0 && native.length > 0 ? [SEPARATOR] : []), ...native] };
  };
  const openRecent: Item = {
    label: 'Open Recent',
    enabled: recent.length > 0,
    submenu: recent.map((path) => ({ label: literal(path), click: () => tellPage({ kind: 'open', paths: [path] }) })),
  };
  const template: Item[] = [
    ...(isMac ? [{ role: 'appMenu' } as const] : []),
    submenu('File', openRecent, SEPARATOR, { role: isMac ? 'close' : 'quit' }),
    submenu('Edit', { role: 'cut' }, { role: 'copy' }, { role: 'paste' }, { role: 'selectAll' }),
    submenu('View', { role: 'resetZoom' }, { role: 'zoomIn' }, { role: 'zoomOut' }, { role: 'togglefullscreen' }),
    ...['Play', 'Tools'].filter((menu) => commands.some((each) => each.menu === menu)).map((menu) => submenu(menu)),
    { role: 'windowMenu' },
    { ...submenu('Help'), role: 'help' },
  ];
  Menu.setApplicationMenu(Menu.buildFromTemplate(template));
}
