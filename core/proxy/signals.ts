/**
 * Runs work under a short-lived signal that follows a lasting one. Node keeps a trace of every signal that
 * `AbortSignal.any` derives for as long as its source lives, so the proxy's own is never handed to the reader.
 */
export async function withOwnSignal<T>(lasting: AbortSignal, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  lasting.throwIfAborted();
  const controller = new AbortController();
  const abort = (): void => controller.abort(lasting.reason);
  lasting.addEventListener('abort', abort);
  try {
    return await work(controller.signal);
  } finally {
    lasting.removeEventListener('abort', abort);
  }
}

export function whenOver(signal: AbortSignal, run: () => void): void {
  if (signal.aborted) run();
  else signal.addEventListener('abort', run, { once: true });
}
