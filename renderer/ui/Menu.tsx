import * as Dropdown from '@radix-ui/react-dropdown-menu';
import { Check, type LucideIcon } from 'lucide-react';
import type { ReactElement, ReactNode } from 'react';
import { attempt } from './toasts.js';

export interface MenuItem {
  label: string;
  icon?: LucideIcon;
  shortcut?: string;
  disabled?: boolean;
  /** Makes it a tick box, which leaves the menu open. */
  checked?: boolean;
  run(): unknown;
}

function Items({ items }: { items: () => MenuItem[] }): ReactNode {
  return items().map(({ label, icon: Icon, shortcut, disabled, checked, run }) =>
    checked === undefined ? (
      // After the menu has closed and given focus back, so that a dialog can take it.
      <Dropdown.Item key={label} disabled={disabled} onSelect={() => setTimeout(() => attempt(run), 10)}>
        {Icon && <Icon size={15} aria-hidden />}
        <span className="spacer">{label}</span>
        {shortcut && <span className="muted">{shortcut}</span>}
      </Dropdown.Item>
    ) : (
      <Dropdown.CheckboxItem
        key={label}
        checked={checked}
        disabled={disabled}
        onSelect={(event) => event.preventDefault()}
        onCheckedChange={() => attempt(run)}
      >
        <Check size={15} aria-hidden opacity={Number(checked)} /> {label}
      </Dropdown.CheckboxItem>
    ),
  );
}

/** A drop-down menu under its child, a `Button`. The items are made when it opens. */
export function Menu({ items, children }: { items: () => MenuItem[]; children: ReactElement }): ReactNode {
  return (
    // A modal menu would inject a style element, which the content security policy forbids.
    <Dropdown.Root modal={false}>
      <Dropdown.Trigger asChild>{children}</Dropdown.Trigger>
      <Dropdown.Portal>
        <Dropdown.Content className="menu" align="start" sideOffset={4} collisionPadding={8}>
          <Items items={items} />
        </Dropdown.Content>
      </Dropdown.Portal>
    </Dropdown.Root>
  );
}
