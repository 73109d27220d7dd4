// Runs commands, from the keyboard, a menu or a button.
import type { MenuItem } from '../ui/Menu.js';
import { commitFields } from '../ui/TextField.js';
import { attempt } from '../ui/toasts.js';
import { contributed, type Command } from './contributions.js';
import { useApp } from './store.js';

const isMac = navigator.platform.startsWith('Mac');
const KEY_NAMES: Record<string, string> = {
  Mod: isMac ? '⌘' : 'Ctrl',
  ArrowLeft: '←',
  ArrowRight: '→',
  ArrowUp: '↑',
  ArrowDown: '↓',
};

export function showKeys(keys: string): string {
  return keys.replace(/Mod|Arrow\w+/g, (name) => KEY_NAMES[name] ?? name);
}

export function isEnabled(command: Command): boolean {
  return (command.view ?? useApp.getState().view) === useApp.getState().view && (command.enabled?.() ?? true);
}

export function findCommand(id: string): Command | undefined {
  return contributed('commands').find((command) => command.id === id);
}

export function runCommand(id: string): void {
  const command = findCommand(id);
  if (!command || document.querySelector('dialog[open]')) return;
  // What is half typed counts, as when Ctrl+S is pressed inside a field.
  if (commitFields() && isEnabled(command)) attempt(() => command.run());
}

function matches(keys: string, event: KeyboardEvent): boolean {
  const parts = keys.split(/\+(?!$)/);
  const key = parts.at(-1)!.toLowerCase();
  // On a keyboard without Latin letters, go by the position of the key.
  const typed = /^[ -~]+$/.test(event.key) ? event.key : event.code.replace(/^(Key|Digit)/, '');
  // Shift is part of typing a symbol such as + or ?.
  const isSymbol = key.length === 1 && !/[a-z]/.test(key);
  return (
    (typed === ' ' ? 'space' : typed.toLowerCase()) === key &&
    parts.includes('Mod') === (isMac ? event.metaKey : event.ctrlKey) &&
    parts.includes('Alt') === event.altKey &&
    (parts.includes('Shift') === event.shiftKey || (isSymbol && !parts.includes('Shift')))
  );
}

/** Whether the focused control has its own use for a key. */
function belongsToControl(event: KeyboardEvent): boolean {
  const target = event.target instanceof Element ? event.target : undefined;
  if (!target || /^F\d/.test(event.key)) return false;
  const typing = target.closest('textarea, select, input:not([type=checkbox], [type=radio], [type=range])');
  if (event.ctrlKey || event.metaKey) {
    // A field with nothing half typed has nothing of its own to undo.
    const undoes = /^[zy]$/i.test(event.key) && !target.matches('select, [data-settled]');
    return !!typing && (undoes || /^([acvx]|Arrow.*|Home|End|Backspace|Delete)$/i.test(event.key));
  }
  if (typing || target.closest('[role=menu]')) return true;
  if (target.matches('input')) return /^( |Arrow.*|Home|End|Page.*)$/.test(event.key);
  return /^( |Enter)$/.test(event.key) && target.matches('button:focus-visible, summary, a');
}

/** For a control that has shortcuts of its own. */
export function isPressed(keys: readonly string[], event: KeyboardEvent): boolean {
  return !belongsToControl(event) && keys.some((each) => matches(each, event));
}

export function handleKey(event: KeyboardEvent): void {
  if (event.defaultPrevented || event.isComposing || belongsToControl(event) || document.querySelector('dialog[open]'))
    return;
  const { view } = useApp.getState();
  const candidates = contributed('commands').filter(
    (command) => (command.view ?? view) === view && command.keys?.some((keys) => matches(keys, event)),
  );
  const command = candidates.find(isEnabled) ?? candidates[0];
  if (!command) return;
  event.preventDefault();
  runCommand(command.id);
}

export function menuItemsOf(commands: readonly Command[]): MenuItem[] {
  return commands.map((command) => ({
    label: command.label,
    icon: command.icon,
    group: command.group,
    shortcut: command.keys?.[0] && showKeys(command.keys[0]),
    disabled: !isEnabled(command),
    run: () => runCommand(command.id),
  }));
}
