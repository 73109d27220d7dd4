/** A controller that also aborts with `parent`. On Node 20, `AbortSignal.any` leaks into a parent that lives long. */
export function childAbort(parent?: AbortSignal): AbortController & { release(): void } {
  const controller = new AbortController();
  const follow = (): void => controller.abort(parent?.reason);
  if (parent?.aborted) follow();
  parent?.addEventListener('abort', follow);
  return Object.assign(controller, { release: () => parent?.removeEventListener('abort', follow) });
}
