// The header file of Windows Media File Editor.
import type { Element } from '@xmldom/xmldom';
import { AsfError } from '../../asf/error.js';
import { TICKS_PER_MS } from '../../asf/layout.js';
import { countOf } from '../../asf/units.js';
import { escapeXml, parseXml } from '../../io/xml.js';
import { sameName } from '../attributes.js';
import { markerKey, type Marker, type ScriptCommand } from '../events.js';
import { importError, type EventList } from './event-list.js';

function attributeOf(element: Element, name: string): string | undefined {
  return Array.from(element.attributes).find((attribute) => sameName(attribute.name, name))?.value;
}

function timeOf(element: Element): number {
  const ticks = attributeOf(element, 'Time')?.trim() ?? '';
  if (!/^\d+$/.test(ticks))
    throw importError(element.lineNumber ?? 1, `Time must be a whole number of 100 ns units, not "${ticks}"`);
  return Math.round(Number(ticks) / TICKS_PER_MS);
}

function readSection<T>(
  text: string,
  tag: 'Marker' | 'Script',
  read: (element: Element) => T,
  keyOf: (event: T) => string,
): EventList<T> {
  const root = parseXml(text).documentElement;
  if (!root || !sameName(root.localName ?? '', 'WMBasicEdit')) {
    throw new AsfError('invalid-import', 'this XML is not a Windows Media File Editor header file (WMBasicEdit)');
  }
  const elements = Array.from(root.getElementsByTagName('*'));
  const named = (name: string): Element[] => elements.filter((element) => sameName(element.localName ?? '', name));
  const isRemoval = (element: Element): boolean => {
    const operation = attributeOf(element, 'Operation')?.trim().toLowerCase() || 'add';
    if (operation === 'add' || operation === 'remove') return operation === 'remove';
    throw importError(element.lineNumber ?? 1, `Operation must be add or remove, not "${operation}"`);
  };
  // Like the File Editor, an added event takes the place of the file's own with the same key.
  const displaced = new Set(named(tag).map((element) => keyOf(read(element))));
  const removesAll = named(`RemoveAll${tag}s`).length > 0;
  const others = [
    [named(tag === 'Marker' ? 'Script' : 'Marker').length, tag === 'Marker' ? 'script command' : 'marker'],
    [elements.filter((element) => /^WMENC_/i.test(element.localName ?? '')).length, 'attribute'],
  ] as const;
  return {
    entries: named(tag)
      .filter((element) => !isRemoval(element))
      .map((element) => ({ event: read(element), line: element.lineNumber ?? 1 })),
    removes: removesAll || displaced.size > 0 ? (event) => removesAll || displaced.has(keyOf(event)) : undefined,
    notes: others.flatMap(([count, noun]) =>
      count > 0 ? `the list also holds ${countOf(count, noun)}, not imported here` : [],
    ),
  };
}

export function parseXmlMarkers(text: string): EventList<Marker> {
  return readSection(
    text,
    'Marker',
    (element) => ({ timeMs: timeOf(element), name: attributeOf(element, 'Name') ?? '' }),
    markerKey,
  );
}

export function parseXmlScripts(text: string): EventList<ScriptCommand> {
  const read = (element: Element): ScriptCommand => ({
    timeMs: timeOf(element),
    type: attributeOf(element, 'Type') ?? '',
    argument: attributeOf(element, 'Command') ?? '',
  });
  return readSection(text, 'Script', read, ({ type, argument }) => `${type.toLowerCase()}\0${argument}`);
}

export function formatEditorXml(
  tag: 'Marker' | 'Script',
  events: { timeMs: number; fields: Record<string, string> }[],
): string {
  const elements = events.map(({ timeMs, fields }) => {
    const attributes = Object.entries(fields).map(([name, value]) => `${name}="${escapeXml(value)}"`);
    return `    <${tag} ${attributes.join(' ')} Time="${timeMs * TICKS_PER_MS}"/>`;
  });
  const declaration = '<?xml version="1.0" encoding="utf-8"?>';
  return [declaration, '<WMBasicEdit>', `  <${tag}s>`, ...elements, `  </${tag}s>`, '</WMBasicEdit>', ''].join('\r\n');
}
