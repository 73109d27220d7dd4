import { useEffect, useState } from 'react';
import { useApp } from '../app/store.js';
import { isCancellation, sentenceOf } from '../ui/toasts.js';

/** Loads again and again while the Traffic view is shown, and keeps the last value meanwhile. Wrap `load` in `useCallback`. */
export function usePolled<T>(
  load: (signal: AbortSignal) => Promise<T>,
  everyMs?: number,
): { value?: T; error?: string } {
  const [result, setResult] = useState<{ value?: T; error?: string }>({});
  const shown = useApp((state) => state.view === 'traffic');
  useEffect(() => {
    if (!shown) return;
    const controller = new AbortController();
    let timer: ReturnType<typeof setTimeout> | undefined;
    const poll = async (): Promise<void> => {
      const next = await load(controller.signal).then(
        (value) => ({ value }),
        (error: unknown) => (isCancellation(error) ? undefined : { error: sentenceOf(error) }),
      );
      if (controller.signal.aborted) return;
      if (next) setResult(next);
      if (everyMs !== undefined) timer = setTimeout(() => void poll(), everyMs);
    };
    void poll();
    return () => {
      controller.abort();
      clearTimeout(timer);
    };
  }, [load, everyMs, shown]);
  return result;
}
