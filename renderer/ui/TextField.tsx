import {
  useEffect,
  useRef,
  useState,
  type ChangeEvent,
  type InputHTMLAttributes,
  type KeyboardEvent,
  type ReactNode,
} from 'react';
import { showError } from './toasts.js';

const committers = new Set<() => boolean>();

/** Commits what is half typed. False when a field refused its text. */
export function commitFields(): boolean {
  return [...committers].map((commit) => commit()).every(Boolean);
}

interface TextFieldProps extends Omit<InputHTMLAttributes<HTMLElement>, 'value' | 'onChange'> {
  value: string;
  /** Called on Enter or on leaving, so that one edit is one undo step. Throw to refuse the text. */
  onCommit(text: string): void;
  /** Makes it a text area. */
  rows?: number;
}

export function TextField({ value, onCommit, rows, ...rest }: TextFieldProps): ReactNode {
  const [draft, setDraft] = useState<string>();
  const [refused, setRefused] = useState(false);
  // The edit goes to what was being edited, even when the field has since been given something else.
  const pending = useRef<() => void>(undefined);

  const reset = (): void => {
    pending.current = undefined;
    setDraft(undefined);
    setRefused(false);
  };
  const [commit] = useState(() => (): boolean => {
    try {
      pending.current?.();
      reset();
      return true;
    } catch (error) {
      setRefused(true);
      showError(error);
      return false;
    }
  });
  useEffect(() => {
    if (draft === undefined) return;
    committers.add(commit);
    return () => void committers.delete(commit);
  }, [commit, draft]);
  useEffect(() => () => void (pending.current && commit()), [commit]);

  // A one-line input would silently drop the line breaks of a value.
  const lines = rows ?? (/[\r\n]/.test(value) ? 1 : undefined);
  const props = {
    value: draft ?? value,
    spellCheck: false,
    autoComplete: 'off',
    'data-settled': draft === undefined || undefined,
    ...rest,
    ...(refused && { 'aria-invalid': true }),
    onChange({ target }: ChangeEvent<HTMLInputElement | HTMLTextAreaElement>) {
      const text = value.includes('\r\n') ? target.value.replaceAll('\n', '\r\n') : target.value;
      pending.current = () => text !== value && onCommit(text);
      setDraft(target.value);
    },
    onBlur: () => commit() || reset(),
    onKeyDown(event: KeyboardEvent) {
      if (event.nativeEvent.isComposing) return;
      if (event.key === 'Enter' && !event.shiftKey && (lines ?? 1) === 1) {
        event.preventDefault();
        if (commit()) event.currentTarget.closest<HTMLElement>('.grid')?.focus();
      }
      if (event.key === 'Escape' && draft !== undefined) {
        event.preventDefault();
        reset();
      }
    },
  };
  return lines ? <textarea rows={lines} {...props} /> : <input {...props} />;
}
