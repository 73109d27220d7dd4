import { attributeKey, sameAttribute, withLanguage } from './attributes.js';
import { samePriority, type Contents } from './contents.js';
import { byTime, markerKey, scriptKey } from './events.js';
import { groupBy, missingFrom, sameList } from './lists.js';

function rebaseEvents<T extends { timeMs: number }>(
  lists: (readonly T[])[],
  keyOf: (event: T) => string,
): readonly T[] {
  const [base = [], mine = [], theirs = []] = lists;
  if (sameList(base.map(keyOf), theirs.map(keyOf))) return mine;
  const kept = missingFrom(missingFrom(mine, base, keyOf), theirs, keyOf);
  const addedByThem = missingFrom(base, theirs, keyOf);
  return byTime([...kept, ...missingFrom(addedByThem, missingFrom(base, mine, keyOf), keyOf)]);
}

/** Repeats the edits that lead from `base` to `mine` on `theirs`. Where both changed one attribute, mine wins. */
export function rebaseContents(base: Contents, mine: Contents, theirs: Contents): Contents {
  let languages = theirs.languages;
  const [before, after] = [groupBy(base.attributes, attributeKey), groupBy(mine.attributes, attributeKey)];
  const result = groupBy(theirs.attributes, attributeKey);
  for (const key of new Set([...before.keys(), ...after.keys()])) {
    const [was = [], is = []] = [before.get(key), after.get(key)];
    if (sameList(was, is, sameAttribute)) continue;
    const sample = (is[0] ?? was[0])!;
    // A language may have another index in their list.
    const tag = sample.language > 0 ? mine.languages[sample.language] : undefined;
    let { language } = sample;
    if (tag !== undefined) ({ languages, language } = withLanguage(languages, tag));
    result.set(
      attributeKey({ ...sample, language }),
      is.map((each) => ({ ...each, language })),
    );
  }
  return {
    languages,
    attributes: [...result.values()].flat(),
    markers: rebaseEvents([base.markers, mine.markers, theirs.markers], markerKey),
    scripts: rebaseEvents([base.scripts, mine.scripts, theirs.scripts], scriptKey),
    priorities: sameList(base.priorities, mine.priorities, samePriority) ? theirs.priorities : mine.priorities,
  };
}
