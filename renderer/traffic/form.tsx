// Small controls over a record of texts, for the settings and the rules.
import { useState, type ReactNode } from 'react';
import { Field } from '../ui/Field.js';

interface Form<Name extends string> {
  values: Record<Name, string>;
  set(name: Name, value: string): void;
  /** Undefined when the field is empty. */
  text(name: Name): string | undefined;
  number(name: Name, label: string): number | undefined;
  input(name: Name, label: string, placeholder?: string, hint?: string): ReactNode;
  select(name: Name, label: string, options: Record<string, string>, hint?: string): ReactNode;
  check(name: Name, label: string): ReactNode;
}

/** A tick box is ticked when its text is not empty. */
export function useForm<Name extends string>(initial: Record<Name, string | number | boolean | undefined>): Form<Name> {
  const [values, setValues] = useState(() => {
    const texts = Object.entries(initial).map(([name, value]) => [name, value === false ? '' : String(value ?? '')]);
    return Object.fromEntries(texts) as Record<Name, string>;
  });
  const set = (name: Name, value: string): void => setValues((old) => ({ ...old, [name]: value }));
  const text = (name: Name): string | undefined => values[name].trim() || undefined;
  return {
    values,
    set,
    text,
    number(name, label) {
      const given = text(name);
      if (given === undefined || /^\d*\.?\d+$/.test(given)) return given === undefined ? undefined : Number(given);
      throw new Error(`${label} must be a number, not "${given}"`);
    },
    input: (name, label, placeholder, hint) => (
      <Field label={label} hint={hint} className="spacer">
        <input
          value={values[name]}
          placeholder={placeholder}
          spellCheck={false}
          onChange={({ target }) => set(name, target.value)}
        />
      </Field>
    ),
    select: (name, label, options, hint) => (
      <Field label={label} hint={hint} className="spacer">
        <select value={values[name]} onChange={({ target }) => set(name, target.value)}>
          {Object.entries(options).map(([value, words]) => (
            <option key={value} value={value}>
              {words}
            </option>
          ))}
        </select>
      </Field>
    ),
    check: (name, label) => (
      <label className="row">
        <input
          type="checkbox"
          checked={values[name] !== ''}
          onChange={({ target }) => set(name, target.checked ? 'true' : '')}
        />{' '}
        {label}
      </label>
    ),
  };
}
