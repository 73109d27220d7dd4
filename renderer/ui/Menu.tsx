import * as Dropdown from '@radix-ui/react-dropdown-menu';
import { Check, type LucideIcon } from 'lucide-react';
import { Fragment, type ReactElement, type ReactNode } from 'react';
import { groupBy } from '../../core/edit/lists.js';
import { attempt } from './toasts.js';

export interface MenuItem {
  label: string;
  icon?: LucideIcon;
  shortcut?: string;
  disabled?: boolean;
  /** Makes it a tick box, which leaves the menu open. */
  checked?: boolean;
  /** Items of one group stand together, between lines. */
  group?: string;
  run(): unknown;
}

function Item({ label, icon: Icon, shortcut, disabled, checked, run }: MenuItem): ReactNode {
  return checked === undefined ? (
    // After the menu has closed and given focus back, so that a dialog can take it.
    <Dropdown.Item disabled={disabled} onSelect={() => setTimeout(() => attempt(run), 10)}>
      {Icon && <Icon size={15} aria-hidden />}
      <span className="spacer">{label}</span>
      {shortcut && <span className="muted">{shortcut}</span>}
    </Dropdown.Item>
  ) : (
    <Dropdown.CheckboxItem
      checked={checked}
      disabled={disabled}
      onSelect={(event) => event.preventDefault()}
      onCheckedChange={() => attempt(run)}
    >
      <Check size={15} aria-hidden opacity={Number(checked)} /> {label}
    </Dropdown.CheckboxItem>
  );
}

function Items({ items }: { items: () => MenuItem[] }): ReactNode {
  return [...groupBy(items(), (item) => item.group).values()].map((group, i) => (
    <Fragment key={group[0]!.label}>
      {i > 0 && <Dropdown.Separator />}
      {group.map((item) => (
        <Item key={item.label} {...item} />
      ))}
    </Fragment>
  ));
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
