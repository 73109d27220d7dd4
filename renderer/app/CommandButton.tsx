import type { ReactNode } from 'react';
import { Button, type ButtonProps } from '../ui/Button.js';
import { findCommand, runCommand, showKeys } from './commands.js';

/** Takes its icon, label and shortcut from the command. The caller, who watches the state, says when it is disabled. */
export function CommandButton({ id, children, ...rest }: ButtonProps & { id: string }): ReactNode {
  const command = findCommand(id);
  if (!command) return null;
  const label = command.label.replace('…', '');
  const title = command.keys?.[0] ? `${label} (${showKeys(command.keys[0])})` : label;
  return (
    <Button icon={command.icon} title={title} onClick={() => runCommand(id)} {...rest}>
      {children ?? label}
    </Button>
  );
}
