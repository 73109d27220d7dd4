// The difference between two states of a file's contents, for people to review.
import type { StreamPriority } from '../asf/layout.js';
import { formatTime } from '../asf/time.js';
import { attributeKey, sameAttribute, type Attribute } from './attributes.js';
import type { Contents } from './contents.js';
import { markerKey, scriptKey } from './events.js';
import { groupBy, missingFrom, sameList } from './lists.js';
import { showScope, showValue } from './wording.js';

/** With only `after` it is an addition, and with only `before` a removal. */
export interface Change {
  subject: string;
  before?: string;
  after?: string;
}

export function attributeChanges(
  before: readonly Attribute[],
  after: readonly Attribute[],
  languages: readonly string[],
): Change[] {
  if (before === after) return [];
  const [old, now] = [groupBy(before, attributeKey), groupBy(after, attributeKey)];
  return [...new Set([...old.keys(), ...now.keys()])].flatMap((key) => {
    const [was = [], is = []] = [old.get(key), now.get(key)];
    if (sameList(was, is, sameAttribute)) return [];
    const sample = (is[0] ?? was[0])!;
    const scope = showScope(sample, languages);
    const retyped = was[0] && is[0] && was[0].type !== is[0].type;
    const show = (values: Attribute[]): string | undefined =>
      values[0] && `${values.map(showValue).join('; ')}${retyped ? ` (${values[0].type})` : ''}`;
    return { subject: scope ? `${sample.name} (${scope})` : sample.name, before: show(was), after: show(is) };
  });
}

/** A removal and an addition that share their text or their time are shown as one move or renaming. */
function eventChanges<T extends { timeMs: number }>(
  subject: string,
  [before, after]: [readonly T[], readonly T[]],
  keyOf: (event: T) => string,
  textOf: (event: T) => string,
): Change[] {
  if (before === after) return [];
  const show = (event: T): string => `${formatTime(event.timeMs)} ${textOf(event)}`;
  const removed = new Set(missingFrom(after, before, keyOf));
  const [byText, byTime] = [groupBy(removed, textOf), groupBy(removed, (event) => event.timeMs)];
  const additions = missingFrom(before, after, keyOf).map((event) => {
    const old = [byText.get(textOf(event))?.shift(), byTime.get(event.timeMs)?.[0]].find(
      (each) => each && removed.delete(each),
    );
    return { subject, before: old && show(old), after: show(event) };
  });
  return [...additions, ...[...removed].map((event) => ({ subject, before: show(event) }))];
}

function showPriorities(priorities: readonly StreamPriority[]): string | undefined {
  return (
    priorities.map(({ stream, mandatory }) => `stream ${stream}${mandatory ? ' (mandatory)' : ''}`).join(', ') ||
    undefined
  );
}

export function listChanges(before: Contents, after: Contents): Change[] {
  const priorities = {
    subject: 'Stream priorities',
    before: showPriorities(before.priorities),
    after: showPriorities(after.priorities),
  };
  return [
    ...after.languages.slice(before.languages.length).map((tag) => ({ subject: 'Language', after: tag })),
    ...attributeChanges(before.attributes, after.attributes, after.languages),
    ...eventChanges('Marker', [before.markers, after.markers], markerKey, (marker) => marker.name),
    ...eventChanges(
      'Script command',
      [before.scripts, after.scripts],
      scriptKey,
      (each) => `${each.type} ${each.argument}`,
    ),
    ...(priorities.before === priorities.after ? [] : [priorities]),
  ];
}
