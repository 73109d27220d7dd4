export function groupBy<T, Key>(items: Iterable<T>, keyOf: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

export function sameList<T>(a: readonly T[], b: readonly T[], same: (a: T, b: T) => boolean = Object.is): boolean {
  return a === b || (a.length === b.length && a.every((item, i) => same(item, b[i]!)));
}

/** The items of `list` that `other` has no counterpart for, counting repeats. */
export function missingFrom<T>(other: readonly T[], list: readonly T[], keyOf: (item: T) => string): T[] {
  const available = groupBy(other, keyOf);
  return list.filter((item) => available.get(keyOf(item))?.pop() === undefined);
}
