import { cloneElement, useId, type ReactElement, type ReactNode } from 'react';

interface FieldProps {
  label: string;
  hint?: ReactNode;
  error?: string;
  className?: string;
  /** One input, select, textarea or TextField. */
  children: ReactElement<{ id?: string; 'aria-describedby'?: string; 'aria-invalid'?: boolean }>;
}

/** A labelled control, with its problem or a hint below it. */
export function Field({ label, hint, error, className = '', children }: FieldProps): ReactNode {
  const id = useId();
  const note = error ?? hint;
  return (
    <div className={`field ${className}`}>
      <label htmlFor={id}>{label}</label>
      {cloneElement(children, {
        id,
        'aria-describedby': note ? `${id}-note` : undefined,
        ...(error && { 'aria-invalid': true }),
      })}
      {note && (
        <small id={`${id}-note`} className={error ? 'danger' : 'muted'}>
          {note}
        </small>
      )}
    </div>
  );
}
