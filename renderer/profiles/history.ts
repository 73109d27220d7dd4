// Undo and redo over one immutable value.

export interface History<T> {
  present: T;
  past: T[];
  future: T[];
  /** Changes that follow one another with the same key, such as the steps of a drag, undo as one. */
  mergeKey?: string;
}

const LIMIT = 500;

export function startHistory<T>(present: T): History<T> {
  return { present, past: [], future: [] };
}

export function withChange<T>(history: History<T>, present: T, mergeKey?: string): History<T> {
  const merges = mergeKey !== undefined && mergeKey === history.mergeKey;
  return {
    present,
    past: merges ? history.past : [...history.past.slice(-LIMIT), history.present],
    future: [],
    mergeKey,
  };
}

export function travelled<T>(history: History<T>, direction: 'undo' | 'redo'): History<T> {
  const { present, past, future } = history;
  if ((direction === 'undo' ? past : future).length === 0) return history;
  return direction === 'undo'
    ? { present: past.at(-1)!, past: past.slice(0, -1), future: [...future, present] }
    : { present: future.at(-1)!, past: [...past, present], future: future.slice(0, -1) };
}
