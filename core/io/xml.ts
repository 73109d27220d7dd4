import { DOMParser, type Document } from '@xmldom/xmldom';
import { AsfError, messageOf } from '../asf/error.js';

/** Parses decoded text. Entities are never fetched or expanded, and a bare `&` is taken as text. */
export function parseXml(text: string): Document {
  const leadingLines = text.slice(0, text.length - text.trimStart().length).split('\n').length - 1;
  const repaired = text
    .trim()
    .replace(/<!\[CDATA\[[^]*?(?:\]\]>|$)|<!--[^]*?(?:-->|$)|&(?!#\d+;|#x[\da-f]+;|[a-z]\w*;)/gi, (match) =>
      match === '&' ? '&amp;' : match,
    );
  let problem: string | undefined;
  const parser = new DOMParser({
    normalizeLineEndings: (source) => source,
    onError(level, message, context: { locator?: { lineNumber?: number } }) {
      if (level === 'warning') return;
      problem ??= `line ${(context.locator?.lineNumber || 1) + leadingLines}: ${message.split('\n')[0]}`;
      throw new Error(message);
    },
  });
  try {
    return parser.parseFromString(repaired, 'text/xml');
  } catch (error) {
    throw new AsfError('invalid-xml', `the XML is not well formed: ${problem ?? messageOf(error)}`, { cause: error });
  }
}

/** For attribute values and element text alike; line breaks and tabs survive a parser's normalisation. */
export function escapeXml(text: string): string {
  const named: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
  // eslint-disable-next-line no-control-regex
  return text.replace(/[&<>"\x01-\x1f]/g, (character) => named[character] ?? `&#${character.charCodeAt(0)};`);
}
