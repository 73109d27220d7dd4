import type { SelectGesture } from './Grid.js';

export interface Selection {
  selected: ReadonlySet<string>;
  /** Where a range starts. */
  anchor?: string;
  /** The last one clicked or moved to. */
  active?: string;
}

/** The selection after a click or key on `key`, as file managers do it. */
export function selectIn(
  keys: readonly string[],
  { selected, anchor }: Selection,
  key: string,
  gesture: SelectGesture,
): Selection {
  const ends = [keys.indexOf(anchor ?? key), keys.indexOf(key)].sort((a, b) => a - b);
  if (gesture.range && ends[0]! >= 0) {
    const range = keys.slice(ends[0], ends[1]! + 1);
    return { selected: new Set(gesture.toggle ? [...selected, ...range] : range), anchor: anchor ?? key, active: key };
  }
  const next = new Set(gesture.toggle ? selected : []);
  if (!next.delete(key)) next.add(key);
  return { selected: next, anchor: key, active: key };
}
