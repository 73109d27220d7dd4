import { Info, Keyboard, SunMoon } from 'lucide-react';
import { openDialog } from '../ui/Dialog.js';
import { toast } from '../ui/toasts.js';
import { contributed, type Command, type Contribution } from './contributions.js';
import { AboutDialog, ShortcutsDialog } from './HelpDialogs.js';
import { getPreference, setPreference, showView } from './store.js';

const THEMES = ['system', 'light', 'dark'];
const VIEW_NAMES = ['Files', 'Profiles', 'Create', 'Network', 'Traffic'];

function nextTheme(): void {
  const theme = THEMES[(THEMES.indexOf(getPreference<string>('theme', 'system')) + 1) % THEMES.length]!;
  setPreference('theme', theme);
  toast(theme === 'system' ? 'The theme follows the system' : `The theme is ${theme}`);
}

const viewCommands = VIEW_NAMES.map((label, i): Command => ({
  id: `app.show${label}`,
  label,
  menu: 'View',
  group: 'Views',
  keys: [`Mod+${i + 1}`],
  enabled: () => contributed('views').some((view) => view.id === label.toLowerCase()),
  run: () => showView(label.toLowerCase()),
}));

export default {
  commands: [
    ...viewCommands,
    { id: 'app.theme', label: 'Switch theme', menu: 'View', group: 'App', icon: SunMoon, run: nextTheme },
    {
      id: 'app.shortcuts',
      label: 'Keyboard shortcuts',
      menu: 'Help',
      group: 'App',
      keys: ['?', 'F1'],
      icon: Keyboard,
      run: () => openDialog(ShortcutsDialog, {}),
    },
    {
      id: 'app.about',
      label: 'About ASF Workbench',
      menu: 'Help',
      group: 'App',
      icon: Info,
      run: () => openDialog(AboutDialog, {}),
    },
  ],
} satisfies Contribution;
