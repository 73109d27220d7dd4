import type { LucideIcon } from 'lucide-react';
import type { ComponentProps, ReactNode } from 'react';

export interface ButtonProps extends ComponentProps<'button'> {
  icon?: LucideIcon;
  /** Shows only the icon; the text becomes its label and tooltip. */
  iconOnly?: boolean;
  variant?: 'primary' | 'quiet' | 'danger' | 'plain';
}

export function Button({
  icon: Icon,
  iconOnly,
  variant = iconOnly ? 'quiet' : 'plain',
  className = '',
  children,
  ...rest
}: ButtonProps): ReactNode {
  const label = iconOnly && typeof children === 'string' ? children : undefined;
  return (
    <button
      type="button"
      className={`button ${variant} ${iconOnly ? 'icon-only' : ''} ${className}`}
      aria-label={label}
      title={label}
      {...rest}
    >
      {Icon && <Icon size={15} aria-hidden />}
      {!iconOnly && children}
    </button>
  );
}
