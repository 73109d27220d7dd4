import type { ComponentProps, ReactNode } from 'react';
import { titleOf, useProfileLibrary } from './store.js';

/** Picks from the library. Its value is the id of an entry of `useProfileLibrary`. */
export function ProfileSelect({
  onChange,
  ...rest
}: Omit<ComponentProps<'select'>, 'onChange'> & { onChange(id: string): void }): ReactNode {
  const entries = useProfileLibrary((state) => state.entries);
  const group = (label: string, preset: boolean): ReactNode => {
    const shown = entries.filter((entry) => !!entry.preset === preset);
    return (
      shown.length > 0 && (
        <optgroup label={label}>
          {shown.map((entry) => (
            <option key={entry.id} value={entry.id}>
              {titleOf(entry)}
            </option>
          ))}
        </optgroup>
      )
    );
  };
  return (
    <select {...rest} onChange={({ target }) => onChange(target.value)}>
      {group('My profiles', false)}
      {group('Presets', true)}
    </select>
  );
}
