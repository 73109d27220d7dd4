// Controls that take only valid values.
import type { ReactNode } from 'react';
import { AsfError } from '../../core/asf/error.js';
import { Field } from '../ui/Field.js';
import { TextField } from '../ui/TextField.js';

export interface Notes {
  hint?: ReactNode;
  error?: string;
}

interface ChoiceProps<T> extends Notes {
  label: string;
  value: T;
  options: readonly (readonly [value: T, label: string])[];
  /** Names a value from a file that is not among the options. */
  describe?(value: T): string;
  className?: string;
  onChange(value: T): void;
}

export function Choice<T extends string | number>({
  value,
  options,
  describe,
  onChange,
  ...field
}: ChoiceProps<T>): ReactNode {
  const known = options.some(([each]) => each === value);
  const all = known ? options : [[value, describe?.(value) ?? `${value}`] as const, ...options];
  return (
    <Field {...field}>
      <select value={value} onChange={({ target }) => onChange(all[target.selectedIndex]![0])}>
        {all.map(([each, label]) => (
          <option key={each} value={each}>
            {label}
          </option>
        ))}
      </select>
    </Field>
  );
}

interface NumberFieldProps extends Notes {
  label: string;
  /** Undefined shows `blank`. */
  value: number | undefined;
  range: readonly [number, number];
  /** The value is shown divided by this, as for kbit/s. */
  scale?: number;
  /** The value is rounded to a multiple of this. */
  step?: number;
  /** What an empty field means, where it may be empty. */
  blank?: { text: string; choose(): void };
  onChange(value: number): void;
}

export function NumberField({
  value,
  range,
  scale = 1,
  step = 1,
  blank,
  onChange,
  ...field
}: NumberFieldProps): ReactNode {
  const commit = (text: string): void => {
    if (blank && text.trim() === '') return blank.choose();
    // `1,500` is a thousand and a half to some people and one and a half to others.
    const typed =
      /^\s*\d*(\.\d+|,\d\d?)?\s*$/.test(text) && /\d/.test(text) ? Number(text.replace(',', '.')) * scale : NaN;
    if (typed >= range[0] && typed <= range[1]) return onChange(Math.round(typed / step) * step);
    const [min, max] = range.map((each) => each / scale);
    throw new AsfError('invalid-value', `${field.label} must be a number from ${min} to ${max}, without separators`);
  };
  const shown = value === undefined ? '' : `${Number((value / scale).toFixed(3))}`;
  return (
    <Field {...field}>
      <TextField value={shown} inputMode="decimal" placeholder={blank?.text} onCommit={commit} />
    </Field>
  );
}

export function Tick({
  checked,
  onChange,
  children,
}: {
  checked: boolean;
  onChange(checked: boolean): void;
  children: ReactNode;
}): ReactNode {
  return (
    <label className="row">
      <input type="checkbox" checked={checked} onChange={({ target }) => onChange(target.checked)} /> {children}
    </label>
  );
}
