// Pure edits that are applied to many files at once.
import { AsfError, messageOf } from '../asf/error.js';
import { sameName, type Attribute } from './attributes.js';
import { FIELD_IDS, writeField, type FieldId } from './fields.js';

export interface Replacement {
  find: string;
  replace: string;
  /** One attribute; by default, every text tag of the whole file but those that describe the encoder. */
  name?: string;
  matchCase?: boolean;
  regex?: boolean;
}

const ENCODER_ATTRIBUTES = /^(WMFSDK|MediaFoundation|WM\/(Encoding|Tool))/;

const escapeRegex = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

export function replaceInTags(attributes: readonly Attribute[], replacement: Replacement): readonly Attribute[] {
  const { find, replace, name, matchCase, regex } = replacement;
  if (find === '') return attributes;
  let pattern: RegExp;
  try {
    pattern = new RegExp(regex ? find : escapeRegex(find), matchCase ? 'g' : 'gi');
  } catch (error) {
    throw new AsfError('invalid-pattern', messageOf(error));
  }
  const covers = (each: Attribute): boolean =>
    name === undefined ? each.stream === 0 && !ENCODER_ATTRIBUTES.test(each.name) : sameName(each.name, name);
  return attributes.map((each) => {
    if (each.type !== 'string' || !covers(each)) return each;
    const value = regex ? each.value.replace(pattern, replace) : each.value.replace(pattern, () => replace);
    return value === each.value ? each : { ...each, value };
  });
}

/**
 * Takes tags from a path by a pattern such as `%artist%/%album%/%track% - %title%`, where `%ignore%` skips a part.
 * Undefined when the path does not match.
 */
export function tagsFromPath(
  attributes: readonly Attribute[],
  path: string,
  pattern: string,
): readonly Attribute[] | undefined {
  const ids: FieldId[] = [];
  const slashed = pattern.replaceAll('\\', '/').replace(/\.(asf|wma|wmv)$/i, '');
  const source = slashed.split(/(%[^%/]*%)/).map((part, i) => {
    if (i % 2 === 0) return escapeRegex(part);
    const word = part.slice(1, -1).toLowerCase();
    if (word === 'ignore') return '[^/]*?';
    const id = FIELD_IDS.find((each) => each === word);
    if (!id)
      throw new AsfError(
        'invalid-pattern',
        `${part} is not a field; use ${FIELD_IDS.map((each) => `%${each}%`).join(' ')}`,
      );
    ids.push(id);
    return id === 'track' || id === 'disc' || id === 'year' ? '(\\d+)' : '([^/]+?)';
  });
  const parts = path.replace(/\.[^.\\/]*$/, '').split(/[\\/]/);
  const match = new RegExp(`^${source.join('')}$`, 'i').exec(parts.slice(-slashed.split('/').length).join('/'));
  if (!match) return undefined;
  return ids.reduce((result, id, i) => {
    const text = match[i + 1]!.trim().normalize();
    return writeField(result, id, [id === 'track' || id === 'disc' ? String(Number(text)) : text]);
  }, attributes);
}
