// Carries the inputs' tags, chapters and script commands over to the output.
import { messageOf } from '../../asf/error.js';
import { checkAttribute, withLanguage, type Attribute } from '../../edit/attributes.js';
import type { Contents } from '../../edit/contents.js';
import { byTime, checkMarker, checkScript, MAX_SCRIPT_COMMANDS } from '../../edit/events.js';
import type { Warn } from './messages.js';

export interface CarryOptions {
  /** Default: true. They come from the first input that has any. */
  tags?: boolean;
  /** Default: true. They become markers, and come from the first input that has any. */
  chapters?: boolean;
}

/** @param own what the writer has made of the profile */
export function carryContents(
  own: Contents,
  inputs: readonly Omit<Contents, 'priorities'>[],
  { tags = true, chapters = true, untilMs = Infinity }: CarryOptions & { untilMs?: number },
  warn: Warn,
): Partial<Contents> {
  const valid = <T>(items: readonly T[], convert: (item: T) => T | void): T[] =>
    items.flatMap((item) => {
      try {
        return [convert(item) ?? item];
      } catch (error) {
        warn(`something of the input was not carried over: ${messageOf(error)}`);
        return [];
      }
    });
  const tagged = tags ? inputs.find((each) => each.attributes.length > 0) : undefined;
  let { languages } = own;
  const attributes = valid<Attribute>(tagged?.attributes ?? [], (attribute) => {
    const tag = attribute.language > 0 ? tagged!.languages[attribute.language] : undefined;
    const placed = tag === undefined ? { languages, language: 0 } : withLanguage(languages, tag);
    languages = placed.languages;
    return checkAttribute({ ...attribute, language: placed.language });
  });
  const inTime = <T extends { timeMs: number }>(events: readonly T[]): T[] =>
    events.filter((each) => each.timeMs < untilMs);
  const markers = inTime((chapters && inputs.find((each) => each.markers.length > 0)?.markers) || []);
  const scripts = inTime(byTime(inputs.flatMap((each) => each.scripts)));
  if (scripts.length > MAX_SCRIPT_COMMANDS) {
    warn(`a header holds ${MAX_SCRIPT_COMMANDS} script commands; give the profile a script stream to keep the rest`);
  }
  return {
    attributes: [...own.attributes, ...attributes],
    languages,
    markers: valid(markers, (marker) => checkMarker(marker, undefined)),
    scripts: valid(scripts.slice(0, MAX_SCRIPT_COMMANDS), (command) => checkScript(command, undefined)),
  };
}
