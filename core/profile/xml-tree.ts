// XML as plain data, and the three-way merge that lets a saved profile keep what we do not understand.
import type { Element } from '@xmldom/xmldom';
import { AsfError } from '../asf/error.js';
import { escapeXml, parseXml } from '../io/xml.js';

export interface XmlElement {
  name: string;
  attributes: [name: string, value: string][];
  /** A string is markup to be written as it is: a comment or escaped text. */
  children: (XmlElement | string)[];
}

const MAX_DEPTH = 64;

export function element(
  name: string,
  attributes: Record<string, string | number | undefined> = {},
  children: XmlElement[] = [],
): XmlElement {
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined);
  return { name, attributes: given.map(([key, value]) => [key, String(value)]), children };
}

const sameName = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

export function attributeOf(node: XmlElement | undefined, name: string): string | undefined {
  return node?.attributes.find(([each]) => sameName(each, name))?.[1];
}

export function childrenOf(node: XmlElement | undefined, ...names: string[]): XmlElement[] {
  const elements = node?.children.filter((child) => typeof child !== 'string') ?? [];
  return elements.filter((child) => names.length === 0 || names.some((name) => sameName(child.name, name)));
}

function fromDom(node: Element, depth: number): XmlElement {
  if (depth > MAX_DEPTH) throw new AsfError('invalid-xml', `the XML is nested more than ${MAX_DEPTH} deep`);
  const elements = new Map<unknown, Element>([...node.children].map((child) => [child, child]));
  const children = [...node.childNodes].flatMap<XmlElement | string>((child) => {
    const nested = elements.get(child);
    return nested ? fromDom(nested, depth + 1) : child.toString().trim() === '' ? [] : child.toString();
  });
  return { name: node.tagName, attributes: [...node.attributes].map(({ name, value }) => [name, value]), children };
}

export interface XmlDocument {
  root: XmlElement;
  /** Comments outside the root. */
  comments: string[];
}

export function parseTree(text: string): XmlDocument {
  const document = parseXml(text);
  if (!document.documentElement) throw new AsfError('invalid-xml', 'the XML has no element');
  const comments = [...document.childNodes].filter((node) => node.nodeType === node.COMMENT_NODE);
  return { root: fromDom(document.documentElement, 0), comments: comments.map((node) => node.toString()) };
}

/** Lines end in CR LF and each attribute has its own, as in Microsoft's profiles. */
export function formatTree(node: XmlElement, indent = ''): string {
  const pairs = node.attributes.map(([name, value]) => `${name}="${escapeXml(value)}"`);
  const gap = pairs.length > 2 ? `\r\n${indent}${' '.repeat(node.name.length + 2)}` : ' ';
  const open = `<${node.name}${pairs.length > 0 ? ' ' : ''}${pairs.join(gap)}`;
  if (node.children.length === 0) return `${open}/>`;
  // Indenting text would change it.
  const hasText = node.children.some((child) => typeof child === 'string' && !child.startsWith('<!--'));
  const [before, after] = hasText ? ['', ''] : [`\r\n${indent}  `, `\r\n${indent}`];
  const inner = node.children.map((child) => (typeof child === 'string' ? child : formatTree(child, `${indent}  `)));
  return `${open}>${before}${inner.join(before)}${after}</${node.name}>`;
}

/** Names each child by what it is, so that it is recognised after its siblings have moved. */
function keyed(node: XmlElement, identity: (child: XmlElement) => string): Map<string, XmlElement> {
  const children = new Map<string, XmlElement>();
  const seen = new Map<string, number>();
  for (const child of childrenOf(node)) {
    const key = identity(child);
    seen.set(key, (seen.get(key) ?? 0) + 1);
    children.set(`${key} ${seen.get(key)}`, child);
  }
  return children;
}

function mergeAttributes(original: XmlElement, before: XmlElement, after: XmlElement): XmlElement['attributes'] {
  const changed = (name: string): boolean => attributeOf(before, name) !== attributeOf(after, name);
  const kept = original.attributes.flatMap<[string, string]>(([name, value]) => {
    const next = changed(name) ? attributeOf(after, name) : value;
    return next === undefined ? [] : [[name, next]];
  });
  return [...kept, ...after.attributes.filter(([name]) => changed(name) && attributeOf(original, name) === undefined)];
}

/** Applies to `original` the difference between `before`, which is how we would have written it, and `after`. */
export function mergeTrees(
  original: XmlElement,
  before: XmlElement,
  after: XmlElement,
  identity: (child: XmlElement) => string,
): XmlElement {
  if (JSON.stringify(before) === JSON.stringify(after)) return original;
  const [originals, befores] = [keyed(original, identity), keyed(before, identity)];
  const merged = [...keyed(after, identity)].flatMap(([key, child]) => {
    const [own, baseline] = [originals.get(key), befores.get(key)];
    if (own && baseline) return mergeTrees(own, baseline, child, identity);
    return JSON.stringify(baseline) === JSON.stringify(child) ? [] : child;
  });
  // The elements we know fill the places of those we knew, in their new order; all else stays where it was.
  const known = new Set<XmlElement | string>([...originals].filter(([key]) => befores.has(key)).map(([, own]) => own));
  const children = original.children.flatMap((child) => (known.has(child) ? merged.splice(0, 1) : child));
  const attributes = mergeAttributes(original, before, after);
  return { name: original.name, attributes, children: [...children, ...merged] };
}
