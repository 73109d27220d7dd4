import { useEffect, useState } from 'react';
import { sentenceOf } from './toasts.js';

type Load<T> = (signal: AbortSignal) => Promise<T>;

/** The result of `load`, which runs again whenever it changes: wrap it in `useCallback`. Empty while it runs. */
export function useAsync<T>(load: Load<T>): { value?: T; error?: string } {
  const [result, setResult] = useState<{ of: Load<T>; value?: T; error?: string }>();
  useEffect(() => {
    const controller = new AbortController();
    load(controller.signal).then(
      (value) => controller.signal.aborted || setResult({ of: load, value }),
      (error: unknown) => controller.signal.aborted || setResult({ of: load, error: sentenceOf(error) }),
    );
    return () => controller.abort();
  }, [load]);
  return result?.of === load ? result : {};
}
