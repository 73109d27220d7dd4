// Pure edits of an attribute list. Each returns a new list, or throws and leaves the old one alone.
import { AsfError } from '../asf/error.js';
import { isComputed } from './computed.js';
import { knownAttribute } from './known-attributes.js';
import { decodeLyrics, LYRICS_ATTRIBUTE } from './lyrics.js';
import { decodePicture, PICTURE_ATTRIBUTE } from './picture.js';
import { parseValue, sameValue, tryParseValue, valueText, type AttributeType, type TypedValue } from './values.js';

export interface AttributeScope {
  /** 0 is the whole file. */
  stream: number;
  /** An index into the file's languages; 0 is its default. */
  language: number;
}

export type Attribute = { name: string } & AttributeScope & TypedValue;

export interface AttributeOptions extends Partial<AttributeScope> {
  /** How text is read. By default the attribute keeps its type; a new one takes the type that Windows declares. */
  type?: AttributeType;
}

const MAX_NAME_LENGTH = 32_766;

/** Writers disagree on letter case (FFmpeg stores both `Title` and `title`), and most readers ignore it. */
export function sameName(a: string, b: string): boolean {
  return a === b || (a.length === b.length && a.toLowerCase() === b.toLowerCase());
}

/** The same for all values of one attribute. */
export function attributeKey({ name, stream, language }: { name: string } & AttributeScope): string {
  return `${stream}/${language}/${name}`;
}

export function sameAttribute(a: Attribute, b: Attribute): boolean {
  return a.name === b.name && a.stream === b.stream && a.language === b.language && sameValue(a, b);
}

export function findAttributes(
  attributes: readonly Attribute[],
  name: string,
  { stream = 0, language = 0 }: Partial<AttributeScope> = {},
): Attribute[] {
  return attributes.filter((each) => each.stream === stream && each.language === language && sameName(each.name, name));
}

/** The distinct, non-empty values of a whole-file attribute, as a person would list them. */
export function textsOf(attributes: readonly Attribute[], name: string): string[] {
  const found = findAttributes(attributes, name).filter((each) => each.type !== 'binary' && each.value !== '');
  const exact = found.filter((each) => each.name === name);
  return [...new Set((exact.length > 0 ? exact : found).map(valueText))];
}

/** Refuses what Windows would choke on. Applies to new values only: what a file already holds is kept. */
export function checkAttribute(attribute: Attribute): Attribute {
  const { name } = attribute;
  if (name.trim() === '' || name.includes('\0') || name.length > MAX_NAME_LENGTH) {
    throw new AsfError('invalid-name', `an attribute needs a name of 1 to ${MAX_NAME_LENGTH} characters`);
  }
  if (isComputed(name))
    throw new AsfError('read-only-attribute', `${name} is computed from the file and cannot be set`);
  if (attribute.type !== 'binary') parseValue(attribute.type, valueText(attribute), name);
  const bytes = attribute.type === 'binary' ? attribute.value : undefined;
  if (name === PICTURE_ATTRIBUTE && !(bytes && decodePicture(bytes))) {
    throw new AsfError('invalid-value', `${name} must hold a picture; add it from an image file`);
  }
  if (name === LYRICS_ATTRIBUTE && !(bytes && decodeLyrics(bytes))) {
    throw new AsfError('invalid-value', `${name} must hold timed lyrics`);
  }
  return attribute;
}

function build(existing: Attribute[], name: string, value: string | TypedValue, options: AttributeOptions): Attribute {
  const known = knownAttribute(name);
  const like = existing.find((each) => each.name === name) ?? existing[0];
  const spelling = known?.name ?? like?.name ?? name;
  const type = options.type ?? like?.type ?? known?.type ?? 'string';
  // A track number stored as a DWORD becomes the string it is declared as only when it must, as for 3/12.
  const widens =
    !options.type && spelling === 'WM/TrackNumber' && typeof value === 'string' && /^\d+\/\d+$/.test(value);
  const typed =
    typeof value !== 'string'
      ? value
      : (tryParseValue(type, value) ?? parseValue(widens ? 'string' : type, value, spelling));
  return checkAttribute({ ...typed, name: spelling, stream: options.stream ?? 0, language: options.language ?? 0 });
}

/** Replaces every value of a name in one stream and language. No values removes it. */
export function setAttribute(
  attributes: readonly Attribute[],
  name: string,
  values: readonly (string | TypedValue)[],
  options: AttributeOptions = {},
): Attribute[] {
  const existing = findAttributes(attributes, name, options);
  const created = values.map((value) => build(existing, name, value, options));
  const [first] = created;
  const otherSpellings = [...new Set(existing.map((each) => each.name))].filter((each) => each !== first?.name);
  // A copy under another spelling follows, or a reader that prefers it would go on showing the old value.
  const copies = first ? otherSpellings.map((spelling) => ({ ...first, name: spelling })) : [];
  const position = existing[0] ? attributes.indexOf(existing[0]) : attributes.length;
  return attributes.filter((each) => !existing.includes(each)).toSpliced(position, 0, ...created, ...copies);
}

/** Adds one more value of a name. The empty text that many writers leave in Title or Author gives way to it. */
export function addAttribute(
  attributes: readonly Attribute[],
  name: string,
  value: string | TypedValue,
  options: AttributeOptions = {},
): Attribute[] {
  const existing = findAttributes(attributes, name, options);
  if (existing.length > 0 && existing.every((each) => each.value === '')) {
    return setAttribute(attributes, name, [value], options);
  }
  const last = existing.at(-1);
  const position = last ? attributes.indexOf(last) + 1 : attributes.length;
  return attributes.toSpliced(position, 0, build(existing, name, value, options));
}

/** Removes a name from every stream and language, unless `scope` narrows it. */
export function removeAttribute(
  attributes: readonly Attribute[],
  name: string,
  scope: Partial<AttributeScope> = {},
): Attribute[] {
  const kept = attributes.filter(
    ({ stream, language, name: each }) =>
      !sameName(each, name) || stream !== (scope.stream ?? stream) || language !== (scope.language ?? language),
  );
  if (kept.length === attributes.length && isComputed(name)) {
    throw new AsfError('read-only-attribute', `${name} is computed from the file and cannot be removed`);
  }
  return kept;
}

/** The index of a language tag such as `de` or `en-us`, and the list with the tag added if it was new. */
export function withLanguage(languages: readonly string[], tag: string): { languages: string[]; language: number } {
  const language = languages.findIndex((each) => sameName(each, tag));
  if (language >= 0) return { languages: [...languages], language };
  if (!/^[a-z]{1,8}(-[a-z\d]{1,8}){0,8}$/i.test(tag)) {
    throw new AsfError('invalid-language', `"${tag}" is not a language tag; write it like de or en-us`);
  }
  // Everything already in the file has index 0, and must not turn into the new language.
  const before = languages.length > 0 ? languages : ['und'];
  return { languages: [...before, tag], language: before.length };
}
